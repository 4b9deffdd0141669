import { checkBoolean, checkNumber, checkString, invalid } from "../base/check";
import { dot } from "../numeric/linalg";
import { mean } from "../numeric/moments";
import { quantileSorted, type QuantileType } from "../numeric/quantile";
import { checkSome } from "./arguments";
import { makeProbe, type Evaluator, type Statistic } from "./built-in";
import type { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

export interface SummaryOptions {
  /** Applied to each observation first. */
  transform?: ProbeTransform;
  /** Leave out missing values (the default). If false, a gap makes the probe NaN. */
  naRm?: boolean;
}

const SUMMARY_OPTIONS = ["transform", "naRm"];

/** A statistic of one observable's values, whatever their order. */
function summary(
  name: string,
  variable: string,
  { naRm = true }: SummaryOptions,
  prepare: (series: Series) => Evaluator,
  keys?: readonly number[],
): Statistic {
  checkBoolean("naRm", naRm);
  const undefinedValue: Evaluator = (out, at) => void out.fill(NaN, at, at + (keys?.length ?? 1));
  return {
    name,
    keys,
    vars: [checkString("the variable", variable)],
    prepare: ([series]) => (series.hasGaps && !naRm ? undefinedValue : prepare(series)),
  };
}

function meanEvaluator(series: Series, trim: number): Evaluator {
  if (trim === 0.5) return quantileEvaluator(series, [0.5], 7);
  const n = series.values.length;
  const cut = Math.floor(n * trim);
  const kept = cut > 0 ? series.sorted().subarray(cut, n - cut) : null;
  return (out, at) => {
    out[at] = kept === null ? series.mean : mean(kept);
  };
}

function quantileEvaluator(
  series: Series,
  probs: readonly number[],
  type: QuantileType,
): Evaluator {
  const sorted = series.sorted();
  return (out, at) => {
    for (let k = 0; k < probs.length; k++) out[at + k] = quantileSorted(sorted, probs[k], type);
  };
}

function spreadEvaluator(series: Series, root: boolean): Evaluator {
  const centred = series.centred();
  const divisor = centred.length > 1 ? centred.length - 1 : NaN;
  return (out, at) => {
    const variance = dot(centred, centred) / divisor;
    out[at] = root ? Math.sqrt(variance) : variance;
  };
}

/**
 * The mean of an observable. `trim`, from 0 to 0.5, is the share of values dropped from each end.
 *
 * @example
 * probeMean("cases", { trim: 0.1, transform: Math.sqrt })(flu.obs());
 */
export function probeMean(
  variable: string,
  options: SummaryOptions & { trim?: number } = {},
): BuiltInProbe<number> {
  return makeProbe("probeMean", [variable, options], ["trim", ...SUMMARY_OPTIONS], () => {
    const trim = checkNumber("trim", options.trim ?? 0, 0, 0.5);
    return summary("mean", variable, options, (series) => meanEvaluator(series, trim));
  });
}

/**
 * The median of an observable.
 *
 * @example
 * probeMedian("cases")(flu.obs());
 */
export function probeMedian(variable: string, options: SummaryOptions = {}): BuiltInProbe<number> {
  return makeProbe("probeMedian", [variable, options], SUMMARY_OPTIONS, () =>
    summary("median", variable, options, (series) => quantileEvaluator(series, [0.5], 7)),
  );
}

/**
 * The sample variance of an observable, with divisor `n - 1`.
 *
 * @example
 * probeVar("cases", { transform: Math.log1p })(flu.obs());
 */
export function probeVar(variable: string, options: SummaryOptions = {}): BuiltInProbe<number> {
  return makeProbe("probeVar", [variable, options], SUMMARY_OPTIONS, () =>
    summary("var", variable, options, (series) => spreadEvaluator(series, false)),
  );
}

/**
 * The sample standard deviation of an observable, with divisor `n - 1`.
 *
 * @example
 * probeSd("cases")(flu.obs());
 */
export function probeSd(variable: string, options: SummaryOptions = {}): BuiltInProbe<number> {
  return makeProbe("probeSd", [variable, options], SUMMARY_OPTIONS, () =>
    summary("sd", variable, options, (series) => spreadEvaluator(series, true)),
  );
}

/**
 * Quantiles of an observable, one for each of `probs`. `type` picks one of the nine definitions of
 * Hyndman and Fan (1996), numbered as in R; the default is 7.
 *
 * @example
 * probeQuantile("cases", { probs: [0.25, 0.75] })(flu.obs());
 */
export function probeQuantile(
  variable: string,
  options: SummaryOptions & { probs: number | readonly number[]; type?: number },
): BuiltInProbe<number[]> {
  const known = ["probs", "type", ...SUMMARY_OPTIONS];
  return makeProbe("probeQuantile", [variable, options], known, () => {
    const probs = checkSome("probs", options.probs).map((p) => checkNumber("probs", p, 0, 1));
    const { type = 7 } = options;
    if (!Number.isInteger(type) || type < 1 || type > 9) {
      throw invalid("type", "a whole number from 1 to 9", type);
    }
    const prepare = (series: Series): Evaluator =>
      quantileEvaluator(series, probs, type as QuantileType);
    return summary("quantile", variable, options, prepare, probs);
  });
}
