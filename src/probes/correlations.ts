import { checkChoice, checkNames, checkString, invalid } from "../base/check";
import { PompError } from "../base/errors";
import { counted } from "../base/text";
import { dot } from "../numeric/linalg";
import { checkWhole } from "./arguments";
import { makeProbe, type Kernel } from "./built-in";
import type { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

interface LagOptions {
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

function lagKernel(x: Series, y: Series, lagList: readonly number[], correlation: boolean): Kernel {
  const pairs = Float64Array.from(lagList, (lag) => completePairs(x, y, lag));
  const lags = Int32Array.from(lagList);
  const first = x.centredInTime();
  const second = y.centredInTime();
  return (out, at) => {
    let scale = 1;
    if (correlation) {
      scale = dot(first, first) / x.values.length;
      if (x !== y) scale = Math.sqrt(scale) * Math.sqrt(dot(second, second) / y.values.length);
    }
    for (let k = 0; k < lags.length; k++) {
      const forward = lags[k] >= 0;
      const sum = dot(forward ? first : second, forward ? second : first, Math.abs(lags[k]));
      out[at + k] = sum / pairs[k] / scale;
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
    const prepare = (series: readonly Series[]): Kernel => {
      const kernels = series.map((each) => lagKernel(each, each, lags, correlation));
      if (kernels.length === 1) return kernels[0];
      return (out, at) => {
        for (let j = 0; j < kernels.length; j++) kernels[j](out, at + j * lags.length);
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
      prepare: ([x, y]) => lagKernel(x, y, lags, correlation),
    };
  });
}
