import type { Plan } from "../../../parallel/task";
import { mergeTallies, newTally } from "../tally";
import type { Tally } from "../tally";
import { SIMULATION_BLOCK } from "../../driver/blocks";
import { poolDraws } from "../../posterior/summary";
import type { Order } from "../draws/draw-task";
import { countOf, joinParticles, pickParticles, positions } from "../draws/particles";
import type { Particles } from "../draws/particles";
import { nothingFinite, scan } from "../draws/scan";
import type { Problem } from "../draws/scan";

/** A generation that is under way. */
export interface Brood {
  readonly size: number;
  readonly epsilon: number;
  /** The first `size` simulations to be accepted, and how many were in all. */
  readonly parts: Particles[];
  accepted: number;
  /** The probe values of the first `watch` simulations, accepted or not, which set the next scales. */
  readonly watch: number;
  readonly watched: Float64Array[];
  tally: Tally;
  /** The number of simulations at which the present wave ends. */
  waveEnd: number;
}

const MOST_WATCHED = 2048;

/** A prior that gives no finite probes in this many simulations is given up. */
const HOPELESS = 10_000;

const inBlocks = (count: number): number => SIMULATION_BLOCK * Math.ceil(count / SIMULATION_BLOCK);

/** `rate` is a guess of the share of simulations that will be accepted. */
export function newBrood(size: number, epsilon: number, rate: number, width: number): Brood {
  const waveEnd = inBlocks(Math.max(size, (0.7 * size) / rate));
  const watch = Math.min(waveEnd, MOST_WATCHED);
  return {
    size,
    epsilon,
    parts: [],
    accepted: 0,
    watch,
    watched: [],
    tally: newTally(width),
    waveEnd,
  };
}

/**
 * Simulates until the brood is full, or has cost `budget`, and says whether it is full. The work
 * goes out in waves, each sized from the waves before it and then made whole, so what is simulated
 * depends on neither threads nor timing.
 */
export function* breed(
  problem: Problem,
  brood: Brood,
  order: Order,
  budget: number,
  onProgress: () => void,
): Plan<boolean> {
  const limit = budget - (budget % SIMULATION_BLOCK);
  const watching = { ...order, watched: brood.watch };
  for (;;) {
    const done = brood.tally.simulations;
    const lacking = brood.size - brood.accepted;
    const hopeless = done >= Math.min(limit, HOPELESS) && brood.accepted === 0;
    if (hopeless && order.regions.length === 0)
      throw nothingFinite(poolDraws(brood.watched), problem);
    if (done === brood.waveEnd) {
      if (lacking <= 0) return true;
      const needed = ((lacking + Math.sqrt(lacking)) * done) / brood.accepted;
      brood.waveEnd += inBlocks(Math.min(needed, 2 * done));
    }
    if (done >= limit) return lacking <= 0;
    yield* scan(problem, [done, Math.min(limit, brood.waveEnd)], watching, (haul) => {
      const wanted = Math.min(brood.size - brood.accepted, countOf(haul.particles));
      if (wanted > 0) brood.parts.push(pickParticles(haul.particles, positions(wanted)));
      if (haul.watched.length > 0) brood.watched.push(haul.watched);
      brood.accepted += countOf(haul.particles);
      brood.tally = mergeTallies([brood.tally, haul.tally]);
      onProgress();
    });
  }
}

export function harvest({ parts, watched }: Brood): {
  particles: Particles;
  watched: Float64Array;
} {
  return { particles: joinParticles(parts), watched: poolDraws(watched) };
}
