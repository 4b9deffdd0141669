import { hasComponent } from "../../../hitch/workhorses";
import type { Model } from "../../../model/types";
import { defineTask } from "../../../parallel/task";
import type { Probes } from "../../../probes/probe-set";
import { streamOf } from "../../../random/streams";
import type { Seed } from "../../../random/streams";
import { probeSimulator } from "../../matching/probe/simulator";
import { abcKernel } from "./kernel";
import type { AbcSettings } from "./kernel";

/** Parameters, with the probe values of one simulation at them. */
export interface Particle {
  readonly params: Float64Array;
  readonly values: Float64Array;
}

/** Particles that share one stream. */
export const PILOT_BLOCK = 20;

/** Metropolis moves that each particle makes in a round. */
export const PILOT_MOVES = 4;

interface Scatter {
  readonly model: Model;
  readonly probes: Probes;
  readonly seed: Seed;
  /** Where the particles start, and the positions in it to draw from the prior. */
  readonly base: Float64Array;
  readonly drawn: readonly number[];
}

/** A block of the pilot's first particles. */
export const scatterTask = defineTask("abc pilot scatter", (shared: Scatter) => {
  const { model, probes, seed, base, drawn } = shared;
  const drawable = hasComponent(model, "rprior");
  const simulator = probeSimulator(model, probes, drawable ? ["dprior", "rprior"] : ["dprior"]);
  return (block: number): Particle[] => {
    const rng = streamOf(seed, "abc pilot", 0, block);
    return Array.from({ length: PILOT_BLOCK }, () => {
      const [params, draw] = [base.slice(), base.slice()];
      if (drawable) simulator.horses.rprior(draw, rng);
      for (const j of drawn) params[j] = draw[j];
      const values = new Float64Array(simulator.labels.length).fill(NaN);
      if (simulator.horses.dprior(params) > -Infinity) simulator.simulate(params, 1, rng, values);
      return { params, values };
    });
  };
});

export interface Moved extends Particle {
  /** A new simulation at the particle's old parameters: how often those hit, unselected. */
  readonly fresh: Float64Array;
  readonly accepted: number;
  readonly simulations: number;
}

interface Round {
  readonly model: Model;
  readonly settings: AbcSettings;
  readonly seed: Seed;
  readonly round: number;
}

/** Moves a block of particles within the present tolerance. */
export const moveTask = defineTask("abc pilot move", ({ model, settings, seed, round }: Round) => {
  const kernel = abcKernel(model, settings);
  return ({ block, particles }: { block: number; particles: readonly Particle[] }): Moved[] => {
    const rng = streamOf(seed, "abc pilot", round, block);
    return particles.map(({ params, values }) => {
      kernel.measure(params, rng);
      const fresh = kernel.values.slice();
      const row = new Float64Array(params.length + 2);
      const state = kernel.init(params, rng, row);
      for (let move = 1; move <= PILOT_MOVES; move++) {
        const before = state.accepted;
        kernel.step(state, rng, row, move);
        if (state.accepted > before) values = kernel.values.slice();
      }
      const simulations = 1 + state.tally.simulations;
      return { params: state.params, values, fresh, accepted: state.accepted, simulations };
    });
  };
});
