import { PompError } from "../../../base/errors";
import type { Snippet } from "../../../model/types";
import type { Site } from "../../site";
import { bindingsOf, namesBehind, type Binding } from "./names";
import { liesInOrder, matrixFrom, seriesFrom } from "./series";
import { spelt } from "./states";
import { addressedNames, withMacros, wordsOf } from "./text";

/** What a snippet finds at the address of one of its names, and after it. */
export interface Run {
  readonly first: Binding;
  /** As the frame holds them, in the order of `params`, or as a numbered series and no more. */
  readonly order: "frame" | "params" | "series";
  /** The model's names, spelt as in C. */
  readonly names: readonly string[];
}

/** Whether `name` starts one of two addressed series that lie in among each other. */
function isInterleaved(name: string, names: string[], addressed: string[]): boolean {
  return addressed.some((first) => {
    const [, second = first] = seriesFrom(first, names);
    const between = names.slice(names.indexOf(first) + 1, names.indexOf(second));
    return between.some((it) => addressed.includes(it) && (it === name || first === name));
  });
}

function runFrom(site: Site, first: Binding, addressed: readonly Binding[]): Run {
  const { held, inR } = namesBehind(site, first);
  const [frame, given] = [held, first.role === "parameter" ? inR : held].map((it) => it.map(spelt));
  const name = frame[first.index];
  const series = seriesFrom(name, frame);
  const inFrame: Run = { first, order: "frame", names: frame.slice(first.index) };
  const inParams: Run = { first, order: "params", names: given.slice(given.indexOf(name)) };
  if (liesInOrder(series, frame)) return inFrame;
  if (liesInOrder(series, given)) return inParams;

  // `c11`, `c21`, `c12`, `c22` is a matrix by columns, not the series `c11`, `c12` out of order.
  const others = addressed
    .filter(({ array }) => array === first.array)
    .map((it) => frame[it.index]);
  const isMatrix = (names: string[]): boolean => {
    const matrix = matrixFrom(name, names) ?? [];
    // Rows that are addressed one by one are series, where a series can be had.
    const asRows = first.array !== "out" && isInterleaved(name, names, others);
    return matrix.includes(series[1]) && liesInOrder(matrix, names) && !asRows;
  };
  if (isMatrix(frame)) return inFrame;
  if (isMatrix(given)) return inParams;
  return { first, order: "series", names: series };
}

/** `&beta3` points into the same copy as `&beta1`, so that a loop can run from one to the other. */
function joined(run: Run, runs: readonly Run[]): Run {
  const [name] = run.names;
  const [owner] = runs
    .filter(({ first, order }) => first.array === run.first.array && order !== "frame")
    .map(({ order, names }) => ({ order, names, series: seriesFrom(names[0], names) }))
    .filter(({ series }) => series.includes(name))
    .sort((a, b) => b.series.length - a.series.length);
  if (!owner) return run;
  return { ...run, order: owner.order, names: owner.names.slice(owner.names.indexOf(name)) };
}

function notInOrder({ label }: Site, { first, names }: Run, held: readonly string[]): PompError {
  const stray = names.findIndex((name, k) => spelt(held[first.index + k] ?? "") !== name);
  return new PompError(
    `the C snippet of ${label} takes &${first.name}, but ${names[stray]} does not follow ${names[stray - 1]} in memory`,
    { hint: "List them next to each other, in order, in statenames or paramnames." },
  );
}

/** The code of a site's snippet with the macros that it uses, since they may take addresses too. */
export function expandedCode({ component, context }: Site): string {
  return withMacros((component as Snippet).code, context.definition.native.globals);
}

/** A run for each name whose address the snippet at a site takes. */
export function runsOf(site: Site): Run[] {
  const { code } = site.component as Snippet;
  const [taken, takenHere] = [expandedCode(site), code].map(addressedNames);
  const addressed = bindingsOf(site, wordsOf(code)).filter(
    (it) => taken.has(it.name) && !it.hidden && !it.shape && namesBehind(site, it).held.length > 0,
  );
  const runs = addressed
    .map((first) => runFrom(site, first, addressed))
    .map((run, _, all) => joined(run, all));
  const inOrder = (run: Run, order: "frame" | "params"): Run => {
    const { held, inR } = namesBehind(site, run.first);
    const names = (order === "frame" ? held : inR).map(spelt);
    return { ...run, order, names: names.slice(names.indexOf(run.names[0])) };
  };
  const reordered = runs.some(({ first, order }) => first.array === "out" && order === "params");
  return runs.map((run) => {
    const { first, order } = run;
    if (first.array === "out" && order === "series") {
      if (takenHere.has(first.name)) throw notInOrder(site, run, namesBehind(site, first).held);
      return inOrder(run, reordered ? "params" : "frame");
    }
    // What is written can have only one order.
    return reordered && order === "frame" ? inOrder(run, "params") : run;
  });
}
