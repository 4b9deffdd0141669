import type { DistributionName } from "../arguments";
import {
  beta,
  exponential,
  gamma,
  gammaWhiteNoise,
  logNormal,
  logUniform,
  normal,
  studentT,
  uniform,
} from "./continuous";
import { betaBinomial, binomial, eulerMultinomial, negBinomial, poisson } from "./discrete";

export type { DistributionName };

/** `FAMILIES.poisson.logDensity(x, mean)` has the bits of `dist.poisson(mean).logDensity(x)`. */
export const FAMILIES = Object.freeze({
  uniform,
  logUniform,
  normal,
  logNormal,
  exponential,
  gamma,
  beta,
  studentT,
  poisson,
  binomial,
  negBinomial,
  betaBinomial,
  eulerMultinomial,
  gammaWhiteNoise,
} satisfies Record<DistributionName, unknown>);
