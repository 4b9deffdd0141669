import { checkChoice, checkNames, checkString, invalid } from "../base/check";
import { PompError } from "../base/errors";
import { counted } from "../base/text";
import { dot } from "../numeric/linalg";
import { checkWhole } from "./arguments";
import { makeProbe, type Evaluator } from "./built-in";
import type { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

export interface LagOptions {
  /** In observations. */
  lags: number | readonly number[];
  /** The default is `"covariance"`. */
  type?: "covariance" | "correlation";
  /** Applied to each observation first. */
  transform?: ProbeTransform;
}

const LAG_OPTIONS = ["lags", "type", "transform"];

function isCorrelation({ type = "covariance" }: LagOptions): boolean {
  return checkChoice("type", type, ["covariance", "correlation"]) === "correlation";
}

function completePairs(x: Series, y: Series, lag: number): number {
  const places = y.places();
  const pairs = x.present.filter((time) => places[time + lag] >= 0).length;
  if (pairs > 0) return pairs;
  throw new PompError(`no pair of observations lies at lag ${lag}`, {
    details: [`the series has ${counted(x.length, "time")}`],
    hint: "Use a shorter lag.",
  });
}

/** Neighbouring lags that one pass over the series serves. */
const WINDOW = 5;

/**
 * Writes the sum of `a[i] * b[i + lag]` for the `WINDOW` lags from `shift` on. The last few values of
 * `a` stay in registers, since reading an array costs more than multiplying.
 */
function windowSums(a: Float64Array, b: Float64Array, shift: number, sums: Float64Array): void {
  let sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0, sum4 = 0; // prettier-ignore
  let back1 = 0, back2 = 0, back3 = 0, back4 = 0; // prettier-ignore
  for (let i = shift; i < b.length; i++) {
    const early = a[i - shift];
    const late = b[i];
    sum0 += early * late;
    sum1 += back1 * late;
    sum2 += back2 * late;
    sum3 += back3 * late;
    sum4 += back4 * late;
    back4 = back3;
    back3 = back2;
    back2 = back1;
    back1 = early;
  }
  sums[0] = sum0;
  sums[1] = sum1;
  sums[2] = sum2;
  sums[3] = sum3;
  sums[4] = sum4;
}

function lagEvaluator(
  x: Series,
  y: Series,
  lags: readonly number[],
  correlation: boolean,
): Evaluator {
  const pairs = Float64Array.from(lags, (lag) => completePairs(x, y, lag));
  // In increasing order of size, first the lags from 0 up and then the negative ones.
  const rank = (k: number): number => (lags[k] < 0 ? x.length - lags[k] : lags[k]);
  const order = Int32Array.from(lags.keys()).sort((j, k) => rank(j) - rank(k));
  const ordered = order.map((k) => lags[k]);
  const first = x.centredInTime();
  const second = y.centredInTime();
  const sums = new Float64Array(WINDOW);
  return (out, at) => {
    let scale = 1;
    if (correlation) {
      scale = dot(first, first) / x.values.length;
      if (x !== y) scale = Math.sqrt(scale) * Math.sqrt(dot(second, second) / y.values.length);
    }
    for (let i = 0; i < order.length;) {
      const forward = ordered[i] >= 0;
      const shift = Math.abs(ordered[i]);
      windowSums(forward ? first : second, forward ? second : first, shift, sums);
      for (; i < order.length && ordered[i] >= 0 === forward; i++) {
        const place = Math.abs(ordered[i]) - shift;
        if (place >= WINDOW) break;
        out[at + order[i]] = sums[place] / (pairs[order[i]] * scale);
      }
    }
  };
}

/**
 * The autocovariance or autocorrelation of one or more observables: every lag of the first, then
 * of the next. A series is centred on its mean, and each sum of products is divided by the number
 * of complete pairs at that lag.
 *
 * @example
 * probeAcf("cases", { lags: [1, 2, 7], type: "correlation" })(flu.obs());
 */
export function probeAcf(
  variables: string | readonly string[],
  options: LagOptions,
): BuiltInProbe<number[]> {
  return makeProbe("probeAcf", [variables, options], LAG_OPTIONS, () => {
    const vars = checkNames("the variables", variables);
    if (vars.length === 0) throw invalid("the variables", "at least one name", variables);
    const lags = checkWhole("lags", options.lags, 0);
    const correlation = isCorrelation(options);
    if (correlation && lags.includes(0)) {
      throw new PompError("the autocorrelation at lag 0 is always 1", {
        hint: 'Leave out lag 0, or use type: "covariance".',
      });
    }
    const prepare = (series: readonly Series[]): Evaluator => {
      const evaluators = series.map((each) => lagEvaluator(each, each, lags, correlation));
      if (evaluators.length === 1) return evaluators[0];
      return (out, at) => {
        for (let j = 0; j < evaluators.length; j++) evaluators[j](out, at + j * lags.length);
      };
    };
    return { name: "acf", vars, keys: lags, forEachVar: true, prepare };
  });
}

/**
 * The cross-covariance or cross-correlation of two observables. A lag pairs the first at `k` with
 * the second at `k + lag`, and may be negative. Pairs with a missing value are left out.
 *
 * @example
 * probeCcf(["a", "b"], { lags: [-1, 0, 1] })({ a: [1, 2, 3, 4], b: [2, 5, 6, 10] });
 */
export function probeCcf(
  variables: readonly string[],
  options: LagOptions,
): BuiltInProbe<number[]> {
  return makeProbe("probeCcf", [variables, options], LAG_OPTIONS, () => {
    if (!Array.isArray(variables) || variables.length !== 2) {
      throw invalid("the variables", "an array of two names", variables);
    }
    const vars = variables.map((name) => checkString("each variable", name));
    const lags = checkWhole("lags", options.lags);
    const correlation = isCorrelation(options);
    return {
      name: "ccf",
      vars,
      keys: lags,
      prepare: ([x, y]) => lagEvaluator(x, y, lags, correlation),
    };
  });
}
