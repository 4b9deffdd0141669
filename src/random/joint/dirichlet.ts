import { invalid } from "../../base/check";
import { POSITIVE } from "../arguments";
import type { JointFamily } from "./family";

/** What is prepared is the sum of `alpha`. */
export const dirichlet: JointFamily<[alpha: number[]], number> = {
  takes: { alpha: 1 },
  prepare: (alpha) => alpha.reduce((sum, a) => sum + a, 0),
  rules: [
    {
      test: (_total, alpha) => {
        const at = alpha.findIndex((a) => !(a > 0 && a < Infinity));
        return [at < 0 ? 0 : 1, at, alpha.reduce((bad, a, i) => (i === at ? a : bad), 0)];
      },
      error: (at, a) => invalid(`dirichlet's alpha[${at}]`, POSITIVE.expected, a),
    },
    {
      test: (total) => [total < Infinity ? 0 : 1, total],
      error: (total) => invalid("the sum of dirichlet's alpha", "finite", total),
    },
  ],
  // Gamma variates over their sum. Those of small shape underflow, so they are held as logarithms,
  // times a `unit` that keeps one of them finite however small the shapes are.
  sample: (rng, total, alpha) => {
    const unit = Math.min(1, total);
    const logs = alpha.map((a) => {
      const log = unit * Math.log(rng.gamma(a < 1 ? a + 1 : a));
      return a < 1 ? log - rng.exponential() * (unit / a) : log;
    });
    const top = logs.reduce((most, log) => Math.max(most, log), -Infinity);
    const weights = logs.map((log) => Math.exp((log - top) / unit));
    const sum = weights.reduce((all, weight) => all + weight, 0);
    // At exactly 0 the density would be infinite.
    return weights.map((weight) => Math.max(weight / sum, 1e-300));
  },
  scalar: "gamma",
  // Independent gamma variates, given their sum. Those that are missing make one share together.
  logDensity: (x, score, _prepare, total, alpha) => {
    const [scale, slack] = [1 / Math.max(1, total), 1e-8];
    let [log, left, unseen, seen] = [0, 1, 0, 0];
    for (let i = 0; i < x.length; i++) {
      if (Number.isNaN(x[i])) unseen += alpha[i];
      else {
        log += score(x[i], alpha[i], scale);
        left -= x[i];
        seen++;
      }
    }
    if (seen === 0) return 0;
    if (!(left >= -slack && (unseen > 0 || left <= slack))) return -Infinity;
    if (unseen > 0) log += score(Math.max(0, left), unseen, scale);
    // One share may be impossible while another has an infinite density.
    return Number.isNaN(log) ? -Infinity : log - score(1, total, scale);
  },
  mean: (total, alpha) => alpha.map((a) => a / total),
  variance: (total, alpha) => alpha.map((a) => ((a / total) * ((total - a) / total)) / (total + 1)),
  covariance: (total, alpha) =>
    alpha.map((a, i) =>
      alpha.map((b, j) => ((a / total) * ((i === j ? total - a : -b) / total)) / (total + 1)),
    ),
  support: () => [0, 1],
};
