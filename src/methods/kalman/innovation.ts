import { PompError } from "../../base/errors";
import { formatNumber } from "../../base/text";
import { formatTime } from "../../model/calendar";
import type { Model } from "../../model/types";
import { choleskyRows, dot, solveLower } from "../../numeric/linalg";
import { LOG_SQRT_2PI } from "../../numeric/special";

/** With less than this share of its variance left, an observable is fixed by the others. */
export const REDUNDANT = 1e-12;

/** The normal distribution of one row of the data, given the rows before it. */
export interface Prediction {
  /** One entry for each observable of the data; NaN for one that the model leaves out. */
  readonly mean: ArrayLike<number>;
  /** Row after row. */
  readonly covariance: ArrayLike<number>;
}

/** What one row adds to its prediction. */
export interface Innovation {
  /** The observables that take part in the update. */
  readonly used: readonly number[];
  /** The Cholesky factor of their covariance. */
  readonly lower: Float64Array;
  /** Their prediction errors, after `lower` has made them independent with variance 1. */
  readonly whitened: Float64Array;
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

/** Scores the rows of a model's data, each by the observables that it has. */
export function rowScorer(
  { obs, times, calendar }: Model,
  tolerance: number,
  warn: (text: string) => void,
): (k: number, prediction: Prediction) => Innovation {
  const n = obs.names.length;
  const told = new Set<string>();
  function warnOnce(topic: string, text: string): void {
    if (!told.has(topic)) warn(text);
    told.add(topic);
  }

  return (k, { mean, covariance }) => {
    const place = (j: number): string =>
      `"${obs.names[j]}" at time ${formatTime(times[k], calendar)}`;
    const error = (j: number): number => obs.values[j][k] - mean[j];
    const used = obs.names.map((_, j) => j).filter((j) => !Number.isNaN(error(j)));
    for (const j of used) checkSpread(covariance[j * n + j], error(j), () => place(j));

    for (let possible = true; ;) {
      const size = used.length;
      const lower = new Float64Array(size * size);
      const rank = choleskyRows(submatrix(covariance, n, used), size, lower, tolerance);
      const whitened = Float64Array.from(used, error);
      if (rank === size) {
        solveLower(lower, whitened);
        let logLik = possible ? 0 - dot(whitened, whitened) / 2 : -Infinity;
        for (let a = 0; a < size; a++) logLik -= Math.log(lower[a * size + a]) + LOG_SQRT_2PI;
        return { used, lower, whitened, logLik };
      }

      // Dividing by 1 leaves the part of its error that those before it do not explain.
      lower[rank * size + rank] = 1;
      solveLower(lower, whitened);
      const [j] = used.splice(rank, 1);
      const slack = 10 * Math.sqrt(Math.max(tolerance, REDUNDANT) * covariance[j * n + j]);
      if (Math.abs(whitened[rank]) <= slack) {
        warnOnce(
          "redundant",
          `${place(j)} is fixed by the other observables. Here and at any other such time, it is left out.`,
        );
      } else {
        possible = false;
        warnOnce(
          "impossible",
          `The log likelihood is -Infinity: the model allows ${place(j)} only the value ` +
            `${formatNumber(obs.values[j][k] - whitened[rank], 10)}, but it is ${obs.values[j][k]}.`,
        );
      }
    }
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
