import {
  checkBeta,
  checkBetaBinomial,
  checkBinomial,
  checkEulerMultinomial,
  checkExponential,
  checkGamma,
  checkGammaWhiteNoise,
  checkLogNormal,
  checkLogUniform,
  checkNegBinomial,
  checkNormal,
  checkPoisson,
  checkStudentT,
  checkUniform,
} from "./arguments";
import { nextUniform } from "./bits";
import { drawJoint } from "./joint/families";
import { type Seed, stateAt } from "./keys";
import { logBetween } from "./log-span";
import { drawBinomial, drawPoisson } from "./samplers/counts";
import { type Counts, drawEulerMultinomial } from "./samplers/euler-multinomial";
import { drawExponential } from "./samplers/exponential";
import { drawBeta, drawGamma, drawStudentT } from "./samplers/gamma";
import { drawOffspring, hasFewOffspring } from "./samplers/negative-binomial";
import { drawNormal } from "./samplers/normal";

/**
 * A stream of random numbers: the second argument of a model's components, or the result of
 * `createRng`. Every sampler is exact, and takes the arguments of its namesake in `dist`.
 *
 * @example
 * const rng = createRng(1);
 * rng.binomial(100, 0.3) + rng.normal(0, 2);
 */
export class Rng {
  /** @internal All that the stream's future depends on. */
  readonly state: Int32Array;

  /** @internal */
  constructor(state: Int32Array) {
    this.state = state;
  }

  /** A number between `min` and `max`. With the defaults it is never exactly 0 or 1. */
  uniform(min = 0, max = 1): number {
    checkUniform(min, max);
    return min + (max - min) * nextUniform(this.state);
  }

  /** A number between `min` and `max` whose logarithm is uniform. */
  logUniform(min: number, max: number): number {
    checkLogUniform(min, max);
    return logBetween(min, max, nextUniform(this.state));
  }

  /** A normal variate. `sd` is the standard deviation. */
  normal(mean = 0, sd = 1): number {
    checkNormal(mean, sd);
    return mean + sd * drawNormal(this.state);
  }

  /** A number whose logarithm is normal, with mean `meanlog` and standard deviation `sdlog`. */
  logNormal(meanlog = 0, sdlog = 1): number {
    checkLogNormal(meanlog, sdlog);
    return Math.exp(meanlog + sdlog * drawNormal(this.state));
  }

  /** A waiting time with mean `1 / rate`. */
  exponential(rate = 1): number {
    checkExponential(rate);
    return drawExponential(this.state) / rate;
  }

  /** A gamma variate with mean `shape * scale`. */
  gamma(shape: number, scale = 1): number {
    checkGamma(shape, scale);
    return scale * drawGamma(this.state, shape);
  }

  /** A beta variate with mean `a / (a + b)`. */
  beta(a: number, b: number): number {
    checkBeta(a, b);
    return drawBeta(this.state, a, b);
  }

  /** `location + scale * T`, where `T` has Student's distribution with `df` degrees of freedom. */
  studentT(df: number, location = 0, scale = 1): number {
    checkStudentT(df, location, scale);
    return location + scale * drawStudentT(this.state, df);
  }

  /** A Poisson count. */
  poisson(mean: number): number {
    checkPoisson(mean);
    return drawPoisson(this.state, mean);
  }

  /** The number of successes in `size` trials, each of probability `prob`. */
  binomial(size: number, prob: number): number {
    checkBinomial(size, prob);
    return drawBinomial(this.state, size, prob);
  }

  /** A count with mean `mu` and variance `mu + mu² / size`. */
  negBinomial(size: number, mu: number): number {
    checkNegBinomial(size, mu);
    if (hasFewOffspring(size, mu)) return drawOffspring(this.state, size, mu);
    const mean = size === Infinity ? mu : mu * (drawGamma(this.state, size) / size);
    return this.poisson(mean);
  }

  /** A binomial count whose probability is drawn from `beta(prob * theta, (1 - prob) * theta)`. */
  betaBinomial(size: number, prob: number, theta: number): number {
    checkBetaBinomial(size, prob, theta);
    return drawBinomial(this.state, size, drawBeta(this.state, prob * theta, (1 - prob) * theta));
  }

  /** How many of `size` individuals leave by each route within `dt`, at the competing `rates`. */
  eulerMultinomial(size: number, rates: ArrayLike<number>, dt: number): number[] {
    const counts: number[] = [];
    eulerMultinomialInto(this, size, rates, dt, counts);
    return counts;
  }

  /** How many of `size` individuals fall in each class. `probs` are scaled to add up to 1. */
  multinomial(size: number, probs: ArrayLike<number>): number[] {
    return drawJoint(this, "multinomial", size, probs);
  }

  /** Shares that add up to 1, with means in proportion to `alpha`. */
  dirichlet(alpha: ArrayLike<number>): number[] {
    return drawJoint(this, "dirichlet", alpha);
  }

  /** Normal variates with these means, and this covariance matrix as an array of rows. */
  mvNormal(mean: ArrayLike<number>, covariance: ArrayLike<ArrayLike<number>>): number[] {
    return drawJoint(this, "mvNormal", mean, covariance);
  }

  /** An increment of gamma white noise, with mean `dt` and variance `sigma² * dt`. */
  gammaWhiteNoise(sigma: number, dt: number): number {
    checkGammaWhiteNoise(sigma, dt);
    const shape = dt / (sigma * sigma);
    return shape < Infinity ? sigma * (sigma * drawGamma(this.state, shape)) : dt;
  }
}

/** `rng.eulerMultinomial` without allocation: the same counts go to `out`, which is not `rates`. */
export function eulerMultinomialInto(
  rng: Rng,
  size: number,
  rates: ArrayLike<number>,
  dt: number,
  out: Counts,
): void {
  checkEulerMultinomial(size, rates, dt);
  drawEulerMultinomial(rng.state, size, rates, dt, out);
}

/**
 * A generator of random numbers. One seed, a number or a string, always gives the same numbers.
 * It is xoshiro128++ (Blackman and Vigna 2021), which is not fit for cryptography.
 *
 * @example
 * const rng = createRng("first try");
 * [rng.uniform(), rng.poisson(4), dist.gamma(2, 3).sample(rng)];
 */
export function createRng(seed: Seed): Rng {
  return new Rng(stateAt(seed, []));
}
