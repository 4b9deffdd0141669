import { PompError, withContext } from "../../base/errors";
import { checkMemory } from "../../base/limits";
import { counted, quoted } from "../../base/text";
import { workhorses } from "../../hitch/workhorses";
import { NO_COLUMNS } from "../../model/columns";
import { checkParamSets, mergeParams } from "../../model/params";
import type { Columns, Model, Params } from "../../model/types";
import { defineTask, mapTask } from "../../parallel/task";
import type { Plan } from "../../parallel/task";
import type { Seed } from "../../random/streams";
import type { Findings, Method, Outcome, Run } from "../driver/method";
import { completeSets, retimed } from "../simulation/simulate";
import type { SimulateOptions } from "../simulation/simulate";
import type { FlowSettings } from "./ode-control";
import {
  expectedObservations,
  requireLikelihood,
  rowLogLiks,
  skeletonRunner,
} from "./skeleton-runner";

export interface TrajectoryOptions extends FlowSettings, Omit<SimulateOptions, "nsim"> {}

/** Why a part of a result is missing. */
export interface Excuse {
  readonly headline: string;
  readonly details: readonly string[];
  readonly hint?: string;
}

/** How one trajectory compares with the data. */
export interface TrajectoryFit {
  /** Each observable's mean along it. */
  readonly fitted: Columns;
  readonly condLogLik: Float64Array | Excuse;
}

/** Its model holds the states. */
export interface TrajectoryOutcome extends Outcome<TrajectoryOptions>, TrajectoryFit {
  readonly kind: "trajectory";
}

export interface Path extends TrajectoryFit {
  readonly params: Params;
  readonly states: Columns;
}

export interface TrajectoriesOutcome extends Outcome<TrajectoryOptions> {
  readonly kind: "trajectories";
  readonly paths: readonly Path[];
}

/** A rough time of one state across one interval, for choosing whether to use threads. */
const INTERVAL_SECONDS = 1e-6;
const JOB_SECONDS = 0.005;

/** The states are right whatever the measurement model does, so its failure is only kept. */
function excusing<T>(compute: () => T): T | Excuse {
  try {
    return compute();
  } catch (error) {
    if (!(error instanceof PompError)) throw error;
    return { headline: error.headline, details: error.details, hint: error.hint };
  }
}

function fitOf(model: Model): TrajectoryFit {
  const fitted = excusing(() => expectedObservations(model));
  return {
    fitted: "headline" in fitted ? NO_COLUMNS : fitted,
    condLogLik: excusing(() => rowLogLiks(model, requireLikelihood(model))),
  };
}

const trajectoryTask = defineTask(
  "trajectory",
  ({ model, odeControl, seed }: FlowSettings & { model: Model; seed: Seed }) => {
    const statesAt = skeletonRunner(model, odeControl, seed);
    return ({ first, sets }: { first: number; sets: readonly Params[] }): Path[] =>
      sets.map((params, i) => {
        try {
          const states = statesAt(params, first + i);
          return { params, states, ...fitOf({ ...model, params, states }) };
        } catch (error) {
          throw withContext(error, { details: [`for params[${first + i}]`] });
        }
      });
  },
);

/** The trajectory at a model's own parameters and times. */
export function oneTrajectory(
  model: Model,
  { odeControl }: FlowSettings,
  run: Run,
): Findings<TrajectoryOutcome> {
  const followed = {
    ...model,
    states: skeletonRunner(model, odeControl, run.seed, run)(model.params),
  };
  return { kind: "trajectory", model: followed, ...fitOf(followed) };
}

/** Data stay at the times that remain, but an accumulator then covers another interval than theirs. */
function warnIfUnlike(given: Model, timed: Model, run: Run): void {
  const { accumvars } = given.definition;
  if (accumvars.length === 0) return;
  const intervalsWithData = ({ times, obs }: Model): number[] =>
    Array.from(times, (t, k) => t - (times[k - 1] ?? timed.t0)).filter((_, k) =>
      obs.values.some((series) => !Number.isNaN(series[k])),
    );
  const [before, after] = [given, timed].map(intervalsWithData);
  if (after.every((span) => before.some((other) => Math.abs(span - other) <= 1e-6 * other))) return;
  run.warn(
    `At these times ${quoted(accumvars)} covers other intervals than the data do, so fitted() and logLik() do not compare like with like.`,
  );
}

function* trajectoryPlan(
  given: Model,
  options: TrajectoryOptions,
  run: Run,
): Plan<Findings<TrajectoryOutcome> | Findings<TrajectoriesOutcome>> {
  const sets = completeSets(given, checkParamSets("params", options.params ?? {}));
  const timed = retimed(given, options);
  const model = mergeParams(timed, sets[0]);
  if (options.times !== undefined) warnIfUnlike(given, timed, run);
  if (!Array.isArray(options.params)) return oneTrajectory(model, options, run);

  const { odeControl } = options;
  skeletonRunner(model, odeControl, run.seed, run);
  const { states, obs } = workhorses(model, { needs: ["skeleton", "rinit"] }).layout;
  const columns = states.length + obs.length + 1;
  const bytes = sets.length * columns * (200 + 8 * model.times.length);
  checkMemory(counted(sets.length, "trajectory", "trajectories"), bytes);
  const seconds = INTERVAL_SECONDS * states.length * model.times.length;
  const size = Math.ceil(JOB_SECONDS / seconds);
  const jobs = Array.from({ length: Math.ceil(sets.length / size) }, (_, i) => ({
    first: i * size,
    sets: sets.slice(i * size, (i + 1) * size),
  }));
  const shared = { model, odeControl, seed: run.seed };
  const batch = { task: trajectoryTask, shared, seconds: seconds * sets.length };
  const paths = yield* mapTask(batch, jobs, (fraction) => run.progress.update(fraction));
  return { kind: "trajectories", model: { ...timed, states: NO_COLUMNS }, paths: paths.flat() };
}

export const trajectory: Method<TrajectoryOutcome | TrajectoriesOutcome> = {
  verb: "trajectory",
  options: ["params", "times", "t0", "odeControl"],
  plan: trajectoryPlan,
  inherit(earlier) {
    // The earlier model already holds the times, and the parameters if there was one set.
    const { odeControl } = earlier.options as FlowSettings;
    if (earlier.kind !== "trajectories") return { odeControl };
    return {
      odeControl,
      params: (earlier as TrajectoriesOutcome).paths.map((path) => path.params),
    };
  },
};
