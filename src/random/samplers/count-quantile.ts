// Quantiles of a binomial count with `p <= 1/2`, or of a Poisson count, its limit at `p = 0`.
import { logBinomial, logPoisson } from "../saddle-point";

/** What a quick method returns when it cannot be sure. */
const IN_DOUBT = -1;

/** The least `k` with `P(count <= k) >= u`, by adding up probabilities. */
export function exactQuantile(u: number, mean: number, size: number, p: number): number {
  // By Chernoff's bound, less than 3e-18 of the probability lies below this start.
  let k = Math.max(0, Math.floor(mean - 9 * Math.sqrt(mean)));
  let mass = Math.exp(p === 0 ? logPoisson(k, mean) : logBinomial(k, size - k, p, 1 - p));
  const a = mean / (1 - p);
  const b = p / (1 - p);
  // Rounding can leave the total just short of 1, so the search ends where the tail does.
  while (u > mass && k < size && (mass > 1e-18 || k < mean)) {
    u -= mass;
    mass *= (a - b * k) / ++k;
  }
  return k;
}

/**
 * The quantile at `Φ(w)` for a mean of 2 or more, or -1 in doubt. It is the floor of a smooth
 * function of `w`, whose expansion in powers of `1 / sd` is cut short here with a bound on the
 * remainder; where both ends of that bracket have one floor, the floor is exact. The method is that
 * of Giles (2016), "Algorithm 955: approximation of the inverse Poisson cumulative distribution
 * function", with the binomial's terms. The bound was found numerically, and the tests check it at
 * each jump of the distribution function.
 *
 * `w` may be NaN, or out by `doubt / 2`. A result outside the support means doubt as well.
 */
export function quantileByExpansion(w: number, doubt: number, mean: number, p: number): number {
  const variance = mean * (1 - p);
  const sd = Math.sqrt(variance);
  const inverse = 1 / variance;
  const pq = p * (1 - p);
  const w2 = w * w;
  const shift = (2 + 2 * p + (1 - 2 * p) * w2) * (1 / 6);
  const bend = (14 * pq - 2 - (1 + 2 * pq) * w2) * (1 / 72);
  const x = mean + shift + sd * w * (1 + bend * inverse);
  const error = (2.2 + w2 + w2 * w2) * (1 / 88) * inverse + doubt * sd;
  const k = Math.floor(x + error);
  return k <= x - error ? k : IN_DOUBT;
}
