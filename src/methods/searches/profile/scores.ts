import { withContext } from "../../../base/errors";
import { assignments } from "../../../base/text";
import { paramVector } from "../../../model/params";
import type { Params } from "../../../model/types";
import { logMeanError } from "../../../numeric/logmeanexp";
import { normalise } from "../../../numeric/weights";
import { defineTask, runBatch } from "../../../parallel/task";
import type { Plan } from "../../../parallel/task";
import { streamOf } from "../../../random/streams";
import type { Seed } from "../../../random/streams";
import { sumOf } from "../../../numeric/moments";
import { ParticleFilter } from "../../filters/pfilter/filter";
import type { FilterDesign } from "../../filters/pfilter/swarm";
import type { Run } from "../../driver/method";

/** Where one search ended, and how it scored there. */
export interface ProfileEnd {
  readonly params: Params;
  readonly logLik: number;
  readonly se: number;
}

const scoreTask = defineTask(
  "profile scores",
  ({ design, seed }: { design: FilterDesign; seed: Seed }) => {
    const filter = new ParticleFilter(design, { threads: 1, passes: 1 });
    return ({ index, params }: { index: number; params: Float64Array }) => {
      try {
        return sumOf(filter.pass({ params }, streamOf(seed, "profile", index)).condLogLik);
      } catch (error) {
        throw withContext(error, {
          details: [`scoring: ${assignments(filter.layout.params, params)}`],
        });
      }
    };
  },
);

/** The likelihood of a search's last iteration is that of a perturbed model, so fresh filters score it. */
export function* score(
  design: FilterDesign,
  sets: readonly Params[],
  reps: number,
  run: Run,
): Plan<ProfileEnd[]> {
  const filter = new ParticleFilter(design, { threads: 1, passes: 1, run });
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
    shared: { design, seed: run.seed },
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
