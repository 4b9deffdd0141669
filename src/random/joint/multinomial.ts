import { invalid } from "../../base/check";
import { PompError } from "../../base/errors";
import { FROM_ZERO, SIZE } from "../arguments";
import type { JointFamily } from "./family";

/** What is prepared is the probabilities, scaled to add up to 1. */
export const multinomial: JointFamily<[size: number, probs: number[]], number[]> = {
  takes: { size: 0, probs: 1 },
  prepare: (_size, probs) => {
    const total = probs.reduce((sum, p) => sum + p, 0);
    return probs.map((p) => (p === 0 ? 0 : p / total));
  },
  rules: [
    {
      test: (_shares, size) => [size >= 0 && size < 2 ** 53 && size % 1 === 0 ? 0 : 1, size],
      error: (size) => invalid("multinomial's size", SIZE.expected, size, SIZE.hint),
    },
    {
      test: (_shares, _size, probs) => {
        const at = probs.findIndex((p) => !(p >= 0 && p < Infinity));
        return [at < 0 ? 0 : 1, at, probs.reduce((bad, p, i) => (i === at ? p : bad), 0)];
      },
      error: (at, p) => invalid(`multinomial's probs[${at}]`, FROM_ZERO.expected, p),
    },
    {
      test: (_shares, size, probs) => {
        const total = probs.reduce((sum, p) => sum + p, 0);
        return [total < Infinity && (total > 0 || size === 0) ? 0 : 1, total];
      },
      error: (total) => invalid("the sum of multinomial's probs", "finite and above 0", total),
    },
  ],
  sample: (rng, shares, size) => {
    // Summed from the end, since subtracting from 1 would cancel.
    const rests = shares.slice();
    for (let i = shares.length - 2; i >= 0; i--) rests[i] += rests[i + 1];
    let left = size;
    return shares.map((p, i) => {
      const taken = i === shares.length - 1 ? left : rng.binomial(left, p === 0 ? 0 : p / rests[i]);
      left -= taken;
      return taken;
    });
  },
  scalar: "poisson",
  valueRule: {
    test: (x) => {
      const fraction = x.reduce((found, count) => (Math.abs(count % 1) > 0 ? count : found), 0);
      return [fraction === 0 ? 0 : 1, fraction];
    },
    error: (x) =>
      new PompError(`multinomial gives probabilities of whole numbers, not of ${x}`, {
        hint: "Round the value, or use dirichlet for proportions.",
      }),
  },
  // Independent Poisson counts, given their sum. Those that are missing make one count together.
  logDensity: (x, score, _prepare, shares, size) => {
    let [log, left, unseen, seen] = [0, size, 0, 0];
    for (let i = 0; i < x.length; i++) {
      if (Number.isNaN(x[i])) unseen += shares[i];
      else {
        log += score(x[i], size * shares[i]);
        left -= x[i];
        seen++;
      }
    }
    if (log === -Infinity) return log;
    return seen === 0 ? 0 : Math.min(0, log + score(left, size * unseen) - score(size, size));
  },
  mean: (shares, size) => shares.map((p) => size * p),
  variance: (shares, size) => shares.map((p) => size * p * (1 - p)),
  covariance: (shares, size) =>
    shares.map((p, i) => shares.map((q, j) => (i === j ? size * p * (1 - p) : 0 - size * (p * q)))),
  support: (size) => [0, size],
};
