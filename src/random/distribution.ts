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
