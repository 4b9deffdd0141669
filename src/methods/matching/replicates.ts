import { PompError } from "../../base/errors";
import { checkMemory } from "../../base/limits";
import { counted } from "../../base/text";
import { paramVector } from "../../model/params";
import type { Model, Params } from "../../model/types";
import { defineTask, mapTask, type Plan } from "../../parallel/task";
import type { Probes } from "../../probes/probe-set";
import type { Seed } from "../../random/streams";
import { spansOf, type Span } from "../driver/blocks";
import type { Run } from "../driver/method";
import { simulateProbes } from "./probe";
import { probeSimulator } from "./probe-simulator";

/** The same number of probed simulations, from the same random numbers, at any parameters. */
export interface Replicates {
  readonly labels: readonly string[];
  readonly datvals: Float64Array;
  /** One row for each simulation. A model's failure is thrown inside the plan, to be caught there. */
  at(params: Params, onProgress?: (fraction: number) => void): Plan<Float64Array>;
}

type Job = Span & { readonly params: Float64Array };
type Failure = Pick<PompError, "headline" | "details" | "hint">;

/**
 * Call at the top level of a module. `probesOf` runs on each thread, so only `settings` must be
 * able to travel.
 */
export function defineReplicates<Settings>(
  name: string,
  probesOf: (settings: Settings, model: Model) => Probes,
): (model: Model, settings: Settings, nsim: number, run: Run) => Replicates {
  const task = defineTask(name, (shared: { model: Model; settings: Settings; seed: Seed }) => {
    const simulator = probeSimulator(shared.model, probesOf(shared.settings, shared.model));
    return (job: Job): Float64Array | Failure => {
      try {
        return simulateProbes(simulator, job.params, job, shared.seed);
      } catch (error) {
        if (!(error instanceof PompError)) throw error;
        return { headline: error.headline, details: error.details, hint: error.hint };
      }
    };
  });

  return (model, settings, nsim, run) => {
    const simulator = probeSimulator(model, probesOf(settings, model), [], run);
    const { labels, datvals, seconds, horses } = simulator;
    checkMemory(counted(nsim, "simulation"), 4 * 8 * nsim * labels.length);
    const batch = { task, shared: { model, settings, seed: run.seed }, seconds: seconds * nsim };
    return {
      labels,
      datvals,
      *at(values, onProgress) {
        const params = paramVector(horses.layout.params, values);
        const jobs = Array.from(spansOf(nsim, seconds), (span) => ({ ...span, params }));
        const outputs = yield* mapTask(batch, jobs, onProgress);
        const rows = new Float64Array(nsim * labels.length);
        outputs.forEach((output, i) => {
          if ("headline" in output) throw new PompError(output.headline, output);
          rows.set(output, jobs[i].first * labels.length);
        });
        return rows;
      },
    };
  };
}

/** A simulated criterion is costly and rough, so a search of one need not go on for as long. */
export const SIMULATED_CONTROL = { maxit: 2000, reltol: 1e-4 };
