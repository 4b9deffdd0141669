// Independent filters at the same parameters, and their combination into one estimate.
import { withContext } from "../../../base/errors";
import type { Columns } from "../../../model/types";
import { normalise } from "../../../numeric/weights";
import { defineTask, runBatch } from "../../../parallel/task";
import type { Plan } from "../../../parallel/task";
import { threadsFor } from "../../../parallel/threads";
import { streamOf } from "../../../random/streams";
import type { Seed } from "../../../random/streams";
import type { Run } from "../../driver/method";
import { sumOf } from "../../../numeric/moments";
import { ParticleFilter } from "./filter";
import { MOMENTS, recordFilter } from "./record";
import type { FilterRecord, Keeping, Moment, Particulars } from "./record";
import type { FilterDesign } from "./swarm";

export interface Replication {
  readonly design: FilterDesign;
  readonly keeping: Keeping;
  readonly reps: number;
  readonly seed: Seed;
}

/** The record of all the replicates, and each one's log likelihood. */
export type Replicated = FilterRecord & { readonly logLiks: Float64Array };

type Series = Omit<FilterRecord, keyof Particulars>;

function runReplicate(
  filter: ParticleFilter,
  { design, keeping, reps, seed }: Replication,
  index: number,
  onProgress?: (fraction: number) => void,
): FilterRecord {
  try {
    return recordFilter(filter, design, keeping, streamOf(seed, "filter", index), onProgress);
  } catch (error) {
    throw reps > 1 ? withContext(error, { details: [`replicate: ${index}`] }) : error;
  }
}

const replicateTask = defineTask("filter replicates", (shared: Replication) => {
  const filter = new ParticleFilter(shared.design, { threads: 1, passes: 1 });
  return (index: number) => runReplicate(filter, shared, index);
});

function average(all: readonly Float64Array[]): Float64Array {
  return all[0].map((_, k) => all.reduce((sum, values) => sum + values[k], 0) / all.length);
}

/**
 * Each time's term is the mean of the replicates' terms, weighted by their likelihoods so far. So
 * the terms add up to the log of the mean likelihood.
 */
function poolCondLogLik(all: readonly Float64Array[]): Float64Array {
  let sofar = new Float64Array(all.length);
  return all[0].map((_, k) => {
    const next = sofar.map((value, r) => value + all[r][k]);
    const { logMean } = normalise(next);
    sofar = next.map((value) => (logMean === -Infinity ? 0 : value - logMean));
    return all.every((terms) => terms[k] === 0) ? 0 : logMean;
  });
}

function poolSeries(all: readonly Series[]): Series {
  if (all.length === 1) return all[0];
  const moments = MOMENTS.filter((name) => all[0][name]).map((name): [Moment, Columns] => {
    const tables = all.map((series) => series[name] as Columns);
    const { names } = tables[0];
    return [name, { names, values: names.map((_, j) => average(tables.map((t) => t.values[j]))) }];
  });
  return {
    condLogLik: poolCondLogLik(all.map((series) => series.condLogLik)),
    ess: average(all.map((series) => series.ess)),
    ...Object.fromEntries(moments),
  };
}

/** How many replicates run at once. With fewer than there are threads, each uses them all in turn. */
export function replicatesAtOnce(filter: ParticleFilter, reps: number, run: Run): number {
  const threads = threadsFor(run.threads, reps * filter.seconds);
  return reps < Math.min(threads, filter.shape.blocks) ? 1 : Math.min(reps, threads);
}

export function* replicate(
  filter: ParticleFilter,
  shared: Replication,
  run: Run,
): Plan<Replicated> {
  const { reps, seed } = shared;
  const all = new Array<Series>(reps);
  const logLiks = new Float64Array(reps);
  let chosen: { index: number; score: number; particulars: Particulars } | undefined;
  let done = 0;

  function collect(record: FilterRecord, index: number): undefined {
    const { last, filterTraj, savedStates, ...series } = record;
    all[index] = series;
    logLiks[index] = sumOf(series.condLogLik);
    // With Gumbel noise, the highest score picks a replicate in proportion to its likelihood.
    const score = logLiks[index] - Math.log(streamOf(seed, "choice", index).exponential());
    if (!chosen || score > chosen.score || (score === chosen.score && index < chosen.index)) {
      const particulars = {
        last,
        ...(filterTraj && { filterTraj }),
        ...(savedStates && { savedStates }),
      };
      chosen = { index, score, particulars };
    }
    run.progress.update(++done / reps);
    run.say?.(`replicate ${index} has log likelihood ${logLiks[index]}`);
  }

  const inputs = Array.from(logLiks.keys());
  // Many replicates go as a batch even if they look small, since that notices a guess far too low.
  if (reps > filter.shape.blocks || replicatesAtOnce(filter, reps, run) > 1) {
    yield* runBatch({
      task: replicateTask,
      shared,
      inputs,
      seconds: reps * filter.seconds,
      collect,
    });
  } else {
    const onProgress = (fraction: number): void => run.progress.update((done + fraction) / reps);
    for (const index of inputs) collect(runReplicate(filter, shared, index, onProgress), index);
  }
  return { ...poolSeries(all), ...(chosen?.particulars as Particulars), logLiks };
}
