import { checkCount } from "../../base/check";
import { checkMemory } from "../../base/limits";
import { counted } from "../../base/text";
import type { Columns, Model } from "../../model/types";
import { covarianceRoot } from "../../numeric/covariance-root";
import { dot } from "../../numeric/linalg";
import { centre, mean, variance } from "../../numeric/moments";
import type { Plan } from "../../parallel/task";
import { streamOf } from "../../random/streams";
import type { Findings, Method, Outcome, Run } from "../driver/method";
import { advancer } from "./advance";
import { checkBounded, checkExpected, checkNoise, checkScored } from "./ensemble-checks";
import { REDUNDANT, rowScorer, submatrix } from "./innovation";
import { newRecord, requireData, writeRow } from "./record";
import type { KalmanRecord } from "./record";
import { adjusted, assimilate, perturbed } from "./updates";
import type { Shrinkage } from "./updates";

export interface EnsembleOptions {
  /** The number of members of the ensemble. Default: 1,000. */
  Np?: number;
}

export interface EnsembleOutcome extends Outcome<EnsembleOptions>, KalmanRecord {
  readonly kind: "enkf" | "eakf";
  readonly Np: number;
  /** The ensemble at the last time, after its update. */
  readonly last: { readonly states: Columns };
}

/** Turns the members' expected observations into deviations, and gives the row's distribution. */
function predict(
  expected: Float64Array[],
  noise: Float64Array,
): { mean: number[]; covariance: Float64Array } {
  const n = expected.length;
  const means = expected.map(mean);
  expected.forEach((column, j) => centre(column, column, means[j]));
  const covariance = noise.map((entry, cell) => {
    const [a, b] = [expected[Math.floor(cell / n)], expected[cell % n]];
    return entry + dot(a, b) / (a.length - 1);
  });
  return { mean: means, covariance };
}

function* ensemblePlan(
  kind: EnsembleOutcome["kind"],
  shrink: Shrinkage,
  [model, options, run]: [Model, EnsembleOptions, Run],
): Plan<Findings<EnsembleOutcome>> {
  const Np = checkCount("Np", options.Np ?? 1000, 2);
  requireData(model);
  const { names } = model.obs;
  const { states, obs, advance } = advancer(model, Np, run);
  checkMemory(counted(Np, "member"), 8 * Np * (3 * states.length + 3 * obs.length + 1));
  const [x, expected] = [states, names].map((list) => list.map(() => new Float64Array(Np)));
  const all = names.map((_, j) => j);
  const record = newRecord(model, states);
  const score = rowScorer(model, REDUNDANT, run.warn);
  function writeStates(means: Columns, variances: Columns, k: number): void {
    writeRow(means, k, (j) => checkBounded(mean(x[j]), states[j], k, model));
    writeRow(variances, k, (j) => checkBounded(variance(x[j]), states[j], k, model));
  }

  for (let k = 0; k < model.times.length; k++) {
    const noise = submatrix(yield* advance(k, x, expected), obs.length, all);
    writeStates(record.predMean, record.predVar, k);
    checkExpected(expected, k, model);
    const row = predict(expected, noise);
    writeRow(record.forecastMean, k, (j) => row.mean[j]);
    writeRow(record.forecastVar, k, (j) => row.covariance[j * names.length + j]);
    checkNoise(noise, row.mean, k, model);
    const innovation = score(k, row);
    const { used, lower } = innovation;
    record.condLogLik[k] = innovation.logLik;
    if (used.length > 0) {
      const deviations = used.map((j) => expected[j]);
      const noiseRoot = covarianceRoot(submatrix(noise, names.length, used), used.length);
      const rng = streamOf(run.seed, "perturbation", k);
      assimilate(x, deviations, innovation, shrink({ deviations, noiseRoot }, lower, rng));
    }
    writeStates(record.filterMean, record.filterVar, k);
    run.progress.update((k + 1) / model.times.length);
  }
  checkScored(record, run);
  return { kind, model, ...record, Np, last: { states: { names: states, values: x } } };
}

function ensembleMethod(verb: EnsembleOutcome["kind"], shrink: Shrinkage): Method<EnsembleOutcome> {
  return {
    verb,
    options: ["Np"],
    plan: (model, options, run) => ensemblePlan(verb, shrink, [model, options, run]),
    inherit: ({ kind, options }) => (kind === "enkf" || kind === "eakf" ? options : {}),
  };
}

export const enkf = ensembleMethod("enkf", perturbed);
export const eakf = ensembleMethod("eakf", adjusted);
