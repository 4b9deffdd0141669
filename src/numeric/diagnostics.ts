import { autocovariance } from "./autocorrelation";
import { mean, variance } from "./moments";
import { quantile, quantiles } from "./quantile";
import { normalQuantile } from "./special";

// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and
// localization: an improved R-hat", Bayesian Analysis 16:667. Of chains of unequal length, the last
// n draws of each count. Draws that are all equal, not all finite, or too few give NaN.

type Chains = readonly Float64Array[];

/** The larger of the rank-normalised split R-hats of the draws and of their distance from the median. */
export function rhat(chains: Chains): number {
  return diagnose(chains, (draws, count) => {
    const median = quantile(draws, 0.5);
    const folded = draws.map((x) => Math.abs(x - median));
    const of = (values: Float64Array): number =>
      scaleReduction(normalScores(halves(values, count)), 2 * count);
    const bulk = of(draws);
    // Two chains stuck at different values fold onto one, whose NaN must not hide that they differ.
    return bulk === Infinity ? bulk : Math.max(bulk, of(folded));
  });
}

/** The effective sample size of the rank-normalised split chains. */
export function essBulk(chains: Chains): number {
  return diagnose(chains, (draws, count) =>
    effectiveSize(normalScores(halves(draws, count)), 2 * count),
  );
}

/** The smaller of the effective sample sizes of the 5% and 95% quantiles. */
export function essTail(chains: Chains): number {
  return diagnose(chains, (draws, count) => {
    const split = halves(draws, count);
    const sizes = quantiles(draws, [0.05, 0.95]).map((cut) => {
      const below = split.map((x) => (x <= cut ? 1 : 0));
      return effectiveSize(below, 2 * count);
    });
    return Math.min(...sizes);
  });
}

/** The Monte Carlo standard error of the mean. */
export function mcseMean(chains: Chains): number {
  return diagnose(chains, (draws, count) =>
    Math.sqrt(variance(draws) / effectiveSize(halves(draws, count), 2 * count)),
  );
}

/** Lays the chains end to end at one length, and applies `statistic` if it can have a value. */
function diagnose(
  chains: Chains,
  statistic: (draws: Float64Array, count: number) => number,
): number {
  const n = chains.reduce((least, chain) => Math.min(least, chain.length), Infinity);
  if (chains.length === 0 || n < 4) return NaN;
  const draws = new Float64Array(n * chains.length);
  chains.forEach((chain, c) => draws.set(chain.subarray(chain.length - n), c * n));
  const spread = variance(draws);
  return spread > 0 && spread < Infinity ? statistic(draws, chains.length) : NaN;
}

function pieces(draws: Float64Array, count: number): Float64Array[] {
  const n = draws.length / count;
  return Array.from({ length: count }, (_, c) => draws.subarray(c * n, (c + 1) * n));
}

/** The same draws as twice as many chains: without the middle draw of a chain of odd length. */
function halves(draws: Float64Array, count: number): Float64Array {
  const half = Math.floor(draws.length / count / 2);
  const split = new Float64Array(2 * half * count);
  pieces(draws, count).forEach((chain, c) => {
    split.set(chain.subarray(0, half), 2 * c * half);
    split.set(chain.subarray(chain.length - half), (2 * c + 1) * half);
  });
  return split;
}

/** Each draw's rank as a normal quantile. Ties share their mean rank. */
function normalScores(draws: Float64Array): Float64Array {
  const n = draws.length;
  const sorted = draws.slice().sort();
  const scores = new Float64Array(n);
  let distinct = 0;
  for (let from = 0, to = 0; from < n; from = to) {
    while (to < n && sorted[to] === sorted[from]) to++;
    scores[distinct] = normalQuantile(((from + to + 1) / 2 - 3 / 8) / (n + 1 / 4));
    sorted[distinct++] = sorted[from];
  }
  const result = new Float64Array(n);
  for (let i = 0, at = 0; i < n; i++) {
    // After a rejected proposal the draw is the one before, and needs no search.
    if (sorted[at] !== draws[i]) {
      at = 0;
      for (let size = distinct; size > 1; size -= size >> 1) {
        at += (size >> 1) & -Number(sorted[at + (size >> 1)] <= draws[i]);
      }
    }
    result[i] = scores[at];
  }
  return result;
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
