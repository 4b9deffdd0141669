import type { Rng } from "./rng";

/** A probability distribution. */
export interface Distribution<X = number> {
  sample(rng: Rng): X;
  logDensity(x: X): number;
}
