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

/**
 * The type of an optional method that can be called without a check. Notebook cells have no strict
 * null checks, so there it is `F`. Under strict null checks only `any` allows that call.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Unchecked<F> = undefined extends number ? F : any;

/**
 * A distribution of one number. Those that `dist` makes always have `cdf` and `quantile`. The type
 * leaves them optional, so that a variable that holds one can be given a user's own distribution.
 */
export interface ScalarDistribution extends Distribution {
  /** The probability of a value at or below `x`. */
  cdf?: Unchecked<(x: number) => number>;
  /** The least value whose `cdf` reaches `p`. At 0 and 1 it gives the ends of the support. */
  quantile?: Unchecked<(p: number) => number>;
}

/** A distribution of a whole array. Its `support` holds for each element. */
export interface JointDistribution extends Distribution<number[]> {
  /** An element that is NaN is missing, and the density is then that of the others. */
  logDensity(x: ArrayLike<number>): number;
  /** The covariance of each pair of elements, as an array of rows. */
  readonly covariance: number[][];
}

/** That of `eulerMultinomial`. Its `covariance` is always there, and optional only as `cdf` is. */
export interface ExitsDistribution extends Distribution<number[]> {
  readonly covariance?: Unchecked<number[][]>;
}
