import { invalid } from "../../base/check";
import { PompError } from "../../base/errors";
import { REAL } from "../arguments";
import type { JointFamily } from "./family";

/**
 * What is prepared is the Cholesky factor, in rows that end at the diagonal. A variable that the
 * earlier ones explain has 0 there, and NaN marks a matrix that is no covariance.
 */
export const mvNormal: JointFamily<[mean: number[], covariance: number[][]], number[][]> = {
  takes: { mean: 1, covariance: 2 },
  prepare: (_mean, covariance) => {
    const sds = covariance.map((row, i) => Math.sqrt(row[i]));
    const root = covariance.map((row, i) => row.slice(0, i + 1));
    // The inner loops have no branches, which keeps the compiled code short.
    const [inverses, strays] = [sds.map(() => 0), sds.map(() => 0)];
    for (let i = 0; i < root.length; i++) {
      const row = root[i];
      let [left, stray] = [row[i], 0];
      for (let j = 0; j < i; j++) {
        let rest = row[j];
        for (let k = 0; k < j; k++) rest -= row[k] * root[j][k];
        row[j] = rest * inverses[j];
        left -= row[j] * row[j];
        // Nothing can covary with what is left of a variable that is explained.
        stray += Math.abs(rest) * strays[j];
      }
      // The bounds allow for rounding in a singular matrix.
      const isFree = left > 1e-12 * row[i];
      const isSound = left >= -1e-8 * row[i] && stray <= 1e-5 * sds[i];
      row[i] = isSound ? (isFree ? Math.sqrt(left) : 0) : NaN;
      inverses[i] = isFree ? 1 / row[i] : 0;
      strays[i] = isFree ? 0 : 1 / Math.max(sds[i], 1e-150);
    }
    return root;
  },
  rules: [
    {
      test: (_root, mean) => {
        const at = mean.findIndex((m) => !Number.isFinite(m));
        return [at < 0 ? 0 : 1, at, mean.reduce((bad, m, i) => (i === at ? m : bad), 0)];
      },
      error: (at, m) => invalid(`mvNormal's mean[${at}]`, REAL.expected, m),
    },
    {
      test: (_root, _mean, covariance) => {
        const variances = covariance.map((row, i) => row[i]);
        const at = variances.findIndex((v) => !(v >= 0 && v < Infinity));
        return [at < 0 ? 0 : 1, at, variances.reduce((bad, v, i) => (i === at ? v : bad), 0)];
      },
      error: (i, v) =>
        invalid(`mvNormal's covariance[${i}][${i}]`, "a finite variance, at least 0", v),
    },
    {
      test: (_root, _mean, covariance) => {
        const slacks = covariance.map((row, i) => 1e-4 * Math.sqrt(row[i]));
        let [row, column, below, above] = [0, 0, 0, 0];
        for (let i = 0; i < covariance.length; i++) {
          for (let j = 0; j < i; j++) {
            const [a, b] = [covariance[i][j], covariance[j][i]];
            if (!(Math.abs(a - b) <= slacks[i] * slacks[j]))
              [row, column, below, above] = [i, j, a, b];
          }
        }
        return [row > 0 ? 1 : 0, row, column, below, above];
      },
      error: (i, j, below, above) => {
        const [one, other] = [`covariance[${i}][${j}]`, `covariance[${j}][${i}]`];
        if (!Number.isFinite(below)) return invalid(`mvNormal's ${one}`, REAL.expected, below);
        if (!Number.isFinite(above)) return invalid(`mvNormal's ${other}`, REAL.expected, above);
        return new PompError(
          `mvNormal's covariance is not symmetric: ${other} is ${above}, but ${one} is ${below}`,
        );
      },
    },
    {
      test: (root) => {
        const at = root.findIndex((row, i) => Number.isNaN(row[i]));
        return [at < 0 ? 0 : 1, at];
      },
      error: (at) =>
        new PompError("mvNormal's covariance is not positive semidefinite", {
          hint: `No variables can have the covariances of rows 0 to ${at}. Check that each correlation lies from -1 to 1, and that they agree with each other.`,
        }),
    },
  ],
  sample: (rng, root, mean) => {
    const noise = mean.map(() => rng.normal());
    return root.map((row, i) => mean[i] + row.reduce((sum, entry, k) => sum + entry * noise[k], 0));
  },
  scalar: "normal",
  // The product of each element's density given the earlier ones.
  logDensity: (x, score, prepare, whole, mean, covariance) => {
    const given = (root: number[][]): number => {
      const noise = x.map(() => 0);
      let log = 0;
      for (let i = 0; i < x.length; i++) {
        let rest = Number.isNaN(x[i]) ? 0 : x[i] - mean[i];
        for (let k = 0; k < i; k++) rest -= root[i][k] * noise[k];
        const sd = root[i][i];
        if (sd > 0) {
          noise[i] = rest / sd;
          log += score(rest, 0, sd);
        } else if (!Number.isNaN(x[i])) {
          log += Math.abs(rest) <= 1e-5 * Math.sqrt(covariance[i][i]) ? Infinity : -Infinity;
        }
      }
      return Number.isNaN(log) ? -Infinity : log;
    };
    if (!x.some((value) => Number.isNaN(value))) return given(whole);
    const kept = x.map((value) => (Number.isNaN(value) ? 0 : 1));
    const seen = covariance.map((row, i) =>
      row.slice(0, i + 1).map((entry, j) => entry * kept[i] * kept[j]),
    );
    return given(prepare(mean, seen));
  },
  mean: (_root, mean) => mean.slice(),
  variance: (_root, _mean, covariance) => covariance.map((row, i) => row[i]),
  covariance: (_root, _mean, covariance) =>
    covariance.map((row, i) => row.map((entry, j) => (j <= i ? entry : covariance[j][i]))),
  support: () => [-Infinity, Infinity],
};
