import type { Rng } from "./rng";

/** The least and the greatest value that a distribution can take; either may be infinite. */
export type Support = [min: number, max: number];

/**
 * A probability distribution, as `dist` makes them. `X` is the type of one draw.
 *
 * @example
 * const reports = dist.negBinomial(10, 25);
 * [reports.mean, reports.variance, reports.logDensity(30), reports.sample(createRng(1))];
 */
export interface Distribution<X = number> {
  /** One draw. */
  sample(rng: Rng): X;
  /** The log of the density, or of the probability of a count; -Infinity where `x` is impossible. */
  logDensity(x: X): number;
  readonly mean: X;
  readonly variance: X;
  /** `[min, max]`: the bounds of a draw. */
  readonly support: Support;
}

/** A distribution of one number, as `dist` makes them. */
export interface ScalarDistribution extends Distribution {
  /** The probability of a value at or below `x`. */
  cdf(x: number): number;
  /** The least value whose `cdf` reaches `p`. At 0 and 1 it gives the ends of the support. */
  quantile(p: number): number;
}
