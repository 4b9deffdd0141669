import { checkChoice } from "../base/check";
import type { Columns } from "../model/types";
import { acceptanceSeries, acfSeries, chainLook, rankSeries, traceSeries } from "./chain-panels";
import { figure, firstFew, smallPanels, type Heading, type Panel } from "./figure";
import { histogramPanel } from "./histogram-panel";
import { pairsChart, pooled } from "./pairs-chart";
import { seriesChart, seriesPanel, type Series } from "./series-panel";
import { COLORS } from "./theme";
import { chooseColumns, chooseVariables, gridColumns, type PanelOptions } from "./variables";
import type { Spec } from "./view";

/** Something recorded at each iteration, such as ABC's distance or a log likelihood. */
export interface RunRecord {
  readonly name: string;
  /** One series a chain. */
  readonly chains: readonly ArrayLike<number>[];
  /** A level to mark, such as the tolerance. */
  readonly level?: { readonly label: string; readonly value: number };
}

export interface Posterior {
  /** The parameters to draw. */
  readonly names: readonly string[];
  /** `chains[c][p]` holds the draws of parameter `p` in chain `c`. Chains may differ in length. */
  readonly chains: readonly (readonly Float64Array[])[];
  /** How many draws to drop from the start: one number, or one a chain. */
  readonly burnin?: number | readonly number[];
  /** The draws are one sample in no order, not a Markov chain. `weights` implies it. */
  readonly independent?: boolean;
  readonly weights?: Float64Array;
  /** Draws from the prior, matched by name. */
  readonly prior?: Columns | null;
  readonly run?: readonly RunRecord[];
}

const SAMPLE_TYPES = ["overview", "posterior", "pairs"] as const;
const CHAIN_TYPES = [...SAMPLE_TYPES, "traces", "acf", "rank", "run"] as const;

export interface PosteriorOptions extends PanelOptions {
  /** Which chart. `"traces"`, `"acf"`, `"rank"` and `"run"` need Markov chains. */
  readonly type?: (typeof CHAIN_TYPES)[number];
}

interface Parameter {
  readonly name: string;
  readonly whole: readonly Float64Array[];
  /** After the burn-in. */
  readonly kept: readonly Float64Array[];
}

const ITERATION = { title: "iteration" };

function marginalPanel({ name, kept }: Parameter, { prior, weights }: Posterior): Panel {
  const draws = prior?.values[prior.names.indexOf(name)];
  const look = { label: "prior", color: COLORS.reference, outline: true, background: true };
  const posterior = { values: pooled(kept), weights, label: "posterior" };
  return histogramPanel({
    name,
    samples: draws?.length ? [posterior, { values: draws, ...look }] : [posterior],
  });
}

function recordSeries({ name, chains, level }: RunRecord, burnin: number): Series {
  const { layers, range = [0, 1], ...series } = traceSeries(name, chains, burnin);
  if (!level || !Number.isFinite(level.value)) return { ...series, layers, range };
  return {
    ...series,
    layers: [...layers, { kind: "rule", y: level.value, label: level.label, color: COLORS.data }],
    range: [Math.min(range[0], level.value), Math.max(range[1], level.value)],
  };
}

/** The charts of a posterior sample, chosen by `type`. A verdict goes in the heading's notes. */
export function posteriorChart(
  posterior: Posterior,
  options: PosteriorOptions = {},
  { title, notes: given = [] }: Heading = {},
): Spec {
  const { names, weights, burnin = 0, run = [] } = posterior;
  const independent = posterior.independent || weights !== undefined;
  const type = checkChoice(
    "type",
    options.type ?? "overview",
    independent ? SAMPLE_TYPES : CHAIN_TYPES,
  );
  const { chains } = posterior;
  const burnins = chains.map((_, c) => (typeof burnin === "number" ? burnin : burnin[c]));
  const all = names.map((name, p): Parameter => {
    const whole = chains.map((chain) => chain[p]);
    return { name, whole, kept: whole.map((draws, c) => draws.subarray(burnins[c])) };
  });
  const chosen = chooseVariables(all, options);
  const nc = chooseColumns(options);
  if (type === "pairs") {
    const groups = chains.map((_, c) => ({
      ...chainLook(c, chains.length),
      columns: chosen.map(({ kept }) => kept[c]),
      weights,
    }));
    return pairsChart({ title, notes: given, names: chosen.map(({ name }) => name), groups });
  }

  const [shown, cut] = firstFew(chosen, 16, "parameters");
  const notes = [...given, ...cut];
  if (type === "posterior" || independent) {
    const panels = shown.map((parameter) => marginalPanel(parameter, posterior));
    const columns = gridColumns(panels.length, options);
    return figure({ title, notes, panels, columns, ...smallPanels(panels.length, columns) });
  }
  if (type === "acf" || type === "rank") {
    const [series, axis] =
      type === "acf" ? [acfSeries, "lag"] : [rankSeries, "rank among all chains' draws (%)"];
    const panels = shown.map(({ name, kept }) => seriesPanel(series(name, kept), { title: axis }));
    return figure({
      title,
      notes,
      panels,
      columns: gridColumns(panels.length, options),
      height: 130,
    });
  }

  const shaded = Math.min(...burnins);
  if (burnins.some((count) => count > shaded)) notes.push("The shortest burn-in is shaded.");
  if (type === "run") {
    const panels = [
      acceptanceSeries(chains, shaded),
      ...run.map((record) => recordSeries(record, shaded)),
    ];
    return seriesChart({ title, notes: given, across: ITERATION, panels, nc });
  }
  const traces = shown.map(({ name, whole }) => traceSeries(name, whole, shaded));
  if (type === "traces")
    return seriesChart({ title, notes, across: ITERATION, panels: traces, nc });
  const panels = shown.flatMap((parameter, i) => [
    seriesPanel(traces[i], { ...ITERATION, zoom: true }),
    marginalPanel(parameter, posterior),
  ]);
  return figure({
    title,
    notes,
    panels,
    columns: [5, 3],
    gutter: 42,
    height: shown.length > 3 ? 85 : 120,
  });
}
