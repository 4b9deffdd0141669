import { checkChoice } from "../../base/check";
import { formatNumber } from "../../base/text";
import { NO_PLACES, withLabel, type Places } from "../../model/arrays/places";
import { fewOf } from "../arrays/few";
import { figure, firstFew } from "../drawing/figure";
import { heatmapPanel } from "../panels/heatmap";
import { scatterPanel } from "../panels/scatter";
import { chooseGroups, gridColumns, type PanelOptions } from "../drawing/variables";
import type { Spec } from "../view";

/** A parameter's regression on candidate probes. */
export interface Learnt {
  readonly name: string;
  readonly standardised: ArrayLike<number>;
  readonly correlations: ArrayLike<number>;
  readonly r2: number;
  readonly truths: ArrayLike<number>;
  readonly estimates: ArrayLike<number>;
}

const TYPES = ["weights", "correlations", "fit"] as const;

export interface LearntOptions extends PanelOptions {
  /** Each candidate's standardised slope (the default), its correlation, or estimates against the truth. */
  readonly type?: (typeof TYPES)[number];
}

/** Which candidates inform which parameter, or how well the learnt probes estimate them. */
export function learntChart(
  labels: readonly string[],
  all: readonly Learnt[],
  options: LearntOptions,
  places: Places = NO_PLACES,
): Spec {
  const type = checkChoice("type", options.type ?? "weights", TYPES);
  const [few, cut] = fewOf(chooseGroups(all, options, places), 16, "parameters");
  const shown = few.map((fit) => ({ ...fit, name: withLabel(fit.name, places) }));
  if (type === "fit") {
    const panels = shown.map(({ name, r2, truths, estimates }) =>
      scatterPanel({
        x: { title: `true ${name}` },
        y: { title: `learnt probe (R² ${formatNumber(r2, 2)})` },
        clouds: [{ x: truths, y: estimates }],
      }),
    );
    const notes = ["On simulations that the regression did not see.", ...cut];
    const columns = gridColumns(panels.length, options);
    return figure({ notes, panels, columns, width: 360 * columns, height: 170 });
  }
  const [rows, more] = firstFew(labels, 80, "candidates");
  const weights = type === "weights";
  const values = rows.map((_, k) =>
    shown.map((fit) => (weights ? fit.standardised : fit.correlations)[k]),
  );
  // Candidates that nearly repeat one another get large slopes of opposite sign.
  const reach = Math.max(1, ...values.flat().filter(Number.isFinite).map(Math.abs));
  const panel = heatmapPanel({
    x: { title: "parameter", labels: shown.map(({ name }) => name) },
    y: { title: "candidate probe", labels: rows },
    name: weights ? "standardised slope" : "correlation",
    values,
    range: [-reach, reach],
  });
  const note = weights
    ? "How many standard deviations a parameter's estimate moves for one of a candidate, the others held fixed."
    : "Each candidate's correlation with each parameter, under the prior.";
  return figure({ notes: [note, ...cut, ...more], panels: [panel] });
}
