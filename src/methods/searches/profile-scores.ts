import { PompError, withContext } from "../../base/errors";
import { assignments } from "../../base/text";
import type { Plan } from "../../parallel/task";
import { paramVector } from "../../model/params";
import type { Params } from "../../model/types";
import { logMeanError } from "../../numeric/logmeanexp";
import { sumOf } from "../../numeric/moments";
import { normalise } from "../../numeric/weights";
import { defineTask, runBatch } from "../../parallel/task";
import type { Seed } from "../../random/keys";
import { streamOf } from "../../random/streams";
import type { Run } from "../driver/method";
import type { FilterConfig } from "../filters/particle-filter/blocks";
import { ParticleFilter } from "../filters/particle-filter/filter";

/** Where one search ended, and how it scored there. */
export interface ProfileEnd {
  readonly params: Params;
  readonly logLik: number;
  readonly se: number;
}

const scoreTask = defineTask(
  "profile scores",
  ({ config, seed, trial }: { config: FilterConfig; seed: Seed; trial: boolean }) => {
    const filter = new ParticleFilter(config, { threads: 1, passes: 1 });
    return ({ index, params }: { index: number; params: Float64Array }) => {
      try {
        return sumOf(filter.pass({ params }, streamOf(seed, "profile", index)).condLogLik);
      } catch (error) {
        if (trial && error instanceof PompError) return -Infinity;
        throw withContext(error, {
          details: [`scoring: ${assignments(filter.layout.params, params)}`],
        });
      }
    };
  },
);

/**
 * The likelihood of a search's last iteration is that of a perturbed model, so fresh filters score it.
 * In a `trial`, a set at which the model fails only scores -Infinity.
 */
export function* scoreEnds(
  config: FilterConfig,
  sets: readonly Params[],
  reps: number,
  run: Run,
  trial = false,
): Plan<ProfileEnd[]> {
  const filter = new ParticleFilter(config, { threads: 1, passes: 1, run });
  const total = sets.length * reps;
  filter.checkRoom(Math.min(total, 8), 200 * total);
  const logLiks =
    (run.checkpoint.restored("scores") as Float64Array | undefined) ??
    new Float64Array(total).fill(NaN);
  const vectors = sets.map((params) => paramVector(filter.layout.params, params));
  const missing = [...logLiks.keys()].filter((index) => Number.isNaN(logLiks[index]));
  let left = missing.length;
  yield* runBatch({
    task: scoreTask,
    shared: { config, seed: run.seed, trial },
    inputs: missing.map((index) => ({ index, params: vectors[Math.floor(index / reps)] })),
    seconds: filter.seconds * left,
    collect(logLik, { index }) {
      logLiks[index] = logLik;
      run.checkpoint.keep("scores", () => logLiks);
      run.progress.update(1 - --left / total, "scoring");
      return undefined;
    },
  });
  return sets.map((params, i) => {
    const own = logLiks.subarray(i * reps, (i + 1) * reps);
    return { params, logLik: normalise(own).logMean, se: logMeanError(own) };
  });
}
