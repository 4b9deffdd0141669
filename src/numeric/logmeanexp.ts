import { checkBoolean, checkOptions } from "../base/check";
import { inVerb } from "../base/errors";
import { checkLogs } from "./check-weights";
import { variance } from "./moments";
import { normalise } from "./weights";

/** A log mean, with what was asked for beside it. */
export interface LogMean {
  readonly est: number;
  /** The jackknife standard error. NaN for one value; Infinity if only one is above -Infinity. */
  readonly se?: number;
  /** The effective number of values. */
  readonly ess?: number;
}

/** The jackknife standard error of the log mean of `exp(logs)`. */
export function logMeanError(logs: ArrayLike<number>): number {
  const { length } = logs;
  const { weights, logMean } = normalise(logs);
  if (length < 2 || logMean === -Infinity) return NaN;
  // Leaving one value out takes its share from the sum. For the largest, that could round to nothing.
  const without = weights.map((weight) => Math.log1p(-weight));
  const largest = weights.findIndex((weight) => weight > 0.5);
  if (largest >= 0) {
    const others = normalise(Array.from(logs).filter((_, i) => i !== largest)).logMean;
    if (others === -Infinity) return Infinity;
    without[largest] = others - logMean + Math.log1p(-1 / length);
  }
  return (length - 1) * Math.sqrt(variance(without) / length);
}

/**
 * `log(mean(exp(x)))` without overflow: the way to average log likelihoods from several filters.
 * With `se` or `ess`, it gives `{ est, se, ess }`, with a jackknife standard error and the
 * effective sample size.
 *
 * @example
 * logmeanexp([-1001, -1000, -1002]); // -1000.69
 * logmeanexp([-1001, -1000, -1002], { se: true }).se;
 */
export function logmeanexp(x: ArrayLike<number>, options?: { se?: false; ess?: false }): number;
export function logmeanexp(
  x: ArrayLike<number>,
  options: { se: true; ess: true },
): Required<LogMean>;
export function logmeanexp(
  x: ArrayLike<number>,
  options: { se: true; ess?: false },
): LogMean & { readonly se: number };
export function logmeanexp(
  x: ArrayLike<number>,
  options: { se?: false; ess: true },
): LogMean & { readonly ess: number };
export function logmeanexp(
  x: ArrayLike<number>,
  options: { se?: boolean; ess?: boolean },
): number | LogMean;
export function logmeanexp(
  x: ArrayLike<number>,
  options: { se?: boolean; ess?: boolean } = {},
): number | LogMean {
  return inVerb("logmeanexp", () => {
    checkOptions(options, ["se", "ess"]);
    const se = checkBoolean("se", options.se ?? false);
    const effective = checkBoolean("ess", options.ess ?? false);
    const logs = checkLogs("x", x);
    const { logMean: est, ess } = normalise(logs);
    if (!se && !effective) return est;
    return { est, ...(se && { se: logMeanError(logs) }), ...(effective && { ess }) };
  });
}
