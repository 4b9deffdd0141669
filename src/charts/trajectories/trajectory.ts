import type { Columns, Model } from "../../model/types";
import { dataLayer } from "../drawing/bands";
import type { Layer } from "../drawing/layers";
import { anyValue, extent } from "../drawing/ranges";
import { SERIES_COLORS, seriesColor } from "../drawing/theme";
import { evenIndices } from "../drawing/thin";
import { chooseColumns, chooseVariables, type PanelOptions } from "../drawing/variables";
import type { TimeAxis } from "../model/model";
import { seriesChart } from "../panels/series";
import type { Spec } from "../view";

/** One trajectory's states, and the observables' means along it. */
export interface TrajectorySeries {
  readonly states: Columns;
  readonly fitted: Columns;
  /** What tells it from the others. */
  readonly label?: string;
}

const MOST_LINES = 30;

/** The data over their means along each trajectory, then a panel for each state. */
export function trajectoryChart(
  { timeName, times, calendar, obs }: TimeAxis & Pick<Model, "obs">,
  all: readonly TrajectorySeries[],
  options: PanelOptions = {},
): Spec {
  const paths = evenIndices(all.length, MOST_LINES).map((i) => all[i]);
  const seriesOf = ({ names, values }: Columns, name: string): Float64Array[] =>
    values.filter((series, j) => names[j] === name && anyValue([series], Number.isFinite));
  function lines(part: "states" | "fitted", name: string): Layer[] {
    if (paths.length <= SERIES_COLORS) {
      return paths.flatMap(({ label = "trajectory", ...path }, i) =>
        seriesOf(path[part], name).map((y): Layer => ({
          kind: "line",
          x: times,
          y,
          label,
          color: seriesColor(i),
        })),
      );
    }
    const [first, ...others] = paths
      .flatMap((path) => seriesOf(path[part], name))
      .map((y) => ({ x: times, y }));
    const look = { width: 1, opacity: 0.55 };
    return first ? [{ kind: "line", ...first, others, label: "trajectory", ...look }] : [];
  }
  const observables = [...new Set([...obs.names, ...paths.flatMap(({ fitted }) => fitted.names)])];
  const panels = [
    ...observables.map((name) => ({
      name,
      layers: [...lines("fitted", name), ...seriesOf(obs, name).map((y) => dataLayer(times, y))],
    })),
    ...paths[0].states.names.map((name) => ({ name, layers: lines("states", name) })),
  ];
  return seriesChart({
    across: { title: timeName, calendar, range: extent([times]) },
    panels: chooseVariables(
      panels,
      options,
      panels.filter(({ layers }) => layers.length > 0),
    ),
    nc: chooseColumns(options),
    notes:
      paths.length < all.length
        ? [`${paths.length} of the ${all.length} trajectories are drawn.`]
        : [],
  });
}
