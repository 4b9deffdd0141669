// What the particles expect before they meet an observation.
import type { Workhorses } from "../../../hitch/types";
import type { Model } from "../../../model/types";
import { dot } from "../../../numeric/linalg";
import { mean, variance } from "../../../numeric/moments";
import { newBlock } from "../../driver/harness";
import type { Cloud } from "./cloud";

/** The mean and variance of one quantity. `weights` are those carried to the observation. */
export function predicted(values: Float64Array, weights?: Float64Array): [number, number] {
  if (!weights) return [mean(values), variance(values)];
  const living = values.map((value, i) => (weights[i] > 0 ? value : 0));
  const centre = dot(living, weights);
  const squares = dot(
    living.map((value) => (value - centre) ** 2),
    weights,
  );
  return [centre, squares / (1 - dot(weights, weights))];
}

/** Particles measured at once: each has a whole covariance matrix. */
const PIECE = 64;

/**
 * Makes the function that gives the mean and variance of each of the data's observables at time
 * `k`. A variance includes the measurement's own only if `noisy`.
 */
export function observablePredictor(
  horses: Workhorses,
  { params, times, obs }: Model,
  most: number,
  noisy: boolean,
): (cloud: Cloud, k: number, weights?: Float64Array) => [number, number][] {
  const { layout } = horses;
  const n = layout.obs.length;
  const block = newBlock(layout, params, PIECE);
  const [expected, covariances] = [n, noisy ? n * n : 0].map((w) => new Float64Array(w * PIECE));
  const means = obs.names.map(() => new Float64Array(most));
  return (cloud, k, weights) => {
    const noise = means.map(() => 0);
    const states = layout.states.map((_, j) => cloud.column(j));
    for (let first = 0; first < cloud.count; first += PIECE) {
      const count = (block.count = Math.min(PIECE, cloud.count - first));
      states.forEach((state, j) => block.x.set(state.subarray(first, first + count), j * PIECE));
      horses.emeasure(block, times[k], expected.fill(NaN));
      if (noisy) horses.vmeasure(block, times[k], covariances);
      means.forEach((column, j) => {
        column.set(expected.subarray(j * PIECE, j * PIECE + count), first);
        for (let i = 0; noisy && i < count; i++) {
          const weight = weights ? weights[first + i] : 1 / cloud.count;
          if (weight > 0) noise[j] += weight * covariances[(j * n + j) * PIECE + i];
        }
      });
    }
    return means.map((column, j) => {
      const [centre, spread] = predicted(column.subarray(0, cloud.count), weights);
      return [centre, spread + noise[j]];
    });
  };
}
