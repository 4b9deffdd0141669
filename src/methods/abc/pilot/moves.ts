// The pilot's simulations: a first round from the prior, and Metropolis moves after that.

import { PompError } from "../../../base/errors";
import { quoted } from "../../../base/text";
import { hasComponent } from "../../../hitch/workhorses";
import type { Model } from "../../../model/types";
import { concatenate } from "../../../numeric/concatenate";
import { defineTask, mapTask, type Plan } from "../../../parallel/task";
import type { Probes } from "../../../probes/probe-set";
import { streamOf, type Seed } from "../../../random/streams";
import type { Run } from "../../driver/method";
import { finiteRows } from "../../matching/probe";
import { probeSimulator, type ProbeSimulator } from "../../matching/probe-simulator";
import { abcStepper, type AbcSettings } from "../abc-stepper";

/** Parameters, with the probe values of one simulation at them. Copies of one are one object. */
export interface PilotDraw {
  readonly params: Float64Array;
  readonly values: Float64Array;
}

export const valuesOf = (draws: readonly PilotDraw[]): Float64Array =>
  concatenate(draws.map(({ values }) => values));

/** What a pilot simulates. */
export interface PilotModel {
  readonly model: Model;
  readonly probes: Probes;
  readonly simulator: ProbeSimulator;
  /** The parameters of every draw, but for the `estimated` ones, which come from the prior. */
  readonly base: Float64Array;
  readonly estimated: readonly string[];
}

/** Draws that share one stream. */
const PILOT_BLOCK = 20;

interface FirstRound {
  readonly model: Model;
  readonly probes: Probes;
  readonly seed: Seed;
  /** Where the draws start, and the positions in it to draw from the prior. */
  readonly base: Float64Array;
  readonly drawn: readonly number[];
}

/** A block of the pilot's first draws. */
const firstRoundTask = defineTask("abc pilot scatter", (shared: FirstRound) => {
  const { model, probes, seed, base, drawn } = shared;
  const drawable = hasComponent(model, "rprior");
  const simulator = probeSimulator(model, probes, drawable ? ["dprior", "rprior"] : ["dprior"]);
  function isAllowed(params: Float64Array): boolean {
    try {
      return simulator.horses.dprior(params) > -Infinity;
    } catch (error) {
      // A prior such as gamma(0.001, 1000) has draws that round to a bound where its density is infinite.
      const onBound = drawable && drawn.some((j) => params[j] === 0 || params[j] === 1);
      if (onBound && error instanceof PompError) return false;
      throw error;
    }
  }
  return (block: number): PilotDraw[] => {
    const rng = streamOf(seed, "abc pilot", 0, block);
    return Array.from({ length: PILOT_BLOCK }, () => {
      const [params, draw] = [base.slice(), base.slice()];
      if (drawable) simulator.horses.rprior(draw, rng);
      for (const j of drawn) params[j] = draw[j];
      const values = new Float64Array(simulator.labels.length).fill(NaN);
      if (isAllowed(params)) simulator.simulate(params, 1, rng, values);
      return { params, values };
    });
  };
});

/** At least `count` draws from the prior. */
export function* scatterDraws(
  { model, probes, simulator, base, estimated }: PilotModel,
  count: number,
  run: Run,
): Plan<PilotDraw[]> {
  const drawn = estimated.map((name) => simulator.horses.layout.params.indexOf(name));
  const shared = { model, probes, seed: run.seed, base, drawn };
  const blocks = yield* mapTask(
    { task: firstRoundTask, shared, seconds: count * simulator.seconds },
    Array.from({ length: Math.ceil(count / PILOT_BLOCK) }, (_, block) => block),
    () => run.progress.update(0, "tuning"),
  );
  const draws = blocks.flat();
  const { rows, spoilers } = finiteRows(valuesOf(draws), simulator.labels);
  if (rows.length > 0) return draws;
  throw new PompError(`no simulation of the pilot run gave a finite ${quoted(spoilers)}`, {
    hint: "Check the probes with probe(), and that the prior allows the model's parameters.",
  });
}

const simulateTask = defineTask(
  "abc pilot simulate",
  ({ model, probes, seed }: Pick<FirstRound, "model" | "probes" | "seed">) => {
    const simulator = probeSimulator(model, probes, []);
    return ({ first, sets }: { first: number; sets: readonly Float64Array[] }): Float64Array[] => {
      const rng = streamOf(seed, "abc pilot simulate", first);
      return sets.map((params) => {
        const values = new Float64Array(simulator.labels.length);
        simulator.simulate(params, 1, rng, values);
        return values;
      });
    };
  },
);

/** The probes of one simulation at each of `sets`. The count of those `before` names their streams. */
export function* simulateAt(
  { model, probes, simulator }: PilotModel,
  sets: readonly Float64Array[],
  before: number,
  run: Run,
): Plan<Float64Array[]> {
  const blocks = Array.from({ length: Math.ceil(sets.length / PILOT_BLOCK) }, (_, block) => ({
    first: before + block * PILOT_BLOCK,
    sets: sets.slice(block * PILOT_BLOCK, (block + 1) * PILOT_BLOCK),
  }));
  const shared = { model, probes, seed: run.seed };
  const outputs = yield* mapTask(
    { task: simulateTask, shared, seconds: sets.length * simulator.seconds },
    blocks,
    () => run.progress.update(0, "tuning, in the tails"),
  );
  return outputs.flat();
}

/** How one round moves its seeds. */
export interface Moves {
  readonly settings: AbcSettings;
  /** Counts from 1, and names the round's streams. */
  readonly round: number;
  /** Each seed leaves `offspring` draws, with `spacing` moves before each. */
  readonly offspring: number;
  readonly spacing: number;
}

interface Lineage {
  /** Null where the draw is still the one before. */
  readonly offspring: readonly (PilotDraw | null)[];
  readonly twins: readonly Float64Array[];
  readonly accepted: number;
  readonly simulations: number;
}

interface LaterRound extends Moves {
  readonly model: Model;
  readonly seed: Seed;
}

const moveTask = defineTask("abc pilot move", (shared: LaterRound) => {
  const stepper = abcStepper(shared.model, shared.settings);
  return ({ block, seeds }: { block: number; seeds: readonly Float64Array[] }): Lineage[] => {
    const rng = streamOf(shared.seed, "abc pilot", shared.round, block);
    return seeds.map((params) => {
      const twins = [0, 1].map(() => {
        stepper.measure(params, rng);
        return stepper.values.slice();
      });
      const state = stepper.init(params, rng, new Float64Array(params.length + 2));
      // A seed has matched already.
      state.distance = 0;
      let accepted = 0;
      const offspring = Array.from({ length: shared.offspring }, () => {
        let values: Float64Array | undefined;
        for (let move = 0; move < shared.spacing; move++) {
          if (!stepper.move(state, rng)) continue;
          values = stepper.values.slice();
          accepted++;
        }
        return values ? { params: state.params.slice(), values } : null;
      });
      const simulations = twins.length + state.tally.simulations;
      return { offspring, twins, accepted, simulations };
    });
  };
});

export interface MovedDraws {
  readonly draws: readonly PilotDraw[];
  /** The probes of two more simulations at each seed, row after row. No tolerance has selected them. */
  readonly twins: readonly [Float64Array, Float64Array];
  readonly acceptance: number;
  readonly simulations: number;
}

/** Runs a short chain from each seed, and keeps its states along the way (Dau and Chopin 2022). */
export function* moveDraws(
  { model, simulator }: PilotModel,
  seeds: readonly PilotDraw[],
  moves: Moves,
  run: Run,
): Plan<MovedDraws> {
  const blocks = Array.from({ length: Math.ceil(seeds.length / PILOT_BLOCK) }, (_, block) => ({
    block,
    seeds: seeds.slice(block * PILOT_BLOCK, (block + 1) * PILOT_BLOCK).map(({ params }) => params),
  }));
  const tried = seeds.length * moves.offspring * moves.spacing;
  const shared = { ...moves, model, seed: run.seed };
  const outputs = yield* mapTask(
    { task: moveTask, shared, seconds: (tried + 2 * seeds.length) * simulator.seconds },
    blocks,
    () => run.progress.update(0, `tuning, round ${moves.round}`),
  );
  const lineages = outputs.flat();
  const twin = (k: number): Float64Array => concatenate(lineages.map(({ twins }) => twins[k]));
  return {
    draws: lineages.flatMap(({ offspring }, i) => {
      let latest = seeds[i];
      return offspring.map((draw) => (latest = draw ?? latest));
    }),
    twins: [twin(0), twin(1)],
    acceptance: lineages.reduce((sum, { accepted }) => sum + accepted, 0) / tried,
    simulations: lineages.reduce((sum, { simulations }) => sum + simulations, 0),
  };
}
