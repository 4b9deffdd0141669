// Some of a cloud of weighted points, with the normal that fits them. Both ways of cutting a cloud
// build on this: `findClusters` for a pilot's equal draws, and `piecesOf` for ABC-SMC's weighted ones.

import { cholesky, columnMeans, solveLower } from "../linalg";
import { sumOf } from "../moments";

export interface WeightedPoints {
  /** A row of coordinates for each point. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

export interface Cluster {
  /** The positions of its points in the cloud, and their total weight. */
  readonly rows: readonly number[];
  readonly mass: number;
  readonly mean: Float64Array;
  /** The Cholesky factor of their covariance, and the log of that factor's determinant. */
  readonly lower: Float64Array;
  readonly logVolume: number;
}

/** Some of the points, as points of their own. */
export function pointsAt(all: WeightedPoints, rows: readonly number[]): WeightedPoints {
  const size = all.points.length / all.weights.length;
  const points = new Float64Array(rows.length * size);
  rows.forEach((row, i) => {
    for (let j = 0; j < size; j++) points[i * size + j] = all.points[row * size + j];
  });
  return { points, weights: Float64Array.from(rows, (row) => all.weights[row]) };
}

/** The cluster of some points, with the covariance that `spreadOf` gives them; null if that is flat. */
export function fitCluster(
  all: WeightedPoints,
  rows: readonly number[],
  spreadOf: (own: WeightedPoints, mean: Float64Array) => Float64Array,
): Cluster | null {
  const size = all.points.length / all.weights.length;
  const own = pointsAt(all, rows);
  const mean = columnMeans(own.points, size, own.weights);
  const lower = cholesky(spreadOf(own, mean), size);
  if (!lower) return null;
  const logVolume = mean.reduce((sum, _, j) => sum + Math.log(lower[j * size + j]), 0);
  return { rows, mass: sumOf(own.weights), mean, lower, logVolume };
}

/** Writes to `out` the point at `at`, in the coordinates that make a normal the standard one. */
export function standardise(
  { mean, lower }: Pick<Cluster, "mean" | "lower">,
  points: Float64Array,
  at: number,
  out: Float64Array,
): Float64Array {
  for (let j = 0; j < out.length; j++) out[j] = points[at + j] - mean[j];
  solveLower(lower, out);
  return out;
}

/**
 * The directions in which to cut a cluster, each as the values of its points: their `gaps` from the
 * mean in each coordinate, and in standard form, what the earlier coordinates leave of those.
 */
export function axesOf(
  { points }: WeightedPoints,
  cluster: Cluster,
): Record<"gaps" | "rests", Float64Array[]> {
  const { rows, mean } = cluster;
  const size = mean.length;
  const [gaps, rests] = [0, 1].map(() => Array.from(mean, () => new Float64Array(rows.length)));
  const work = new Float64Array(size);
  rows.forEach((row, i) => {
    standardise(cluster, points, row * size, work);
    for (let j = 0; j < size; j++) {
      gaps[j][i] = points[row * size + j] - mean[j];
      rests[j][i] = work[j];
    }
  });
  return { gaps, rests };
}
