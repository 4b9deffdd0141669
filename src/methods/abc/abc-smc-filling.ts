// Simulates one generation of ABC-SMC, in waves.

import { concatenate } from "../../numeric/concatenate";
import type { Plan } from "../../parallel/task";
import { SIMULATION_BLOCK } from "../driver/blocks";
import {
  acceptReject,
  nothingFinite,
  type AbcProblem,
  type DrawRequest,
} from "./sampling/accept-reject";
import { countOf, pickDraws, positions, type Draws } from "./sampling/draws";
import { mergeTallies, newTally, type SimulationTally } from "./sampling/simulation-tally";

/** A generation that is under way. */
export interface PartialGeneration {
  /** The particles that are wanted, beyond those carried over. */
  readonly size: number;
  /** How many are carried over. A generation saved by version 1 lacks this, and is begun again. */
  readonly carried?: number;
  readonly epsilon: number;
  /** The first `size` simulations to be accepted, and how many were in all. */
  readonly parts: Draws[];
  accepted: number;
  /** Probe values from the first `watch` simulations, accepted or not, which set the next scales. */
  readonly watch: number;
  readonly watched: Float64Array[];
  tally: SimulationTally;
  /** The number of simulations at which the present wave ends. */
  waveEnd: number;
}

const MOST_WATCHED = 8192;

/** A prior that gives no finite probes in this many simulations is given up. */
const HOPELESS = 10_000;

const inBlocks = (count: number): number => SIMULATION_BLOCK * Math.ceil(count / SIMULATION_BLOCK);

/** `rate` is a guess of the share of simulations that will be accepted. */
export function startGeneration(
  size: number,
  carried: number,
  epsilon: number,
  rate: number,
  width: number,
): PartialGeneration {
  const waveEnd = inBlocks(Math.max(size, (0.7 * size) / Math.max(rate, 0.1)));
  return {
    size,
    carried,
    epsilon,
    parts: [],
    accepted: 0,
    watch: MOST_WATCHED,
    watched: [],
    tally: newTally(width),
    waveEnd,
  };
}

/** A tie that has cost this many simulations for each particle is broken with the few that it has. */
const PATIENCE = 100;
const FEW = 20;

/**
 * Simulates until the generation is full, or has cost `budget`, and says which. The work
 * goes out in waves, each sized from the waves before it and then made whole, so what is simulated
 * depends on neither threads nor timing.
 */
export function* fillGeneration(
  problem: AbcProblem,
  partial: PartialGeneration,
  request: DrawRequest,
  { budget, aimless }: { budget: number; aimless: boolean },
  onProgress: () => void,
): Plan<"full" | "maxSims" | "stalled"> {
  const limit = budget - (budget % SIMULATION_BLOCK);
  const watching = { ...request, watched: partial.watch };
  for (;;) {
    const done = partial.tally.simulations;
    const lacking = partial.size - partial.accepted;
    const hopeless = done >= Math.min(limit, HOPELESS) && partial.accepted === 0;
    if (hopeless && request.regions.length === 0)
      throw nothingFinite(concatenate(partial.watched), problem);
    if (done === partial.waveEnd) {
      if (lacking <= 0) return "full";
      const { size, carried = 0, accepted } = partial;
      const tied = request.regions.length > 0 && carried < size / 10;
      if (tied && done >= Math.max(HOPELESS, PATIENCE * size)) {
        if (carried + accepted >= FEW) return "full";
        if (carried + accepted === 0 && aimless) return "stalled";
      }
      const needed = ((lacking + Math.sqrt(lacking)) * done) / partial.accepted;
      partial.waveEnd += inBlocks(Math.min(needed, 2 * done));
    }
    // Even if it has enough, a wave that is cut short is not what a longer run would have made.
    if (done >= limit) return "maxSims";
    yield* acceptReject(problem, [done, Math.min(limit, partial.waveEnd)], watching, (drawn) => {
      const wanted = Math.min(partial.size - partial.accepted, countOf(drawn.draws));
      if (wanted > 0) partial.parts.push(pickDraws(drawn.draws, positions(wanted)));
      if (drawn.watched.length > 0) partial.watched.push(drawn.watched);
      partial.accepted += countOf(drawn.draws);
      partial.tally = mergeTallies([partial.tally, drawn.tally]);
      onProgress();
    });
  }
}
