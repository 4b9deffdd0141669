import { checkMemory } from "../../../base/limits";
import { counted, formatCount } from "../../../base/text";
import { concatenate } from "../../../numeric/concatenate";
import type { Plan } from "../../../parallel/task";
import type { Run } from "../../driver/method";
import {
  acceptReject,
  nothingFinite,
  probeScales,
  type AbcProblem,
  type DrawResult,
} from "./accept-reject";
import { distancesOf } from "./distance";
import { countOf, joinDraws, largest, nearest, pickDraws, positions, type Draws } from "./draws";
import { mergeTallies, newTally, tallyRows, type SimulationTally } from "./simulation-tally";

/** The simulations to keep: so many of the nearest, or all within a tolerance. */
export type Cut = { readonly keep: number } | { readonly epsilon: number };

export const EVERYTHING: Cut = { epsilon: Infinity };

/** Simulations from the prior that made a cut, and what was seen of them all. */
export interface ReferenceTable {
  readonly particles: Draws;
  readonly scale: Float64Array;
  readonly tally: SimulationTally;
}

/** The first simulations, which set the scales. */
const HEAD = 4096;
/** Each later wave multiplies the simulations by this, and so for a while the particles held. */
const GROWTH = 3;
const STAGE = "prior";

export function applyCut(
  { particles, scale }: Omit<ReferenceTable, "tally">,
  datvals: Float64Array,
  cut: Cut,
): Draws {
  const distances = distancesOf(particles.values, datvals, scale);
  const chosen =
    "keep" in cut
      ? nearest(distances, cut.keep)
      : positions(distances.length, (i) => distances[i] < cut.epsilon);
  return chosen.length === distances.length ? particles : pickDraws(particles, chosen);
}

interface PartialTable {
  readonly scale: Float64Array;
  tally: SimulationTally;
  parts: Draws[];
}

function* begin(
  problem: AbcProblem,
  nsim: number,
  given: Float64Array | undefined,
  run: Run,
): Plan<PartialTable> {
  const hauls: DrawResult[] = [];
  const order = { stage: STAGE, regions: [], watched: HEAD };
  yield* acceptReject(problem, [0, Math.min(nsim, HEAD)], order, (haul, reached) => {
    hauls.push(haul);
    run.progress.update(reached / nsim);
  });
  const rows = concatenate(hauls.map((haul) => haul.watched));
  const particles = joinDraws(hauls.map((haul) => haul.particles));
  if (countOf(particles) === 0) throw nothingFinite(rows, problem);
  const scale = given ?? probeScales(rows, problem);
  const tally = tallyRows(newTally(scale.length), rows, distancesOf(rows, problem.datvals, scale));
  return { scale, tally, parts: [particles] };
}

/**
 * Simulates `nsim` times from the prior, and holds on to only a few times what makes the
 * cut. The simulations depend on the seed alone, so another cut can be made of the same ones.
 */
export function* drawReferenceTable(
  problem: AbcProblem,
  request: { nsim: number; cut: Cut; scale?: Float64Array },
  run: Run,
): Plan<ReferenceTable> {
  const { nsim, cut } = request;
  const { datvals, source } = problem;
  const width = Math.max(...source.candidates.map(({ space }) => space.estimated.length));
  const reserve = (rows: number): void =>
    checkMemory(
      `keeping ${counted(rows, "simulation")}`,
      4 * 8 * rows * (3 + width + datvals.length),
    );
  reserve("keep" in cut ? cut.keep : cut.epsilon === Infinity ? nsim : 0);

  const restored = run.checkpoint.restored("table") as PartialTable | undefined;
  const sieve = restored ?? (yield* begin(problem, nsim, request.scale, run));
  const { scale } = sieve;
  function sift(): Draws {
    sieve.parts = [applyCut({ particles: joinDraws(sieve.parts), scale }, datvals, cut)];
    return sieve.parts[0];
  }

  // Each wave hands back only what beats the cut of all that came before it.
  for (let end = GROWTH * HEAD; sieve.tally.simulations < nsim; end *= GROWTH) {
    if (end <= sieve.tally.simulations) continue;
    const kept = sift();
    let count = countOf(kept);
    const full = "keep" in cut && count === cut.keep;
    const bar = full ? largest(distancesOf(kept.values, datvals, scale)) : Infinity;
    const order = {
      stage: STAGE,
      regions: [{ scale, epsilon: "epsilon" in cut ? cut.epsilon : bar }],
    };
    yield* acceptReject(
      problem,
      [sieve.tally.simulations, Math.min(end, nsim)],
      order,
      (haul, reached) => {
        sieve.tally = mergeTallies([sieve.tally, haul.tally]);
        if (countOf(haul.particles) > 0) sieve.parts.push(haul.particles);
        if ("epsilon" in cut) reserve((count += countOf(haul.particles)));
        run.checkpoint.keep("table", () => sieve);
        run.progress.update(reached / nsim);
      },
    );
    run.say?.(`${formatCount(sieve.tally.simulations)} of ${counted(nsim, "simulation")} done`);
  }
  return { particles: sift(), scale, tally: sieve.tally };
}
