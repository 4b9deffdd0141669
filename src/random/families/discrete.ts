import { invalid, isList } from "../../base/check";
import { logRatio } from "../../numeric/special";
import {
  checkBetaBinomial,
  checkBinomial,
  checkEulerMultinomial,
  checkNegBinomial,
  checkPoisson,
  scoreNonCount,
} from "../arguments";
import { multinomial } from "../joint/multinomial";
import { logBinomial, logPoisson } from "../saddle-point";
import { sumFrom } from "../samplers/euler-multinomial";
import { chanceOfLeaving } from "../samplers/hazard";
import type { Family } from "./family";

function isCount(x: number): boolean {
  return Number.isInteger(x) && x >= 0;
}

export const poisson: Family = {
  discrete: true,
  sample: (rng, mean) => rng.poisson(mean),
  logDensity(x, mean) {
    checkPoisson(mean);
    return isCount(x) ? logPoisson(x, mean) : scoreNonCount("poisson", x);
  },
  mean(mean) {
    checkPoisson(mean);
    return mean;
  },
  variance: (mean) => poisson.mean(mean),
  support: () => [0, Infinity],
};

export const binomial: Family = {
  discrete: true,
  sample: (rng, size, prob) => rng.binomial(size, prob),
  logDensity(x, size, prob) {
    checkBinomial(size, prob);
    if (!isCount(x) || x > size) return scoreNonCount("binomial", x);
    return logBinomial(x, size - x, prob, 1 - prob);
  },
  mean(size, prob) {
    checkBinomial(size, prob);
    return size * prob;
  },
  variance: (size, prob) => binomial.mean(size, prob) * (1 - prob),
  support: (size) => [0, size],
};

function logNegBinomial(x: number, size: number, mu: number): number {
  return logBinomial(x, size, mu / (size + mu), size / (size + mu)) + logRatio(size, size + x);
}

/** Up to this count and size, a difference of logarithms leaves eleven decimal places. */
const LARGEST_PLAIN = 20_000;
const CENTRES = 1024;
/** For each of some recent counts: itself, its size, and the value of `atCentre`. */
const centres = new Float64Array(3 * CENTRES);

/** The log probability at a mean of `x + 1`. All particles score the same counts, so it is kept. */
function atCentre(x: number, size: number): number {
  const at = 3 * (x & (CENTRES - 1));
  if (centres[at] !== x || centres[at + 1] !== size) {
    // The count goes in last, so that an interrupt leaves no entry half made.
    centres[at] = NaN;
    centres[at + 2] = logNegBinomial(x, size, x + 1);
    centres[at + 1] = size;
    centres[at] = x;
  }
  return centres[at + 2];
}

export const negBinomial: Family = {
  discrete: true,
  sample: (rng, size, mu) => rng.negBinomial(size, mu),
  logDensity(x, size, mu) {
    checkNegBinomial(size, mu);
    if (!isCount(x)) return scoreNonCount("negBinomial", x);
    if (size === Infinity) return logPoisson(x, mu);
    const isPlain =
      x <= LARGEST_PLAIN && size <= LARGEST_PLAIN && size > 1e-3 && mu > 1e-3 && mu < 1e100;
    if (!isPlain) return logNegBinomial(x, size, mu);
    const centre = x + 1;
    return (
      atCentre(x, size) +
      x * Math.log(mu / centre) -
      (x + size) * Math.log((mu + size) / (centre + size))
    );
  },
  mean(size, mu) {
    checkNegBinomial(size, mu);
    return mu;
  },
  variance: (size, mu) => negBinomial.mean(size, mu) * (1 + mu / size),
  support: () => [0, Infinity],
};

export const betaBinomial: Family = {
  discrete: true,
  sample: (rng, size, prob, theta) => rng.betaBinomial(size, prob, theta),
  logDensity(x, size, prob, theta) {
    checkBetaBinomial(size, prob, theta);
    if (!isCount(x) || x > size) return scoreNonCount("betaBinomial", x);
    const y = size - x;
    const a = prob * theta;
    const b = (1 - prob) * theta;
    if (a === 0 || b === 0) return logBinomial(x, y, prob, 1 - prob);
    // Likelihood times prior over posterior, which holds at any probability. At the posterior's
    // mean none of the three is needlessly large.
    const p = (a + x) / (theta + size);
    const q = (b + y) / (theta + size);
    const kernels =
      logBinomial(x, y, p, q) + logBinomial(a, b, p, q) - logBinomial(a + x, b + y, p, q);
    return kernels + logRatio(a, a + x) + logRatio(b, b + y) - logRatio(theta, theta + size);
  },
  mean(size, prob, theta) {
    checkBetaBinomial(size, prob, theta);
    return size * prob;
  },
  variance: (size, prob, theta) =>
    betaBinomial.mean(size, prob, theta) * (1 - prob) * ((theta + size) / (theta + 1)),
  support: (size) => [0, size],
};

/** The chance that one individual leaves by each route. */
function routeChances(size: number, rates: ArrayLike<number>, dt: number): number[] {
  checkEulerMultinomial(size, rates, dt);
  const total = sumFrom(rates, 0);
  return Array.from(rates, (rate) =>
    rate === 0 ? 0 : (rate / total) * chanceOfLeaving(total * dt),
  );
}

export const eulerMultinomial: Family<
  [size: number, rates: ArrayLike<number>, dt: number],
  number[]
> = {
  discrete: true,
  sample: (rng, size, rates, dt) => rng.eulerMultinomial(size, rates, dt),
  logDensity(x, size, rates, dt) {
    checkEulerMultinomial(size, rates, dt);
    if (!isList(x) || x.length !== rates.length) {
      throw invalid(
        "the value scored by eulerMultinomial",
        "an array with a count for each rate",
        x,
      );
    }
    let log = 0;
    for (const count of x) if (!isCount(count)) log += scoreNonCount("eulerMultinomial", count);
    if (log !== 0) return log;
    let leaving = sumFrom(x, 0);
    if (leaving > size) return -Infinity;
    const hazard = sumFrom(rates, 0) * dt;
    // The chance of staying underflows long before its logarithm does, so it is taken in two parts.
    const first = Math.min(hazard, 700);
    log = logBinomial(leaving, size - leaving, chanceOfLeaving(first), Math.exp(-first));
    if (leaving < size) log -= (size - leaving) * (hazard - first);
    for (let i = 0; leaving > 0 && log > -Infinity; i++) {
      const rest = sumFrom(rates, i);
      leaving -= x[i];
      log += logBinomial(x[i], leaving, rates[i] / rest, sumFrom(rates, i + 1) / rest);
    }
    return log;
  },
  mean: (size, rates, dt) => routeChances(size, rates, dt).map((p) => size * p),
  variance: (size, rates, dt) => routeChances(size, rates, dt).map((p) => size * p * (1 - p)),
  covariance: (size, rates, dt) => multinomial.covariance(routeChances(size, rates, dt), size, []),
  support: (size) => [0, size],
};
