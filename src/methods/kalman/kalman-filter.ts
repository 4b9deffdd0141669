import type { Matrix } from "ml-matrix";
import { checkNumber } from "../../base/check";
import { PompError } from "../../base/errors";
import { formatNumber } from "../../base/text";
import { formatTime } from "../../model/calendar";
import { oddInterval } from "../../model/spacing";
import type { Columns, Model } from "../../model/types";
import { solveLower } from "../../numeric/linalg";
import type { Plan } from "../../parallel/task";
import type { Findings, Method, Outcome, Run } from "../driver/method";
import { REDUNDANT, rowScorer, type Innovation } from "./innovation";
import {
  propagate,
  readSystem,
  toMatrix,
  type KalmanFilterOptions,
  type LinearSystem,
  type Normal,
} from "./linear-system";
import { newRecord, requireData, writeAtTime, type KalmanRecord } from "./record";

export interface KalmanFilterOutcome extends Outcome<KalmanFilterOptions>, KalmanRecord {
  readonly kind: "kalmanFilter";
  readonly system: LinearSystem;
  /** The states at the last time, given all the data. */
  readonly last: { readonly mean: number[]; readonly covariance: number[][] };
}

/** The states given one more row, in Joseph's form, which survives a very vague start. */
function update(
  prior: Normal,
  C: Matrix,
  R: Matrix,
  { used, lower, whitened }: Innovation,
): Normal {
  const size = used.length;
  if (size === 0) return prior;
  const inverseColumns = used.map((_, a) => {
    const unit = new Float64Array(size).fill(1, a, a + 1);
    solveLower(lower, unit);
    return Array.from(unit);
  });
  const inverseTransposed = toMatrix(inverseColumns);
  const link = C.subMatrixRow(used);
  const whitenedGain = prior.covariance.mmul(link.transpose()).mmul(inverseTransposed);
  const gain = whitenedGain.mmul(inverseTransposed.transpose());
  const kept = gain.mmul(link).neg();
  for (let j = 0; j < kept.rows; j++) kept.set(j, j, 1 + kept.get(j, j));
  const noise = gain.mmul(R.selection(used, used)).mmul(gain.transpose());
  return {
    mean: whitenedGain.mmul(toMatrix(Array.from(whitened, (z) => [z]))).add(prior.mean),
    covariance: propagate(prior, kept, noise).covariance,
  };
}

/** Writes a distribution's means and variances at time `k`. */
export function writeNormal(means: Columns, variances: Columns, k: number, normal: Normal): void {
  writeAtTime(means, k, (j) => normal.mean.get(j, 0));
  writeAtTime(variances, k, (j) => Math.max(0, normal.covariance.get(j, j)));
}

/** Refuses a distribution that has overflowed by time `t`. */
export function checkFinite(normal: Normal, t: number, { calendar }: Model): Normal {
  if (Number.isFinite(normal.mean.sum() + normal.covariance.sum())) return normal;
  throw new PompError(`the states overflow at time ${formatTime(t, calendar)}`, {
    hint: "A makes them grow without bound, and the data do not hold them back.",
  });
}

function warnIfUneven({ t0, times, calendar }: Model, run: Run): void {
  const odd = oddInterval(Float64Array.from([t0, ...times]));
  if (!odd) return;
  run.warn(
    `A and Q are applied once before each row, but the interval from ${formatTime(odd.from, calendar)} ` +
      `to ${formatTime(odd.to, calendar)} is not the usual ${formatNumber(odd.usual)}. ` +
      "Put t0 one interval before the first time, and fill any gap with rows of missing values.",
  );
}

// eslint-disable-next-line require-yield -- the recursion cannot be shared among threads
function* kalmanPlan(
  model: Model,
  options: KalmanFilterOptions,
  run: Run,
): Plan<Findings<KalmanFilterOutcome>> {
  requireData(model);
  const { system, start } = readSystem(model, options);
  const score = rowScorer(model, checkNumber("tol", options.tol ?? REDUNDANT, 0, 0.5), run.warn);
  warnIfUneven(model, run);
  const [A, Q, C, R] = [system.A, system.Q, system.C, system.R].map(toMatrix);
  const record = newRecord(model, system.states);
  let state = start;
  model.times.forEach((t, k) => {
    state = checkFinite(propagate(state, A, Q), t, model);
    writeNormal(record.predMean, record.predVar, k, state);
    const row = propagate(state, C, R);
    writeNormal(record.forecastMean, record.forecastVar, k, row);
    const innovation = score(k, {
      mean: row.mean.to1DArray(),
      covariance: row.covariance.to1DArray(),
    });
    record.condLogLik[k] = innovation.logLik;
    state = update(state, C, R, innovation);
    writeNormal(record.filterMean, record.filterVar, k, state);
    run.progress.update((k + 1) / model.times.length);
  });
  const last = { mean: state.mean.to1DArray(), covariance: state.covariance.to2DArray() };
  return { kind: "kalmanFilter", model, ...record, system, last };
}

export const kalmanFilter: Method<KalmanFilterOutcome> = {
  verb: "kalmanFilter",
  options: ["X0", "P0", "A", "Q", "C", "R", "tol"],
  deterministic: true,
  plan: kalmanPlan,
};
