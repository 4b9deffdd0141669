import { checkBoolean, checkChoice, checkCount, checkNumber } from "../../../base/check";
import { counted } from "../../../base/text";
import type { WorkhorseName } from "../../../hitch/types";
import type { Model } from "../../../model/types";
import type { Plan } from "../../../parallel/task";
import type { Method, Outcome, Run } from "../../driver/method";
import { FAILURE_ADVICE, describeFailure } from "./failures";
import { ParticleFilter } from "./filter";
import { inheritParticles, particleCounts } from "./particles";
import type { ParticleCount } from "./particles";
import { MOMENTS, recordBytes } from "./record";
import type { Keeping } from "./record";
import { replicate, replicatesAtOnce } from "./replicates";
import type { Replicated } from "./replicates";

export interface PfilterOptions {
  /** The number of particles. */
  Np?: ParticleCount;
  /** Independent filters whose likelihoods are averaged, which gives a standard error. Default: 1. */
  reps?: number;
  /** Keep each state's mean before each observation. */
  predMean?: boolean;
  /** Keep each state's variance before each observation. */
  predVar?: boolean;
  /** Keep each state's mean after each observation. */
  filterMean?: boolean;
  /** Keep each observable's mean before it is observed. It needs `measure` or `emeasure`. */
  forecastMean?: boolean;
  /** Keep each observable's variance before it is observed. It needs `vmeasure` as well. */
  forecastVar?: boolean;
  /** Keep one trajectory of the states, drawn given all the data. */
  filterTraj?: boolean;
  /** Keep every particle at every time: after resampling, or before it with its weight. */
  saveStates?: "no" | "filter" | "prediction";
}

export interface WpfilterOptions extends PfilterOptions {
  /** Resample when the effective sample size falls below `trigger * Np`. Default: 1. */
  trigger?: number;
  /** The power of its weight that a particle keeps through resampling. Default: 0.5. */
  target?: number;
}

export type FilterOutcome = Outcome<WpfilterOptions> &
  Replicated & {
    readonly kind: "pfilter" | "wpfilter";
    /** The particles that left `t0` and each observation time. */
    readonly counts: readonly number[];
  };

const FLAGS = [...MOMENTS, "filterTraj"] as const;
const OPTIONS = ["Np", "reps", ...FLAGS, "saveStates"] as const;

function* filterPlan(
  model: Model,
  options: PfilterOptions,
  run: Run,
  resampling?: Keeping["resampling"],
): Plan<Replicated & Pick<FilterOutcome, "model" | "counts">> {
  const counts = particleCounts(options.Np, model);
  const reps = checkCount("reps", options.reps ?? 1);
  const saveStates = checkChoice("saveStates", options.saveStates ?? "no", [
    "no",
    "filter",
    "prediction",
  ]);
  const flags = FLAGS.map((name) => [name, checkBoolean(name, options[name] ?? false)]);
  const keeping: Keeping = { ...Object.fromEntries(flags), saveStates, resampling };
  const needs: WorkhorseName[] = [];
  if (keeping.forecastMean || keeping.forecastVar) needs.push("emeasure");
  if (keeping.forecastVar) needs.push("vmeasure");
  const design = {
    model,
    counts,
    needs,
    weighted: resampling !== undefined || saveStates === "prediction",
  };
  const filter = new ParticleFilter(design, { threads: run.threads, passes: reps, run });

  const { length } = model.times;
  const copies = replicatesAtOnce(filter, reps, run);
  const records = (reps > 1 ? copies + 1 : 1) * recordBytes(filter, length, keeping);
  const series =
    reps * (1000 + 8 * length * (2 + 3 * filter.shape.states + 2 * model.obs.names.length));
  const saved = saveStates === "no" ? "" : `, saved at ${counted(length, "time")},`;
  filter.checkRoom(
    copies,
    records + series,
    (reps > 1 ? ` in ${counted(reps, "replicate")}` : "") + saved,
  );

  const found = yield* replicate(filter, { design, keeping, reps, seed: run.seed }, run);
  const failure = describeFailure(model, found.condLogLik);
  if (failure) run.warn(`The log likelihood is -Infinity: ${failure}. ${FAILURE_ADVICE}`);
  return { ...found, model, counts };
}

export const pfilter: Method<FilterOutcome> = {
  verb: "pfilter",
  options: OPTIONS,
  *plan(model, options, run) {
    return { kind: "pfilter", ...(yield* filterPlan(model, options, run)) };
  },
  inherit: (earlier) => (earlier.kind === "pfilter" ? undefined : inheritParticles(earlier)),
};

export const wpfilter: Method<FilterOutcome> = {
  verb: "wpfilter",
  options: [...OPTIONS, "trigger", "target"],
  *plan(model, options, run) {
    const resampling = {
      trigger: checkNumber("trigger", options.trigger ?? 1, 0),
      target: checkNumber("target", options.target ?? 0.5, 0, 1),
    };
    return { kind: "wpfilter", ...(yield* filterPlan(model, options, run, resampling)) };
  },
  inherit: (earlier) => (earlier.kind === "wpfilter" ? undefined : inheritParticles(earlier)),
};
