import { dot, solveLower, subtractMultiple } from "../../numeric/linalg";
import { centre } from "../../numeric/moments";
import type { Rng } from "../../random/rng";
import { drawNormal } from "../../random/samplers/normal";
import type { Innovation } from "./innovation";

/** What an update needs beside the innovation. Each list has a column for each observable used. */
export interface Spread {
  /** Each member's expected observation, less the ensemble's mean. */
  readonly deviations: readonly Float64Array[];
  /** A triangular root of the measurement's covariance. */
  readonly noiseRoot: Float64Array;
}

/**
 * How much of each member's own deviation the update takes away, on the whitened scale. It has mean
 * 0, so that the ensemble's mean moves exactly as in Kalman's filter.
 */
export type Shrinkage = (spread: Spread, lower: Float64Array, rng: Rng) => Float64Array[];

/** `solveLower` for every member at once, a column at a time. */
function solveColumns(lower: Float64Array, columns: Float64Array[]): Float64Array[] {
  const n = columns.length;
  columns.forEach((column, a) => {
    for (let b = 0; b < a; b++) subtractMultiple(column, lower[a * n + b], columns[b]);
    const scale = 1 / lower[a * n + a];
    for (let i = 0; i < column.length; i++) column[i] *= scale;
  });
  return columns;
}

/** Each member is compared with its own noisy copy of the observations (Evensen 1994). */
export const perturbed: Shrinkage = ({ deviations, noiseRoot }, lower, rng) => {
  const n = deviations.length;
  const noisy = deviations.map((column) => column.slice());
  const draws = new Float64Array(noisy[0].length);
  for (let b = 0; b < n; b++) {
    for (let i = 0; i < draws.length; i++) draws[i] = drawNormal(rng.state);
    centre(draws, draws);
    for (let a = b; a < n; a++) subtractMultiple(noisy[a], noiseRoot[a * n + b], draws);
  }
  return solveColumns(lower, noisy);
};

/**
 * The members are drawn together, with no noise, until they have exactly Kalman's covariance
 * (Anderson 2001). This square-root form takes all the observables of a row at once.
 */
export const adjusted: Shrinkage = ({ deviations, noiseRoot }, lower) => {
  const sum = lower.map((entry, i) => entry + noiseRoot[i]);
  const copies = deviations.map((column) => column.slice());
  return solveColumns(sum, copies);
};

/** Moves the columns of states `x` by their regression on the expected observations. */
export function assimilate(
  x: readonly Float64Array[],
  deviations: readonly Float64Array[],
  { lower, whitened }: Innovation,
  shrinkage: readonly Float64Array[],
): void {
  const centred = new Float64Array(deviations[0].length);
  for (const column of x) {
    centre(column, centred);
    const gain = Float64Array.from(deviations, (y) => dot(y, centred) / (centred.length - 1));
    solveLower(lower, gain);
    const shift = dot(gain, whitened);
    for (let i = 0; i < column.length; i++) column[i] += shift;
    shrinkage.forEach((amounts, a) => subtractMultiple(column, gain[a], amounts));
  }
}
