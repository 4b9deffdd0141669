import { NO_PLACES, type Places } from "../../model/arrays/places";
import { quantile } from "../../numeric/quantile";
import { variablesChart } from "../arrays/variables-chart";
import type { Heading } from "../drawing/figure";
import type { Layer } from "../drawing/layers";
import { extent } from "../drawing/ranges";
import { COLORS } from "../drawing/theme";
import { chooseColumns, chooseGroups, mapGroups, type PanelOptions } from "../drawing/variables";
import type { Series } from "../panels/series";
import type { Spec } from "../view";

/** An optimiser's calls of its objective function, in order. */
export interface SearchHistory {
  /** For each call, the position of the best one so far. */
  readonly best: readonly number[];
  readonly objective: Tried;
  readonly params: readonly Tried[];
  readonly places?: Places;
}

interface Tried {
  readonly name: string;
  readonly caption?: string;
  readonly values: readonly number[];
}

/** The objective and each parameter by call: the points tried, under the best so far. */
export function searchChart(
  { best, objective, params, places = NO_PLACES }: SearchHistory,
  options: PanelOptions = {},
  heading: Heading = {},
): Spec {
  const x = best.map((_, i) => i + 1);
  const chosen = chooseGroups([objective, ...params], options, places);
  const groups = mapGroups(chosen, (variable): Series => {
    const { name, caption, values } = variable;
    const leading = best.map((i) => values[i]);
    const layers: Layer[] = [
      { kind: "points", x, y: values, label: "tried", color: COLORS.innerBand },
      { kind: "step", x, y: leading, label: "best so far", color: COLORS.data },
    ];
    return {
      name,
      caption,
      layers,
      ...(variable === objective && objectiveScale(values, leading)),
    };
  });
  const across = { title: "call of the objective function" };
  return variablesChart({ ...heading, across, groups, places, nc: chooseColumns(options) });
}

/** A few very bad trials would flatten the rest, so they go off the scale unless it is logarithmic. */
function objectiveScale(values: readonly number[], leading: readonly number[]): Partial<Series> {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return {};
  const [low, high] = extent([finite]);
  if (low > 0 && high > 100 * low) return { log: true };
  return { range: extent([leading, [quantile(finite, 0.05), quantile(finite, 0.95)]]) };
}
