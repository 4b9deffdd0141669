import { checkChoice } from "../../base/check";
import { formatNumber } from "../../base/text";
import { figure, firstFew, smallPanels, type Heading } from "../drawing/figure";
import { histogramPanel } from "../panels/histogram";
import { pairsChart } from "../panels/pairs";
import { COLORS } from "../drawing/theme";
import { chooseVariables, gridColumns, type PanelOptions } from "../drawing/variables";
import type { Spec } from "../view";

/** Each list is in the order of `labels`. */
export interface Probed {
  readonly labels: readonly string[];
  readonly datvals: ArrayLike<number>;
  /** One column a probe, one value a simulation. */
  readonly simvals: readonly ArrayLike<number>[];
  readonly pvals: ArrayLike<number>;
}

const TYPES = ["distributions", "pairs"] as const;

export interface ProbesOptions extends PanelOptions {
  /** Each probe's distribution (the default), or every pair of probes. */
  readonly type?: (typeof TYPES)[number];
}

const MISFIT = 0.05;

/** Each probe's simulated distribution with the data's value and p-value, or all their pairs. */
export function probesChart(
  { labels, datvals, simvals, pvals }: Probed,
  options: ProbesOptions = {},
  { title, notes = [] }: Heading = {},
): Spec {
  const all = labels.map((name, i) => ({
    name,
    value: datvals[i],
    values: simvals[i],
    p: pvals[i],
  }));
  const chosen = chooseVariables(all, options);
  if (checkChoice("type", options.type ?? "distributions", TYPES) === "pairs") {
    const groups = [
      { label: "simulations", columns: chosen.map(({ values }) => values) },
      {
        label: "data",
        color: COLORS.data,
        marked: true,
        columns: chosen.map(({ value }) => [value]),
      },
    ];
    return pairsChart({ title, notes, names: chosen.map(({ name }) => name), groups });
  }
  const [shown, cut] = firstFew(chosen, 40, "probes");
  const panels = shown.map(({ name, value, values, p }) => {
    const alert = p < MISFIT;
    const look = alert
      ? { label: `simulations, misfit (p < ${MISFIT})`, color: "#f0a875" }
      : { label: "simulations" };
    return histogramPanel({
      name,
      samples: [{ values, ...look }],
      marks: [{ value, label: "data" }],
      caption: `p = ${formatNumber(p, 2)}${alert ? ", misfit" : ""}`,
      alert,
    });
  });
  const columns = gridColumns(panels.length, options);
  return figure({
    title,
    notes: [...notes, ...cut],
    panels,
    columns,
    ...smallPanels(panels.length, columns),
  });
}
