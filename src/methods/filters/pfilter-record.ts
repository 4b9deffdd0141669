import type { Workhorses } from "../../hitch/types";
import { paramVector } from "../../model/params";
import type { Columns, Model } from "../../model/types";
import { dot } from "../../numeric/linalg";
import { mean, variance } from "../../numeric/moments";
import { normalise } from "../../numeric/weights";
import type { Rng } from "../../random/rng";
import { newBlock } from "../driver/harness";
import { Ancestry } from "./particle-filter/ancestry";
import type { FilterConfig } from "./particle-filter/blocks";
import {
  statesOf,
  type ParticleFilter,
  type Particles,
  type Pass,
  type PassResult,
} from "./particle-filter/filter";

// What the particles expect before they meet an observation.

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
): (cloud: Particles, k: number, weights?: Float64Array) => [number, number][] {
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

// One filter at fixed parameters, with whatever the user asked it to keep.

export const MOMENTS = [
  "predMean",
  "predVar",
  "filterMean",
  "forecastMean",
  "forecastVar",
] as const;
export type Moment = (typeof MOMENTS)[number];

export interface RecordOptions extends Readonly<Partial<Record<Moment, boolean>>> {
  readonly filterTraj?: boolean;
  readonly saveStates?: "no" | "filter" | "prediction";
  readonly resampling?: Pass["resampling"];
}

/** The particles at one time. */
export interface SavedParticles {
  readonly states: Columns;
  /** Not normalised; absent if the particles are equally weighted. */
  readonly logWeights?: Float64Array;
}

/** What a filter knows of single particles, which cannot be averaged over replicates. */
export interface ParticleRecord {
  /** The equally weighted particles at the last time. */
  readonly last: { readonly states: Columns };
  /** One particle's states at `t0` and at each observation time. */
  readonly filterTraj?: Columns;
  readonly savedStates?: readonly SavedParticles[];
}

export type FilterRecord = PassResult & ParticleRecord & Readonly<Partial<Record<Moment, Columns>>>;

/** The memory of a record, and of the means of making it. */
export function recordBytes(
  { sizes: shape, layout }: ParticleFilter,
  times: number,
  keeping: RecordOptions,
): number {
  const { filterTraj, saveStates = "no" } = keeping;
  const saved = saveStates === "no" ? 0 : times * (shape.states + 1);
  const expected = keeping.forecastMean || keeping.forecastVar ? layout.obs.length : 0;
  return (
    8 * shape.stride * (shape.states + saved + expected) + (filterTraj ? Ancestry.bytes(shape) : 0)
  );
}

export function recordFilter(
  filter: ParticleFilter,
  { model }: FilterConfig,
  keeping: RecordOptions,
  rng: Rng,
  onProgress?: (fraction: number) => void,
): FilterRecord {
  const names = filter.layout.states;
  const { length } = model.times;
  const series = (names: readonly string[]): Columns => ({
    names,
    values: names.map(() => new Float64Array(length)),
  });
  const [predMean, predVar, filterMean] = [names, names, names].map(series);
  const [forecastMean, forecastVar] = [model.obs.names, model.obs.names].map(series);
  const forecaster =
    keeping.forecastMean || keeping.forecastVar
      ? observablePredictor(filter.horses, model, filter.sizes.stride, keeping.forecastVar === true)
      : undefined;
  const predicts = keeping.predMean || keeping.predVar;
  let carried: Float64Array | undefined;
  const paths = keeping.filterTraj ? new Ancestry(filter.sizes) : undefined;
  const savedStates: SavedParticles[] = [];
  let particulars: ParticleRecord | undefined;

  function finish(cloud: Particles): ParticleRecord {
    const found = {
      last: { states: statesOf(cloud, names) },
      ...(savedStates.length > 0 && { savedStates }),
    };
    if (!paths) return found;
    const path = new Float64Array(names.length * (length + 1));
    paths.draw(cloud, rng.uniform(), path, length + 1);
    const values = names.map((_, j) => path.slice(j * (length + 1), (j + 1) * (length + 1)));
    return { ...found, filterTraj: { names, values } };
  }

  const pass: Pass = {
    params: paramVector(filter.layout.params, model.params),
    resampling: keeping.resampling,
    begun: (cloud) => paths?.plant(cloud),
    weighed(cloud, k, failed) {
      for (let j = 0; j < names.length; j++) {
        if (keeping.filterMean) filterMean.values[j][k] = cloud.weightedMean(j);
        if (!predicts) continue;
        [predMean.values[j][k], predVar.values[j][k]] = predicted(cloud.column(j), carried);
      }
      forecaster?.(cloud, k, carried).forEach((moments, j) => {
        [forecastMean.values[j][k], forecastVar.values[j][k]] = moments;
      });
      paths?.grow(cloud);
      if (keeping.saveStates !== "prediction") return;
      const logWeights = cloud.logWeights.map((value) => (failed ? -Infinity : value));
      savedStates.push({ states: statesOf(cloud, names), logWeights });
    },
    settled(cloud, k, resampled) {
      if (paths) paths.resampled = resampled;
      if (keeping.resampling && (predicts || forecaster))
        carried = normalise(cloud.logWeights).weights;
      if (keeping.saveStates === "filter") {
        const weighted = keeping.resampling && { logWeights: cloud.logWeights.slice() };
        savedStates.push({ states: statesOf(cloud, names), ...weighted });
      }
      if (k === length - 1) particulars = finish(cloud);
      onProgress?.((k + 1) / length);
    },
  };
  const fit = filter.pass(pass, rng);
  const moments = { predMean, predVar, filterMean, forecastMean, forecastVar };
  const kept = MOMENTS.filter((name) => keeping[name]).map((name) => [name, moments[name]]);
  return { ...fit, ...(particulars as ParticleRecord), ...Object.fromEntries(kept) };
}
