import { PompError } from "../../base/errors";
import { formatNumber } from "../../base/text";
import { formatTime } from "../../model/calendar";
import type { Model } from "../../model/types";
import { concatenate } from "../../numeric/concatenate";
import { semidefiniteRoot, covarianceRoot } from "../../numeric/covariance-root";
import { dot } from "../../numeric/linalg";
import { removeParts } from "../../numeric/orthogonalise";
import { LOG_SQRT_2PI } from "../../numeric/special";

/** Below this share of its variance, what the others leave of an observable may be rounding. */
export const REDUNDANT = 1e-12;
/** The same, where the variances come as exact roots and not from an ensemble. */
export const REDUNDANT_ROOT = 1e-24;
/** Below this share, rounding spoils what is left even of a root. */
const UNRELIABLE = 1e-27;

/**
 * The normal distribution of one row of the data, given the rows before it. Its covariance is never
 * formed, since a small measurement error would be lost in the sum with a vague state's variance.
 */
export interface Prediction {
  /** One entry for each observable of the data; NaN for one that the model leaves out. */
  readonly mean: ArrayLike<number>;
  /** For each observable, how it depends on the independent standard normals behind the states. */
  readonly signal: readonly Float64Array[];
  /** The covariance of the measurement noise, row after row. */
  readonly noise: ArrayLike<number>;
}

/** What one row adds to its prediction. */
export interface Innovation {
  /** The observables that take part in the update. */
  readonly used: readonly number[];
  /** The Cholesky factor of their covariance. */
  readonly lower: Float64Array;
  /** Their prediction errors, after `lower` has made them independent with variance 1. */
  readonly whitened: Float64Array;
  /** How each of those depends on the normals behind the states, and then on those of the noise. */
  readonly directions: readonly Float64Array[];
  readonly logLik: number;
}

/** The rows and columns `kept` of an `n` by `n` matrix. */
export function submatrix(
  matrix: ArrayLike<number>,
  n: number,
  kept: readonly number[],
): Float64Array {
  return Float64Array.from(kept.flatMap((a) => kept.map((b) => matrix[a * n + b])));
}

/** The rows of a triangular root of an `n` by `n` covariance matrix, which may be singular. */
export function rootRows(matrix: Float64Array, n: number): Float64Array[] {
  const root = semidefiniteRoot(matrix, n) ?? covarianceRoot(matrix, n);
  return Array.from({ length: n }, (_, i) => root.subarray(i * n, (i + 1) * n));
}

/** An observable is left out if the others explain all but a share of its variance. */
export interface Redundancy {
  /** The share for one that has no measurement noise of its own. */
  readonly exact: number;
  /** The share for any other. */
  readonly noisy: number;
}

/** Scores the rows of a model's data, each by the observables that it has. */
export function rowScorer(
  { obs, times, calendar }: Model,
  redundancy: Redundancy,
  warn: (text: string) => void,
): (k: number, prediction: Prediction) => Innovation {
  const told = new Set<string>();
  function warnOnce(topic: string, text: string): void {
    if (!told.has(topic)) warn(text);
    told.add(topic);
  }

  return (k, { mean, signal, noise }) => {
    const place = (j: number): string =>
      `"${obs.names[j]}" at time ${formatTime(times[k], calendar)}`;
    const error = (j: number): number => obs.values[j][k] - mean[j];
    const seen = obs.names.map((_, j) => j).filter((j) => !Number.isNaN(error(j)));
    const noiseRoot = rootRows(submatrix(noise, obs.names.length, seen), seen.length);
    const largest = Math.max(...seen.flatMap((j) => [obs.values[j][k], mean[j]].map(Math.abs)));
    const [used, rows, errors]: [number[], number[][], number[]] = [[], [], []];
    const directions: Float64Array[] = [];
    let logLik = 0;

    seen.forEach((j, a) => {
      const rest = concatenate([signal[j], noiseRoot[a]]);
      const variance = dot(rest, rest);
      checkSpread(variance, error(j), () => place(j));
      const parts = removeParts(rest, directions);
      const unexplained = error(j) - dot(parts, Float64Array.from(errors));
      const left = dot(rest, rest);
      const share = noiseRoot[a][a] > 0 ? redundancy.noisy : redundancy.exact;
      if (left > share * variance) {
        const sd = Math.sqrt(left);
        used.push(j);
        rows.push([...parts, sd]);
        errors.push(unexplained / sd);
        directions.push(rest.map((entry) => entry / sd));
        logLik -= (unexplained / sd) ** 2 / 2 + Math.log(sd) + LOG_SQRT_2PI;
        if (left > UNRELIABLE * variance) return;
        return warnOnce(
          "unreliable",
          `The prediction of ${place(j)} is so vague beside its noise that rounding may spoil the result. Give the states a smaller variance at the start.`,
        );
      }
      // The data themselves may have been rounded, to about six digits.
      const rounding = 10 * Math.sqrt(REDUNDANT * Math.min(variance, largest ** 2));
      if (Math.abs(unexplained) <= Math.max(10 * Math.sqrt(share * variance), rounding)) {
        return warnOnce(
          "redundant",
          `${place(j)} is fixed by the other observables. Here and at any other such time, it is left out.`,
        );
      }
      logLik = -Infinity;
      warnOnce(
        "impossible",
        `The log likelihood is -Infinity: the model allows ${place(j)} only the value ` +
          `${formatNumber(obs.values[j][k] - unexplained, 10)}, but it is ${obs.values[j][k]}.`,
      );
    });
    const lower = new Float64Array(used.length ** 2);
    rows.forEach((row, a) => lower.set(row, a * used.length));
    return { used, lower, whitened: Float64Array.from(errors), directions, logLik };
  };
}

function checkSpread(variance: number, error: number, place: () => string): void {
  if (!(variance < Infinity && Number.isFinite(error))) {
    throw new PompError(`the prediction of ${place()} is not finite`, {
      details: [`error: ${error}`, `variance: ${variance}`],
      hint: "Look for states that grow without bound, or a measurement with no finite variance.",
    });
  }
  if (variance > 0 || error !== 0) return;
  throw new PompError(`the likelihood of ${place()} is infinite`, {
    hint: "It is predicted exactly, with variance 0. Keep the measurement's variance above 0.",
  });
}
