import { withContext } from "../../../base/errors";
import { defineTask } from "../../../parallel/task";
import type { Probes } from "../../../probes/probe-set";
import type { Rng } from "../../../random/rng";
import type { Seed } from "../../../random/streams";
import { distanceOf } from "../distance";
import { newTally, tallyRow } from "../tally";
import type { Tally } from "../tally";
import { forEachBlock } from "../../driver/blocks";
import type { Span } from "../../driver/blocks";
import { MOST_REFUSALS, alwaysRefused } from "../../posterior/prior";
import { picker } from "../../posterior/weighted";
import { Drawer, inCandidate } from "./candidate";
import type { Candidate } from "./candidate";
import { KernelProposer } from "../smc/local-kernel";
import type { LocalKernel } from "../smc/local-kernel";
import type { Particles } from "./particles";

export interface Source {
  readonly candidates: readonly Candidate[];
  readonly probes: Probes;
  readonly seed: Seed;
}

/** Lets in the simulations whose scaled distance from the data is below `epsilon`. */
export interface Region {
  readonly scale: Float64Array;
  readonly epsilon: number;
}

/** How often to propose a model, and from what: a kernel, or with null, its prior. */
export interface Offer {
  readonly share: number;
  readonly kernel: LocalKernel | null;
}

/** What to simulate, and which simulations to hand back. */
export interface Order {
  /** Names the streams. A number is a generation. */
  readonly stage: string | number;
  /** One for each candidate. By default all are proposed equally often, from their priors. */
  readonly offers?: readonly Offer[];
  /** A particle must lie in all of them. The tally's distances are those of the last. */
  readonly regions: readonly Region[];
  /** The probe values of this many first simulations come back, accepted or not. */
  readonly watched?: number;
}

export interface Haul {
  readonly particles: Particles;
  readonly tally: Tally;
  readonly watched: Float64Array;
}

/** Proposes, simulates and sifts. A span counts simulations, not proposals. */
export const drawTask = defineTask("abc draws", ({ candidates, probes, seed }: Source) => {
  const drawers = candidates.map((candidate) => new Drawer(candidate, probes));
  const { datvals } = drawers[0].simulator;
  const width = Math.max(...drawers.map(({ places }) => places.length));
  const row = new Float64Array(datvals.length);
  const even = candidates.map(() => ({ share: 1 / candidates.length, kernel: null }));

  function haul({ stage, offers = even, regions, watched = 0, ...span }: Order & Span): Haul {
    const proposers = offers.map(
      ({ kernel }, m) => kernel && new KernelProposer(kernel, candidates[m].space.whole),
    );
    const pick = offers.length > 1 ? picker(offers.map(({ share }) => share)) : () => 0;
    const [models, logWeights, params, values, seen]: number[][] = [[], [], [], [], []];
    const tally = newTally(row.length);
    const last = regions.at(-1);
    const within = ({ scale, epsilon }: Region): boolean =>
      distanceOf(row, 0, datvals, scale) < epsilon;

    // A refused proposal is drawn again from the start, model and parent too. The density of those
    // that remain then changes by one factor for them all, which normalising the weights removes.
    function propose(rng: Rng): number {
      for (let refusals = 0, m = pick(rng); refusals < MOST_REFUSALS; refusals++) {
        if (drawers[m].propose(proposers[m], rng)) return m;
        // What `dprior` rules out of `rprior` is no part of the prior, and must not cost the model.
        if (proposers[m]) m = pick(rng);
      }
      throw alwaysRefused();
    }

    forEachBlock(span, [seed, "abc draws", stage], (offset, count, rng) => {
      for (let i = 0; i < count; i++) {
        const m = propose(rng);
        const drawer = drawers[m];
        inCandidate(candidates[m], () => drawer.simulator.simulate(drawer.params, 1, rng, row));
        const distance = last ? distanceOf(row, 0, datvals, last.scale) : NaN;
        tallyRow(tally, row, 0, distance);
        if (span.first + offset + i < watched) seen.push(...row);
        if (
          last ? !(distance < last.epsilon && regions.every(within)) : !row.every(Number.isFinite)
        )
          continue;
        const odds = candidates[m].probability / offers[m].share;
        models.push(m);
        logWeights.push(Math.log(odds) + drawer.logWeight(proposers[m]));
        for (let j = 0; j < width; j++) params.push(drawer.params[drawer.places[j]] ?? 0);
        values.push(...row);
      }
    });
    const particles = {
      models: Float64Array.from(models),
      logWeights: Float64Array.from(logWeights),
      params: Float64Array.from(params),
      values: Float64Array.from(values),
    };
    return { particles, tally, watched: Float64Array.from(seen) };
  }

  return (job: Order & Span): Haul => {
    try {
      return haul(job);
    } catch (error) {
      const details = typeof job.stage === "number" ? [`generation: ${job.stage}`] : [];
      throw withContext(error, { details });
    }
  };
});
