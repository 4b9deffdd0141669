// What each distribution accepts. A check is one quick test, small enough to be inlined; only when
// that fails does `refuse` work out which argument is to blame.
import { invalid, isList } from "../base/check";
import { PompError } from "../base/errors";

export interface Rule {
  readonly expected: string;
  readonly holds: (value: number) => boolean;
  readonly hint?: string;
}

const isFinite = Number.isFinite;
const isWhole = Number.isSafeInteger;

export const REAL: Rule = { expected: "a finite number", holds: isFinite };
export const FROM_ZERO: Rule = {
  expected: "a finite number, at least 0",
  holds: (x) => x >= 0 && x < Infinity,
};
export const POSITIVE: Rule = {
  expected: "a finite number above 0",
  holds: (x) => x > 0 && x < Infinity,
};
const BOUND: Rule = { ...POSITIVE, hint: "Give the bounds themselves, and not their logarithms." };
const POSITIVE_OR_INFINITE: Rule = { expected: "a number above 0", holds: (x) => x > 0 };
const PROBABILITY: Rule = {
  expected: "a probability from 0 to 1",
  holds: (x) => x >= 0 && x <= 1,
  hint: "A rate becomes a probability as 1 - Math.exp(-rate * dt).",
};
export const SIZE: Rule = {
  expected: "a whole number from 0 to 2^53 - 1",
  holds: (x) => isWhole(x) && x >= 0,
  hint: "Keep counts whole, with Math.round in rinit for instance, and never take more from a state than it holds.",
};

const RULES = {
  uniform: { min: REAL, max: REAL },
  logUniform: { min: BOUND, max: BOUND },
  normal: { mean: REAL, sd: FROM_ZERO },
  logNormal: { meanlog: REAL, sdlog: FROM_ZERO },
  exponential: { rate: POSITIVE },
  gamma: { shape: FROM_ZERO, scale: FROM_ZERO },
  beta: { a: POSITIVE, b: POSITIVE },
  studentT: { df: POSITIVE_OR_INFINITE, location: REAL, scale: POSITIVE },
  poisson: { mean: FROM_ZERO },
  binomial: { size: SIZE, prob: PROBABILITY },
  negBinomial: { size: POSITIVE_OR_INFINITE, mu: FROM_ZERO },
  betaBinomial: { size: SIZE, prob: PROBABILITY, theta: POSITIVE },
  eulerMultinomial: { size: SIZE, dt: FROM_ZERO },
  gammaWhiteNoise: { sigma: FROM_ZERO, dt: FROM_ZERO },
};

export type DistributionName = keyof typeof RULES;

function demand(name: DistributionName, argument: string, rule: Rule, value: unknown): void {
  if (typeof value === "number" && rule.holds(value)) return;
  const hint = isFinite(value) ? rule.hint : undefined;
  throw invalid(`${name}'s ${argument}`, rule.expected, value, hint);
}

/** Throws for the first of `values` that breaks its rule. */
function refuse(name: DistributionName, ...values: unknown[]): void {
  Object.entries(RULES[name]).forEach(([argument, rule], i) => {
    demand(name, argument, rule, values[i]);
  });
}

export function checkUniform(min: number, max: number): void {
  if (!(isFinite(min) && isFinite(max) && min <= max && max - min < Infinity))
    refuseRange(min, max);
}

function refuseRange(min: number, max: number): never {
  refuse("uniform", min, max);
  throw invalid("uniform's max", `at least its min, ${min}, and a finite distance from it`, max);
}

export function checkLogUniform(min: number, max: number): void {
  if (isFinite(min) && isFinite(max) && min > 0 && max > min) return;
  refuse("logUniform", min, max);
  throw invalid("logUniform's max", `above its min, ${min}`, max);
}

export function checkNormal(mean: number, sd: number): void {
  if (!(isFinite(mean) && isFinite(sd) && sd >= 0)) refuse("normal", mean, sd);
}

export function checkLogNormal(meanlog: number, sdlog: number): void {
  if (!(isFinite(meanlog) && isFinite(sdlog) && sdlog >= 0)) refuse("logNormal", meanlog, sdlog);
}

export function checkExponential(rate: number): void {
  if (!(isFinite(rate) && rate > 0)) refuse("exponential", rate);
}

export function checkGamma(shape: number, scale: number): void {
  if (!(isFinite(shape) && isFinite(scale) && shape >= 0 && scale >= 0))
    refuse("gamma", shape, scale);
}

export function checkBeta(a: number, b: number): void {
  if (!(isFinite(a) && isFinite(b) && a > 0 && b > 0)) refuse("beta", a, b);
}

export function checkStudentT(df: number, location: number, scale: number): void {
  if (!(typeof df === "number" && df > 0 && isFinite(location) && isFinite(scale) && scale > 0)) {
    refuse("studentT", df, location, scale);
  }
}

export function checkPoisson(mean: number): void {
  if (!(isFinite(mean) && mean >= 0)) refuse("poisson", mean);
}

export function checkBinomial(size: number, prob: number): void {
  if (!(isWhole(size) && size >= 0 && typeof prob === "number" && prob >= 0 && prob <= 1)) {
    refuse("binomial", size, prob);
  }
}

export function checkNegBinomial(size: number, mu: number): void {
  if (!(typeof size === "number" && size > 0 && isFinite(mu) && mu >= 0))
    refuse("negBinomial", size, mu);
}

export function checkBetaBinomial(size: number, prob: number, theta: number): void {
  const probable = typeof prob === "number" && prob >= 0 && prob <= 1;
  if (!(isWhole(size) && size >= 0 && probable && isFinite(theta) && theta > 0)) {
    refuse("betaBinomial", size, prob, theta);
  }
}

export function checkEulerMultinomial(size: number, rates: ArrayLike<number>, dt: number): void {
  let total = isWhole(size) && size >= 0 && isFinite(dt) && dt >= 0 && isList(rates) ? 0 : NaN;
  for (let i = 0; total >= 0 && i < rates.length; i++) {
    const rate = rates[i];
    total += typeof rate === "number" && rate >= 0 ? rate : NaN;
  }
  if (!(total < Infinity)) refuseEulerMultinomial(size, rates, dt);
}

function refuseEulerMultinomial(size: number, rates: ArrayLike<number>, dt: number): never {
  refuse("eulerMultinomial", size, dt);
  for (let i = 0; isList(rates) && i < rates.length; i++) {
    demand("eulerMultinomial", `rates[${i}]`, FROM_ZERO, rates[i]);
  }
  throw invalid("eulerMultinomial's rates", "an array of numbers with a finite sum", rates);
}

export function checkGammaWhiteNoise(sigma: number, dt: number): void {
  if (!(isFinite(sigma) && isFinite(dt) && sigma >= 0 && dt >= 0))
    refuse("gammaWhiteNoise", sigma, dt);
}

/** The log density of an `x` that is not finite: NaN for a missing value, or else impossible. */
export function scoreNonFinite(name: DistributionName, x: unknown): number {
  if (typeof x !== "number") throw invalid(`the value scored by ${name}`, "a number", x);
  return Number.isNaN(x) ? NaN : -Infinity;
}

/** The log probability of an `x` that is no count. A fraction is more likely a slip than a datum. */
export function scoreNonCount(name: DistributionName, x: number): number {
  if (!isFinite(x)) return scoreNonFinite(name, x);
  if (Number.isInteger(x)) return -Infinity;
  throw new PompError(`${name} gives probabilities of whole numbers, not of ${x}`, {
    hint: "Round the value, or use a continuous distribution.",
  });
}
