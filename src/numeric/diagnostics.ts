import { autocovariance } from "./autocorrelation";
import { mean, variance } from "./moments";
import { countPlaces, rankDraws, rankedQuantiles } from "./ranks";
import { normalQuantile } from "./special";

// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and
// localization: an improved R-hat", Bayesian Analysis 16:667. Of chains of unequal length, the last
// n draws of each count. Draws that are all equal, not all finite, or too few give NaN.

type Chains = readonly Float64Array[];

export interface Diagnostics {
  /** The effective sample size of the rank-normalised split chains. */
  readonly ess: number;
  /** The smaller of the effective sample sizes of the 5% and 95% quantiles. */
  readonly essTail: number;
  /** The larger of the rank-normalised split R-hats of the draws and of their distance from the median. */
  readonly rhat: number;
  /** The Monte Carlo standard error of the mean. */
  readonly mcse: number;
}

export function diagnose(chains: Chains): Diagnostics {
  const draws = endToEnd(chains);
  const spread = variance(draws);
  if (!(spread > 0 && spread < Infinity)) return { ess: NaN, essTail: NaN, rhat: NaN, mcse: NaN };
  const count = 2 * chains.length;
  const ranking = rankDraws(draws);
  const [low, median, high] = rankedQuantiles(ranking, [0.05, 0.5, 0.95]);
  // Every transform is made of the distinct values alone, and then spread over the split draws.
  const { values } = ranking;
  const places = halves(ranking.places, chains.length);
  const folded = rankDraws(values.map((x) => Math.abs(x - median))).places;
  const scores = normalScores(places, values.length);
  const bulk = scaleReduction(scores, count);
  const tail = scaleReduction(
    normalScores(gather(folded, places, places.slice()), values.length),
    count,
  );
  const sizeOf = (table: Float64Array): number =>
    effectiveSize(gather(table, places, new Float64Array(places.length)), count);
  return {
    ess: effectiveSize(scores, count),
    essTail: Math.min(...[low, high].map((cut) => sizeOf(values.map((x) => (x <= cut ? 1 : 0))))),
    // Two chains stuck at different values fold onto one, whose NaN must not hide that they differ.
    rhat: bulk === Infinity ? bulk : Math.max(bulk, tail),
    mcse: Math.sqrt(spread / sizeOf(values)),
  };
}

/** The chains end to end at one length; empty if that is too short. */
function endToEnd(chains: Chains): Float64Array {
  const n = chains.reduce((least, chain) => Math.min(least, chain.length), Infinity);
  if (chains.length === 0 || n < 4) return new Float64Array(0);
  const draws = new Float64Array(n * chains.length);
  chains.forEach((chain, c) => draws.set(chain.subarray(chain.length - n), c * n));
  return draws;
}

function gather<T extends Int32Array | Float64Array>(table: T, places: Int32Array, out: T): T {
  for (let i = 0; i < places.length; i++) out[i] = table[places[i]];
  return out;
}

function pieces(draws: Float64Array, count: number): Float64Array[] {
  const n = draws.length / count;
  return Array.from({ length: count }, (_, c) => draws.subarray(c * n, (c + 1) * n));
}

/** The same draws as twice as many chains: without the middle draw of a chain of odd length. */
function halves(draws: Int32Array, count: number): Int32Array {
  const n = draws.length / count;
  const half = Math.floor(n / 2);
  const split = new Int32Array(2 * half * count);
  for (let c = 0; c < count; c++) {
    split.set(draws.subarray(c * n, c * n + half), 2 * c * half);
    split.set(draws.subarray((c + 1) * n - half, (c + 1) * n), (2 * c + 1) * half);
  }
  return split;
}

/** Each draw's rank as a normal quantile, from its place among `distinct` values. Ties share their mean rank. */
function normalScores(places: Int32Array, distinct: number): Float64Array {
  const n = places.length;
  const counts = countPlaces(places, distinct);
  const scores = new Float64Array(distinct);
  for (let k = 0, below = 0; k < distinct; below += counts[k++]) {
    if (counts[k] > 0)
      scores[k] = normalQuantile((below + (counts[k] + 1) / 2 - 3 / 8) / (n + 1 / 4));
  }
  return gather(scores, places, new Float64Array(n));
}

function varianceOfMeans(chains: Chains): number {
  return variance(Float64Array.from(chains, (chain) => mean(chain)));
}

function scaleReduction(draws: Float64Array, count: number): number {
  const chains = pieces(draws, count);
  const n = draws.length / count;
  const within = mean(Float64Array.from(chains, variance));
  return Math.sqrt(varianceOfMeans(chains) / within + (n - 1) / n);
}

/** Sums autocorrelations in pairs while those stay positive, and never lets them rise (Geyer 1992). */
function effectiveSize(draws: Float64Array, count: number): number {
  const chains = pieces(draws, count);
  const n = draws.length / count;
  const covarianceAt = autocovariance(chains);
  const within = (covarianceAt(0) * n) / (n - 1);
  const pooled = (within * (n - 1)) / n + varianceOfMeans(chains);
  if (n < 3 || !(pooled > 0)) return NaN;
  const correlation = (lag: number): number => 1 - (within - covarianceAt(lag)) / pooled;

  let even = 1;
  let pair = even + correlation(1);
  let bound = Infinity;
  let sum = 0;
  for (let lag = 2; lag < n - 3 && pair > 0; lag += 2) {
    bound = Math.min(bound, pair);
    sum += bound;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  // With no pair to sum, lag 0 stands in for one, which halves the size of a very short chain.
  const time = -1 + 2 * (sum || 1) + (pair >= 0 || even > 0 ? even : 0);
  // The floor keeps antithetic chains from claiming an unstable, enormous size.
  return draws.length / Math.max(time, 1 / Math.log10(draws.length));
}
