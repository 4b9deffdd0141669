// Each family's distribution function, as log odds. runtime/cumulative has the same in C.
import { betaOdds, gammaOdds, logChance, normalOdds, oddsOf } from "../../numeric/log-odds";
import { logRatio } from "../../numeric/special";
import type { DistributionName } from "../arguments";
import { betaBinomial } from "../families/discrete";
import { logSpan } from "../log-span";

export type ScalarName = Exclude<DistributionName, "eulerMultinomial">;

/** For a distribution that has shrunk to the one point `at`. */
const pointOdds = (x: number, at: number): number => (x < at ? -Infinity : Infinity);

function normal(x: number, mean: number, sd: number): number {
  return sd === 0 ? pointOdds(x, mean) : normalOdds((x - mean) / sd);
}

function gamma(x: number, shape: number, scale: number): number {
  return shape === 0 || scale === 0 ? Infinity : gammaOdds(x / scale, shape);
}

/** Beyond this the tail of Student's t is a power law to rounding, and a square may overflow. */
const POWER_LAW = 1e100;

function studentT(x: number, df: number, location: number, scale: number): number {
  if (df === Infinity || x === location) return normal(x, location, scale);
  const far = Math.abs(x - location) / scale / Math.sqrt(df);
  const square = Math.min(far, POWER_LAW) ** 2;
  const both = logChance(betaOdds(1 / (1 + square), square / (1 + square), df / 2, 0.5));
  const odds = oddsOf(both - Math.LN2 - df * Math.log(Math.max(1, far / POWER_LAW)));
  return x < location ? odds : -odds;
}

function poisson(k: number, mean: number): number {
  return -gammaOdds(mean, k + 1);
}

function binomial(k: number, size: number, prob: number): number {
  return -betaOdds(prob, 1 - prob, k + 1, size - k);
}

/** The log of the sum of a beta-binomial's probabilities from `k` to the end that `step` leads to. */
function logSumFrom(k: number, step: 1 | -1, size: number, prob: number, theta: number): number {
  const [a, b] = step > 0 ? [prob * theta, (1 - prob) * theta] : [(1 - prob) * theta, prob * theta];
  let [log, sum, term] = [betaBinomial.logDensity(k, size, prob, theta), 1, 1];
  for (let i = step > 0 ? k : size - k; i < size; i++) {
    sum += term *= ((size - i) / (i + 1)) * ((a + i) / (b + (size - i - 1)));
    if (sum > 1e100) [log, term, sum] = [log + Math.log(sum), term / sum, 1];
  }
  return log + Math.log(sum);
}

/**
 * The log odds of a value at or below `x`, which is in the support, below its top, and whole for a
 * count. The arguments have been checked.
 */
export const ODDS: Record<ScalarName, (x: number, a: number, b: number, c: number) => number> = {
  uniform: (x, min, max) => logRatio(x - min, max - x),
  logUniform: (x, min, max) => logRatio(logSpan(min, x), logSpan(x, max)),
  normal,
  logNormal: (x, meanlog, sdlog) =>
    sdlog === 0 ? pointOdds(x, Math.exp(meanlog)) : normal(Math.log(x), meanlog, sdlog),
  exponential: (x, rate) => -oddsOf(-rate * x),
  gamma,
  beta: (x, a, b) => betaOdds(x, 1 - x, a, b),
  studentT,
  gammaWhiteNoise(x, sigma, dt) {
    const scale = sigma * sigma;
    return dt / scale < Infinity ? gamma(x, dt / scale, scale) : pointOdds(x, dt);
  },
  poisson,
  binomial,
  negBinomial: (k, size, mu) =>
    size === Infinity
      ? poisson(k, mu)
      : betaOdds(size / (size + mu), mu / (size + mu), size, k + 1),
  betaBinomial(k, size, prob, theta) {
    if (prob * theta === 0 || (1 - prob) * theta === 0) return binomial(k, size, prob);
    // The side with fewer terms is enough, unless it holds nearly all of the probability.
    const step = 2 * k < size ? -1 : 1;
    const near = logSumFrom(step < 0 ? k : k + 1, step, size, prob, theta);
    if (near < -0.1) return -step * oddsOf(near);
    return -step * (near - logSumFrom(step < 0 ? k + 1 : k, step < 0 ? 1 : -1, size, prob, theta));
  },
};
