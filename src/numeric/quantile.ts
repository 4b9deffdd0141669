import { select } from "./select";

/** Beyond this length, selecting a few values repays loading the library that does it. */
const SELECT_ABOVE = 200_000;

/** The nine sample quantiles of Hyndman and Fan (1996), numbered as in R. */
export type QuantileType = 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

/** For types 4 to 9, the `k`-th of `n` values sits at probability `(k - a) / (n + 1 - a - b)`. */
const PLOTTING_POSITIONS = [
  [0, 1],
  [1 / 2, 1 / 2],
  [0, 0],
  [1, 1],
  [1 / 3, 1 / 3],
  [3 / 8, 3 / 8],
];

/** Keeps a position that is whole but for rounding from falling on the wrong side of a jump. */
const FUZZ = 4 * Number.EPSILON;

/** A quantile of values in increasing order; NaN when there are none. */
export function quantileSorted(
  sorted: ArrayLike<number>,
  prob: number,
  type: QuantileType = 7,
): number {
  const n = sorted.length;
  if (n === 0) return NaN;
  let position = type === 3 ? n * prob - 0.5 : n * prob;
  if (type > 3) {
    const ends = PLOTTING_POSITIONS[type - 4];
    position = ends[0] + prob * (n + 1 - ends[0] - ends[1]);
  }
  const rank = Math.floor(position + FUZZ);
  const below = sorted[Math.min(Math.max(rank, 1), n) - 1];
  const above = sorted[Math.min(Math.max(rank, 0), n - 1)];
  const share = position - rank;
  if (type <= 3 && share > 0) return above;
  if (type === 2) return (below + above) / 2;
  if (type === 3) return rank % 2 === 0 ? below : above;
  return share < FUZZ || below === above ? below : (1 - share) * below + share * above;
}

/** Quantiles of values in any order; all NaN if any value is. */
export function quantiles(
  values: ArrayLike<number>,
  probs: readonly number[],
  type: QuantileType = 7,
): number[] {
  const copy = new Float64Array(values);
  if (copy.includes(NaN)) return probs.map(() => NaN);
  const few = copy.length > SELECT_ABOVE && probs.length < 10;
  if (!few) copy.sort();
  return probs.map((prob) => quantileSorted(few ? sortedNear(copy, prob) : copy, prob, type));
}

/** Puts in their sorted places the few values that any type of quantile reads. */
function sortedNear(values: Float64Array, prob: number): Float64Array {
  const last = values.length - 1;
  const [low, high] = [-2, 2].map((step) =>
    Math.min(last, Math.max(0, Math.floor(last * prob) + step)),
  );
  select(values, low);
  select(values, high, low);
  values.subarray(low, high + 1).sort();
  return values;
}

export function quantile(values: ArrayLike<number>, prob: number, type: QuantileType = 7): number {
  return quantiles(values, [prob], type)[0];
}

/**
 * Where a datum falls among simulations: the share strictly below it, and a two-sided Monte Carlo
 * p-value. Both are NaN if the datum or a simulation is.
 */
export function standing(
  datum: number,
  simulated: ArrayLike<number>,
): { quantile: number; pvalue: number } {
  const n = simulated.length;
  let below = 0;
  let above = 0;
  for (let i = 0; i < n; i++) {
    if (simulated[i] < datum) below++;
    else if (simulated[i] > datum) above++;
    else if (simulated[i] !== datum) return { quantile: NaN, pvalue: NaN };
  }
  return { quantile: below / n, pvalue: Math.min(1, (2 * (Math.min(below, above) + 1)) / (n + 1)) };
}
