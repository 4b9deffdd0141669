import { counted, formatNumber, quoted } from "../base/text";
import { expandNames } from "../model/arrays/names";
import { rowAt } from "../model/covariates";
import type { Covariates, Definition, Process } from "../model/types";
import { namesRead } from "./analysis/analyse";
import { namesReadBy } from "./analysis/readers";

/** Whether a table changes only at observation times, where the rates are refreshed anyway. */
function changesAtTimes(
  { order, times: knots }: Covariates,
  t0: number,
  times: Float64Array,
): boolean {
  const last = times[times.length - 1];
  const isMet = (t: number): boolean => t <= t0 || t >= last || times[rowAt(times, t)] === t;
  return order === "constant" && knots.every(isMet);
}

function staleRates(
  process: Process & { kind: "gillespie" },
  covar: Covariates | null,
  t0: number,
  times: Float64Array,
): string[] {
  if (process.hmax < Infinity) return [];
  const moving = ["t", ...(covar && !changesAtTimes(covar, t0, times) ? covar.columns.names : [])];
  const lists =
    "flows" in process
      ? process.flows.map(namesReadBy)
      : process.events.map(({ rate }) => namesRead(rate));
  const names = new Set(
    expandNames(
      lists.flatMap((list) => [...(list ?? [])]),
      moving,
    ),
  );
  const read = moving.filter((name) => names.has(name));
  if (read.length === 0) return [];
  return [
    `The rates depend on ${quoted(read)}, but with no hmax they are refreshed only at events and ` +
      `observations, so a change in between is missed. Give ${"flows" in process ? "compartments" : "gillespie"} an hmax that is short against such changes.`,
  ];
}

/** As when weeks of 7 / 365.25 years meet a `deltaT` of 1 / 52. */
function lostStep(deltaT: number, t0: number, times: Float64Array, counts: Float64Array): string[] {
  let short: number | undefined;
  for (let k = 0; k < times.length; k++) {
    const span = times[k] - (k === 0 ? t0 : times[k - 1]);
    const steps = Math.round(span / deltaT);
    if (Math.abs(span / deltaT - steps) > 0.05) return [];
    if (counts[k] !== steps) short ??= k;
  }
  if (short === undefined) return [];
  return [
    `The times lie nearly, but not exactly, whole steps of deltaT (${formatNumber(deltaT, 6)}) apart, so ` +
      `observation ${short + 1} comes after ${counted(counts[short], "new step")}. Make deltaT divide the intervals exactly.`,
  ];
}

/** What to say if a process will not be stepped as its author likely meant. */
export function processWarnings(
  { components: { rprocess }, covar }: Definition,
  t0: number,
  times: Float64Array,
  counts: Float64Array,
): string[] {
  if (rprocess?.kind === "gillespie") return staleRates(rprocess, covar, t0, times);
  return rprocess?.kind === "discreteTime" ? lostStep(rprocess.deltaT, t0, times, counts) : [];
}
