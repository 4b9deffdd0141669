import { multiplyLower } from "../../numeric/covariance-root";
import { dot, solveLower, subtractMultiple } from "../../numeric/linalg";
import { centre } from "../../numeric/moments";
import type { Rng } from "../../random/rng";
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

/** Calls `change` on each member's values in turn, and writes them back. */
function eachMember(
  columns: Float64Array[],
  change: (values: Float64Array) => void,
): Float64Array[] {
  const values = new Float64Array(columns.length);
  for (let i = 0; i < columns[0].length; i++) {
    for (let a = 0; a < values.length; a++) values[a] = columns[a][i];
    change(values);
    for (let a = 0; a < values.length; a++) columns[a][i] = values[a];
  }
  return columns;
}

/** Each member is compared with its own noisy copy of the observations (Evensen 1994). */
export const perturbed: Shrinkage = ({ deviations, noiseRoot }, lower, rng) => {
  const draws = deviations.map((column) => column.map(() => rng.normal(0, 1)));
  eachMember(draws, (values) => multiplyLower(noiseRoot, values));
  draws.forEach((column, a) => {
    centre(column, column);
    subtractMultiple(column, -1, deviations[a]);
  });
  return eachMember(draws, (values) => solveLower(lower, values));
};

/**
 * The members are drawn together, with no noise, until they have exactly Kalman's covariance
 * (Anderson 2001). This square-root form takes all the observables of a row at once.
 */
export const adjusted: Shrinkage = ({ deviations, noiseRoot }, lower) => {
  const sum = lower.map((entry, i) => entry + noiseRoot[i]);
  const copies = deviations.map((column) => column.slice());
  return eachMember(copies, (values) => solveLower(sum, values));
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
