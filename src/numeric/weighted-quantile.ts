import { essOf, sumsOf } from "./weights";

/** The share of a quantile that comes from the lowest `t` of the weight, in a sample worth `ess`. */
export type QuantileKernel = (t: number, prob: number, ess: number) => number;

/** With equal weights this gives the usual quantile, type 7 of Hyndman and Fan (1996). */
const interpolating: QuantileKernel = (t, prob, ess) =>
  Math.min(1, Math.max(0, t * ess - (ess - 1) * prob));

/**
 * Quantiles of weighted values, after Akinshin (2023). The weights have a positive sum, and values
 * of weight zero are ignored.
 */
export function weightedQuantiles(
  values: ArrayLike<number>,
  weights: ArrayLike<number>,
  probs: readonly number[],
  kernel: QuantileKernel = interpolating,
): number[] {
  const order = Int32Array.from({ length: values.length }, (_, i) => i)
    .filter((i) => weights[i] > 0)
    .sort((a, b) => values[a] - values[b]);
  if (order.some((i) => Number.isNaN(values[i]))) return probs.map(() => NaN);
  const total = order.reduce((sum, i) => sum + weights[i], 0);
  const ess = essOf(sumsOf(weights));
  return probs.map((prob) => {
    if (prob === 0 || prob === 1) return values[order[prob * (order.length - 1)]];
    let [estimate, passed, before] = [0, 0, 0];
    let [low, high] = [Infinity, -Infinity];
    for (let k = 0; k < order.length && before < 1; k++) {
      const value = values[order[k]];
      passed += weights[order[k]];
      const share = k === order.length - 1 ? 1 : kernel(passed / total, prob, ess);
      if (!(share > before)) continue;
      estimate += (share - before) * value;
      [before, low, high] = [share, Math.min(low, value), value];
    }
    // Rounding must not move the average of equal values.
    return Math.min(Math.max(estimate, low), high);
  });
}
