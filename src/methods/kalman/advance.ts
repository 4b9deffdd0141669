import { withContext } from "../../base/errors";
import type { WorkhorseRequest } from "../../hitch/types";
import type { Model } from "../../model/types";
import { defineTask, mapTask } from "../../parallel/task";
import type { Plan } from "../../parallel/task";
import type { Seed } from "../../random/streams";
import { forEachBlock, spansOf } from "../driver/blocks";
import type { Span } from "../driver/blocks";
import { poolDraws } from "../posterior/summary";
import type { Run } from "../driver/method";
import { harness, newBlock, simulationSeconds } from "../driver/harness";

const REQUEST: WorkhorseRequest = { needs: ["rinit", "rprocess", "emeasure", "vmeasure"] };

const AFTER_UPDATE =
  "note: this filter's updates make states fractional, and perhaps negative. A model of counts " +
  "must round and bound them, as in Math.max(0, Math.round(S)), or be filtered by pfilter.";

const advanceTask = defineTask("ensemble", ({ model, seed }: { model: Model; seed: Seed }) => {
  const { horses, timeline } = harness(model, REQUEST);
  const n = horses.layout.obs.length;
  return (job: Span & { k: number; x: Float64Array }) => {
    const { k, count } = job;
    const block = newBlock(horses.layout, model.params, count);
    const [expected, variances] = [n, n * n].map((width) => new Float64Array(width * count));
    block.x.set(job.x);
    try {
      forEachBlock(job, [seed, "ensemble", k], (start, count, rng) => {
        const part = { ...block, start, count };
        if (k === 0) horses.rinit(part, model.t0, rng);
        horses.rprocess(part, timeline, k, rng);
      });
      horses.emeasure(block, model.times[k], expected.fill(NaN));
      horses.vmeasure(block, model.times[k], variances);
    } catch (error) {
      throw k === 0 ? error : withContext(error, { details: [AFTER_UPDATE] });
    }
    const noise = new Float64Array(n * n);
    for (let cell = 0; cell < n * n; cell++) {
      for (let i = 0; i < count; i++) noise[cell] += variances[cell * count + i];
    }
    return { x: block.x, expected, noise };
  };
});

/** A span of each column, end to end, as a block holds them. */
function gather(columns: readonly Float64Array[], { first, count }: Span): Float64Array {
  return poolDraws(columns.map((column) => column.subarray(first, first + count)));
}

function scatter(block: Float64Array, columns: Float64Array[], { first, count }: Span): void {
  columns.forEach((column, j) => column.set(block.subarray(j * count, (j + 1) * count), first));
}

/** Moves an ensemble forward, on as many threads as repay their cost. */
export interface Advancer {
  readonly states: readonly string[];
  /** The data's observables, then any others of the measurement model. */
  readonly obs: readonly string[];
  /**
   * Takes the columns `x` to time `k`, writes each member's expected observations to `expected`,
   * and gives the mean over members of the measurement's covariance matrix.
   */
  advance(k: number, x: Float64Array[], expected: Float64Array[]): Plan<Float64Array>;
}

export function advancer(model: Model, Np: number, run: Run): Advancer {
  const ready = harness(model, REQUEST, run);
  const { states, obs } = ready.horses.layout;
  const seconds = simulationSeconds(ready) / model.times.length;
  const batch = { task: advanceTask, shared: { model, seed: run.seed }, seconds: seconds * Np };
  return {
    states,
    obs,
    *advance(k, x, expected) {
      const jobs = Array.from(spansOf(Np, seconds), (span) => ({ ...span, k, x: gather(x, span) }));
      const noise = new Float64Array(obs.length ** 2);
      (yield* mapTask(batch, jobs)).forEach((output, i) => {
        scatter(output.x, x, jobs[i]);
        scatter(output.expected, expected, jobs[i]);
        output.noise.forEach((sum, cell) => (noise[cell] += sum / Np));
      });
      return noise;
    },
  };
}
