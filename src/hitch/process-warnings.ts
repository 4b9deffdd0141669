import { counted, formatNumber, quoted } from "../base/text";
import { expandNames } from "../model/arrays/names";
import type { Covariates, Definition, Process } from "../model/types";
import { namesRead } from "./analysis/analyse";
import { namesReadBy } from "./analysis/readers";

type EventProcess = Process & { kind: "gillespie" };

/** The names that each rate reads, where that can be told. */
function readByRates(process: EventProcess): (Iterable<string> | null | undefined)[] {
  return "flows" in process
    ? process.flows.map(namesReadBy)
    : process.events.map(({ rate }) => namesRead(rate));
}

function knownToRead(process: EventProcess, candidates: readonly string[]): string[] {
  const listed = readByRates(process).flatMap((list) => [...(list ?? [])]);
  const names = new Set(expandNames(listed, candidates));
  return candidates.filter((name) => names.has(name));
}

/** The times at which a covariate of constant order may make the rates of events jump. */
export function rateJumps({ components: { rprocess }, covar }: Definition): Iterable<number> {
  if (rprocess?.kind !== "gillespie" || covar?.order !== "constant") return [];
  const { names, values } = covar.columns;
  const isUnknown = readByRates(rprocess).some((list) => !list);
  const read = new Set(isUnknown ? names : knownToRead(rprocess, names));
  const columns = values.filter((_, j) => read.has(names[j]));
  return covar.times.filter((_, k) => k > 0 && columns.some((it) => it[k] !== it[k - 1]));
}

function staleRates(process: EventProcess, covar: Covariates | null): string[] {
  if (process.hmax < Infinity) return [];
  const read = knownToRead(process, [
    "t",
    ...(covar?.order === "linear" ? covar.columns.names : []),
  ]);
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
    // Among few steps the loss of one matters, so there a looser fit counts as nearly whole.
    const allowance = 0.05 * (steps <= 8 ? Math.max(1, steps) : 1);
    if (Math.abs(span / deltaT - steps) > allowance) return [];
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
  if (rprocess?.kind === "gillespie") return staleRates(rprocess, covar);
  return rprocess?.kind === "discreteTime" ? lostStep(rprocess.deltaT, t0, times, counts) : [];
}
