import { PompError } from "../base/errors";
import { limit, raiseLimitHint } from "../base/limits";
import { formatNumber } from "../base/text";
import { formatTime } from "../model/calendar";
import type { Process, Skeleton } from "../model/types";
import { processWarnings } from "./process-warnings";
import type { Context } from "./site";
import type { Timeline } from "./types";

/** The relative allowance for rounding when a span of time is divided into steps. */
const ALLOWANCE = 1.5e-8;

/**
 * A timeline as the workhorses see it. Interval `k` has `counts[k]` steps of length `dts[k]`, and
 * its step `s` starts at `bases[k] + (offsets[k] + s) * dts[k]`. A Gillespie or a one-step process
 * has one step, the whole interval.
 */
export interface Schedule extends Timeline {
  readonly counts: Float64Array;
  readonly dts: Float64Array;
  readonly bases: Float64Array;
  readonly offsets: Float64Array;
}

/** The whole steps of `deltaT` that fit between `origin` and `t`. */
export function wholeSteps(origin: number, t: number, deltaT: number): number {
  const steps = (t - origin) / deltaT;
  // Capped, or the allowance would itself become a step in a very long run.
  return Math.floor(steps + Math.min(ALLOWANCE * Math.max(1, Math.abs(steps)), 1e-3));
}

/** What to say if the covariates do not cover a span of time. */
export function covariateWarning(
  context: Omit<Context, "layout">,
  from: number,
  to: number,
): string[] {
  const { covar } = context.definition;
  if (!covar) return [];
  const [first, last] = [covar.times[0], covar.times[covar.times.length - 1]];
  const slack = ALLOWANCE * (to - from) + 8 * Number.EPSILON * Math.max(-from, to);
  if (from >= first - slack && to <= last + slack) return [];
  const [a, b, c, d] = [first, last, from, to].map((t) => formatTime(t, context.calendar));
  const beyond = covar.order === "linear" ? "are extrapolated" : "hold their nearest value";
  return [
    `The covariates span ${a} to ${b}, but the model runs from ${c} to ${d}. Outside their span they ${beyond}.`,
  ];
}

function accumulatorWarning({ definition }: Context, t0: number, times: Float64Array): string[] {
  if (definition.accumvars.length === 0) return [];
  let longest = 0;
  for (let k = 1; k < times.length; k++) longest = Math.max(longest, times[k] - times[k - 1]);
  const first = times[0] - t0;
  if (longest === 0 || first <= 2.5 * longest) return [];
  return [
    `The first interval (${formatNumber(first)}) is far longer than the rest (at most ${formatNumber(longest)}), ` +
      `so ${definition.accumvars.join(", ")} will have accumulated over all of it at the first observation. ` +
      "Move t0, or add a row with missing observations one interval before the first.",
  ];
}

/** Refuses a run of more steps than the limit allows. */
export function checkSteps(steps: number, process: Process | Skeleton | undefined): void {
  if (steps <= limit("steps")) return;
  const [name, value] =
    Object.entries(process ?? {}).find(([key]) => key === "deltaT" || key === "hmax") ?? [];
  throw new PompError(`one simulation would take about ${steps.toExponential(1)} steps`, {
    details: name ? [`${name}: ${value}`] : [],
    hint: `Use ${name ? `a larger ${name} or ` : ""}a shorter span of time. ${raiseLimitHint("steps")}`,
  });
}

/** A guess at the events in an interval of a Gillespie model, for planning threads. */
const EVENTS_GUESS = 100;

export function makeSchedule(
  context: Context,
  t0: number,
  times: Float64Array,
  origin = t0,
): Schedule {
  const process = context.definition.components.rprocess;
  const n = times.length;
  const [counts, dts, bases, offsets] = [0, 1, 2, 3].map(() => new Float64Array(n));
  let steps = 0;
  for (let k = 0; k < n; k++) {
    const from = k === 0 ? t0 : times[k - 1];
    const span = times[k] - from;
    if (!(span >= 0 && span < Infinity)) {
      throw new PompError(
        `times must be finite and in order from t0, but ${times[k]} follows ${from}`,
      );
    }
    if (process?.kind === "discreteTime") {
      offsets[k] = wholeSteps(origin, from, process.deltaT);
      counts[k] = wholeSteps(origin, times[k], process.deltaT) - offsets[k];
      [bases[k], dts[k]] = [origin, process.deltaT];
    } else {
      counts[k] =
        process?.kind === "euler" ? Math.ceil(span / process.deltaT / (1 + ALLOWANCE)) : 1;
      [bases[k], dts[k]] = [from, counts[k] > 0 ? span / counts[k] : 0];
    }
    steps += counts[k];
  }
  if (process?.kind === "gillespie") {
    checkSteps(n > 0 ? (times[n - 1] - t0) / process.hmax : 0, process);
    steps *= EVENTS_GUESS;
  } else checkSteps(steps, process);
  const warnings =
    n === 0
      ? []
      : [
          ...covariateWarning(context, t0, times[n - 1]),
          ...accumulatorWarning(context, t0, times),
          ...processWarnings(context.definition, t0, times, counts),
        ];
  return { t0, times, steps, warnings, counts, dts, bases, offsets };
}
