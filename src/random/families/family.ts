import type { Support } from "../distribution";
import type { Rng } from "../rng";

/**
 * One kind of distribution as plain functions of its arguments, so that generated code needs no
 * object. Each function applies the defaults of `dist` and checks the arguments.
 */
export interface Family<Args extends unknown[] = number[], X = number> {
  readonly discrete: boolean;
  sample(rng: Rng, ...args: Args): X;
  logDensity(x: X, ...args: Args): number;
  mean(...args: Args): X;
  variance(...args: Args): X;
  /** For a draw of several numbers. */
  covariance?(...args: Args): number[][];
  /** Does not check its arguments. */
  support(...args: Args): Support;
}
