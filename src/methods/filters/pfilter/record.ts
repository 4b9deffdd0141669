// One filter at fixed parameters, with whatever the user asked it to keep.
import { paramVector } from "../../../model/params";
import type { Columns } from "../../../model/types";
import { normalise } from "../../../numeric/weights";
import type { Rng } from "../../../random/rng";
import type { Cloud } from "./cloud";
import type { Fit, ParticleFilter, Pass } from "./filter";
import { Paths } from "./paths";
import { observablePredictor, predicted } from "./predictions";
import type { FilterDesign } from "./swarm";

export const MOMENTS = [
  "predMean",
  "predVar",
  "filterMean",
  "forecastMean",
  "forecastVar",
] as const;
export type Moment = (typeof MOMENTS)[number];

export interface Keeping extends Readonly<Partial<Record<Moment, boolean>>> {
  readonly filterTraj?: boolean;
  readonly saveStates?: "no" | "filter" | "prediction";
  readonly resampling?: Pass["resampling"];
}

/** The particles at one time. */
export interface Generation {
  readonly states: Columns;
  /** Not normalised; absent if the particles are equally weighted. */
  readonly logWeights?: Float64Array;
}

/** What a filter knows of single particles, which cannot be averaged over replicates. */
export interface Particulars {
  /** The equally weighted particles at the last time. */
  readonly last: { readonly states: Columns };
  /** One particle's states at `t0` and at each observation time. */
  readonly filterTraj?: Columns;
  readonly savedStates?: readonly Generation[];
}

export type FilterRecord = Fit & Particulars & Readonly<Partial<Record<Moment, Columns>>>;

/** A copy of the particles' states. */
export function statesOf(cloud: Cloud, names: readonly string[]): Columns {
  return { names, values: names.map((_, j) => cloud.column(j).slice()) };
}

/** The memory of a record, and of the means of making it. */
export function recordBytes(
  { shape, layout }: ParticleFilter,
  times: number,
  keeping: Keeping,
): number {
  const { filterTraj, saveStates = "no" } = keeping;
  const saved = saveStates === "no" ? 0 : times * (shape.states + 1);
  const expected = keeping.forecastMean || keeping.forecastVar ? layout.obs.length : 0;
  return (
    8 * shape.stride * (shape.states + saved + expected) + (filterTraj ? Paths.bytes(shape) : 0)
  );
}

export function recordFilter(
  filter: ParticleFilter,
  { model }: FilterDesign,
  keeping: Keeping,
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
      ? observablePredictor(filter.horses, model, filter.shape.stride, keeping.forecastVar === true)
      : undefined;
  const predicts = keeping.predMean || keeping.predVar;
  let carried: Float64Array | undefined;
  const paths = keeping.filterTraj ? new Paths(filter.shape) : undefined;
  const savedStates: Generation[] = [];
  let particulars: Particulars | undefined;

  function finish(cloud: Cloud): Particulars {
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
  return { ...fit, ...(particulars as Particulars), ...Object.fromEntries(kept) };
}
