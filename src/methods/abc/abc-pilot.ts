// The pilot is a small sequential ABC with Metropolis moves (after Drovandi and Pettitt 2011). It
// only chooses settings, so it may rescale its distance freely; the chains then hold them fixed.

import { checkPositive } from "../../base/check";
import { PompError } from "../../base/errors";
import { quoted } from "../../base/text";
import { hasComponent } from "../../hitch/workhorses";
import { paramVector } from "../../model/params";
import type { Model } from "../../model/types";
import { concatenate } from "../../numeric/concatenate";
import { covariance } from "../../numeric/linalg";
import { variance } from "../../numeric/moments";
import { defineTask, mapTask, type Plan } from "../../parallel/task";
import type { Probes } from "../../probes/probe-set";
import { streamOf, type Seed } from "../../random/streams";
import { checkpointed, type Run } from "../driver/method";
import { finiteRows } from "../matching/probe";
import { probeSimulator, type ProbeSimulator } from "../matching/probe-simulator";
import {
  checkProposal,
  type GivenProposal,
  type Proposal,
  type RandomWalk,
} from "../posterior/mcmc/proposals";
import { estimatedBy } from "../posterior/mcmc/proposer";
import { checkStart, readStarts, type StartOptions } from "../posterior/mcmc/starts";
import { abcStepper, type AbcSettings } from "./abc-stepper";
import {
  distancesOf,
  resolveScale,
  robustScales,
  toleranceFor,
  type ProbeScale,
} from "./sampling/distance";

/** Parameters, with the probe values of one simulation at them. */
export interface PilotDraw {
  readonly params: Float64Array;
  readonly values: Float64Array;
}

/** Particles that share one stream. */
const PILOT_BLOCK = 20;

/** Metropolis moves that each particle makes in a round. */
const PILOT_MOVES = 4;

export interface FirstRound {
  readonly model: Model;
  readonly probes: Probes;
  readonly seed: Seed;
  /** Where the particles start, and the positions in it to draw from the prior. */
  readonly base: Float64Array;
  readonly drawn: readonly number[];
}

/** A block of the pilot's first particles. */
const firstRoundTask = defineTask("abc pilot scatter", (shared: FirstRound) => {
  const { model, probes, seed, base, drawn } = shared;
  const drawable = hasComponent(model, "rprior");
  const simulator = probeSimulator(model, probes, drawable ? ["dprior", "rprior"] : ["dprior"]);
  return (block: number): PilotDraw[] => {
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

export interface MovedDraw extends PilotDraw {
  /** A new simulation at the particle's old parameters: how often those hit, unselected. */
  readonly fresh: Float64Array;
  readonly accepted: number;
  readonly simulations: number;
}

export interface LaterRound {
  readonly model: Model;
  readonly settings: AbcSettings;
  readonly seed: Seed;
  readonly round: number;
}

/** Moves a block of particles within the present tolerance. */
const moveTask = defineTask("abc pilot move", ({ model, settings, seed, round }: LaterRound) => {
  const stepper = abcStepper(model, settings);
  return ({
    block,
    particles,
  }: {
    block: number;
    particles: readonly PilotDraw[];
  }): MovedDraw[] => {
    const rng = streamOf(seed, "abc pilot", round, block);
    return particles.map(({ params, values }) => {
      stepper.measure(params, rng);
      const fresh = stepper.values.slice();
      const row = new Float64Array(params.length + 2);
      const state = stepper.init(params, rng, row);
      for (let move = 1; move <= PILOT_MOVES; move++) {
        const before = state.accepted;
        stepper.step(state, rng, row, move);
        if (state.accepted > before) values = stepper.values.slice();
      }
      const simulations = 1 + state.tally.simulations;
      return { params: state.params, values, fresh, accepted: state.accepted, simulations };
    });
  };
});

export interface Point {
  readonly params: Float64Array;
}

function columnsOf(points: readonly Point[], places: readonly number[]): Float64Array[] {
  return places.map((j) => Float64Array.from(points, (point) => point.params[j]));
}

/**
 * A random walk shaped like `points`, at `stride` times the size that suits a normal target (Gelman
 * et al. 1996). `prior` says which parameters are whole numbers, and lends a spread to one on
 * which all the points agree.
 */
function randomWalkLike(
  points: readonly Point[],
  prior: readonly Point[],
  names: readonly string[],
  estimated: readonly string[],
  stride: number,
): RandomWalk {
  const places = estimated.map((name) => names.indexOf(name));
  const priorColumns = columnsOf(prior, places);
  const whole = estimated.filter((_, i) => priorColumns[i].every(Number.isInteger));
  const factor = (2.38 * stride) ** 2 / places.length;
  const size = places.length;
  const spread = covariance(
    Float64Array.from(points.flatMap(({ params }) => places.map((j) => params[j]))),
    size,
  );
  const steps = places.map((_, i) => {
    const scaled = Array.from(
      spread.subarray(i * size, (i + 1) * size),
      (entry) => factor * entry || 0,
    );
    // A little more on the diagonal keeps a thin cloud from closing a direction.
    scaled[i] = 1.001 * scaled[i] || 1e-4 * variance(priorColumns[i]);
    // A smaller step than this would nearly always round to none.
    if (whole.includes(estimated[i])) scaled[i] = Math.max(scaled[i], 0.5);
    return scaled;
  });
  return { kind: "mvnRw", names: estimated, covariance: steps, whole };
}

/**
 * `count` of the points, spread out: each is the farthest of a few candidates from those already
 * chosen. Taking the farthest of all would start every chain in a tail, where ABC chains stick.
 */
function spreadOutStarts(points: readonly Point[], count: number): Float64Array[] {
  const candidates = 4;
  const places = Array.from(points[0].params, (_, j) => j);
  const variances = columnsOf(points, places).map(variance);
  const gap = (a: Float64Array, b: Float64Array): number =>
    variances.reduce(
      (sum, v, j) => (v > 0 && a[j] !== b[j] ? sum + (a[j] - b[j]) ** 2 / v : sum),
      0,
    );
  const chosen: Float64Array[] = [];
  for (let i = 0; i < count; i++) {
    const options = Array.from(
      { length: candidates },
      (_, k) => points[(i * candidates + k) % points.length].params,
    );
    const gaps = options.map((option) =>
      chosen.reduce((least, other) => Math.min(least, gap(option, other)), Infinity),
    );
    chosen.push(options[gaps.indexOf(Math.max(...gaps))]);
  }
  return chosen;
}

const FIRST_PARTICLES = 1000;
const PARTICLES = 300;
const MOST_ROUNDS = 25;

/**
 * The tolerance stops shrinking when this share of simulations from inside it land inside it again.
 * Proposals then succeed about a third as often, which still lets a chain cross the posterior.
 */
const HIT_RATE = 0.2;

/** Of the hit rate, the share that proposals should keep; steps grow or shrink towards it. */
const KEPT_BY_MOVES = 0.4;

export interface PilotRequest {
  readonly model: Model;
  readonly probes: Probes;
  readonly simulator: ProbeSimulator;
  /** Where particles start, but for the `estimated` parameters that the prior draws. */
  readonly base: Float64Array;
  readonly estimated: readonly string[];
  readonly chains: number;
  /** What the user gave, and the pilot must keep. */
  readonly scale?: Float64Array;
  readonly epsilon?: number;
  readonly proposal?: Proposal;
}

export interface PilotFindings {
  readonly scale: Float64Array;
  readonly epsilon: number;
  /** Null if the user gave the proposal. */
  readonly walk: RandomWalk | null;
  readonly starts: Float64Array[];
  readonly simulations: number;
}

const valuesOf = (particles: readonly PilotDraw[]): Float64Array =>
  concatenate(particles.map((p) => p.values));

function* firstRound(
  { model, probes, simulator, base, estimated }: PilotRequest,
  run: Run,
): Plan<PilotDraw[]> {
  const drawn = estimated.map((name) => simulator.horses.layout.params.indexOf(name));
  const shared = { model, probes, seed: run.seed, base, drawn };
  const blocks = yield* mapTask(
    { task: firstRoundTask, shared, seconds: FIRST_PARTICLES * simulator.seconds },
    Array.from({ length: FIRST_PARTICLES / PILOT_BLOCK }, (_, block) => block),
    () => run.progress.update(0, "tuning"),
  );
  const particles = blocks.flat();
  const { rows, spoilers } = finiteRows(valuesOf(particles), simulator.labels);
  if (rows.length > 0) return particles;
  throw new PompError(`no simulation of the pilot run gave a finite ${quoted(spoilers)}`, {
    hint: "Check the probes with probe(), and that the prior allows the model's parameters.",
  });
}

export function* pilot(request: PilotRequest, run: Run): Plan<PilotFindings> {
  const { model, probes, simulator, estimated } = request;
  const { datvals } = simulator;
  const names = simulator.horses.layout.params;
  let particles: PilotDraw[] = yield* firstRound(request, run);
  const first = particles;
  // A probe that never varies tells nothing, and any scale will do for it.
  let scale =
    request.scale ??
    robustScales(valuesOf(first), datvals.length).map((s, j) => s || Math.abs(datvals[j]) || 1);
  let simulations = FIRST_PARTICLES;
  let stride = 1;
  let epsilon: number;

  for (let round = 1; ; round++) {
    const distances = distancesOf(valuesOf(particles), datvals, scale);
    epsilon = Math.max(request.epsilon ?? 0, toleranceFor(distances, round === 1 ? 0.3 : 0.5));
    const inside = particles.filter((_, i) => distances[i] < epsilon);
    const proposal = request.proposal ?? randomWalkLike(inside, first, names, estimated, stride);
    const blocks = Array.from({ length: PARTICLES / PILOT_BLOCK }, (_, block) => ({
      block,
      particles: Array.from(
        { length: PILOT_BLOCK },
        (_, i) => inside[(block * PILOT_BLOCK + i) % inside.length],
      ),
    }));
    const shared = { model, settings: { probes, scale, epsilon, proposal }, seed: run.seed, round };
    const seconds = PARTICLES * (1 + PILOT_MOVES) * simulator.seconds;
    const outputs = yield* mapTask({ task: moveTask, shared, seconds }, blocks, () => {
      run.progress.update(0, `tuning, round ${round}`);
    });
    const moved = outputs.flat();
    particles = moved;
    simulations += moved.reduce((sum, particle) => sum + particle.simulations, 0);

    const fresh = concatenate(moved.map((particle) => particle.fresh));
    const freshDistances = distancesOf(fresh, datvals, scale);
    const hitRate = freshDistances.filter((distance) => distance < epsilon).length / PARTICLES;
    const acceptance = moved.reduce((sum, p) => sum + p.accepted, 0) / (PARTICLES * PILOT_MOVES);
    if (hitRate >= 0.05) {
      stride *= Math.min(1.5, Math.max(0.5, (acceptance / hitRate / KEPT_BY_MOVES) ** 0.7));
    }

    if (request.epsilon !== undefined) {
      if (epsilon === request.epsilon || hitRate + acceptance === 0 || round === MOST_ROUNDS) break;
    } else if (hitRate <= HIT_RATE || round === MOST_ROUNDS) {
      epsilon = Math.max(epsilon, toleranceFor(freshDistances, HIT_RATE));
      break;
    }
    if (!request.scale) {
      const before = scale;
      scale = robustScales(fresh, datvals.length).map((s, j) => s || before[j]);
    }
  }

  return {
    scale,
    epsilon: request.epsilon ?? epsilon,
    walk: request.proposal ? null : randomWalkLike(particles, first, names, estimated, stride),
    starts: spreadOutStarts(particles, request.chains),
    simulations,
  };
}

export interface TuningOptions {
  /** How to move. Default: a random walk, shaped by a pilot run, over the parameters with a prior. */
  proposal?: GivenProposal;
  /** What each probe's gap from the data is divided by. Default: its spread in a pilot run. */
  scale?: ProbeScale;
  /** The tolerance on the scaled distance. Default: the tightest at which chains still move well. */
  epsilon?: number;
}

export type Tunable = "scale" | "epsilon" | "proposal" | "starts";

export interface Tuning {
  readonly settings: AbcSettings;
  readonly starts: readonly Float64Array[];
  readonly estimated: readonly string[];
  /** What a pilot run chose, and the simulations that it spent. */
  readonly tuned: readonly Tunable[];
  readonly simulations: number;
}

/** The settings that the user gave, checked. */
export function givenSettings(
  options: TuningOptions,
  labels: readonly string[],
): Partial<AbcSettings> {
  const { scale, epsilon, proposal } = options;
  return {
    ...(scale !== undefined && { scale: resolveScale(scale, labels) }),
    ...(epsilon !== undefined && {
      epsilon: epsilon === Infinity ? epsilon : checkPositive("epsilon", epsilon),
    }),
    ...(proposal !== undefined && { proposal: checkProposal(proposal) }),
  };
}

/** A start from which fewer simulations than one in this many match would hold its chain too long. */
const START_TRIALS = 500;

function matches(model: Model, settings: AbcSettings, start: Float64Array, run: Run): boolean {
  const stepper = abcStepper(model, settings);
  const rng = streamOf(run.seed, "abc start");
  for (let trial = 0; trial < START_TRIALS; trial++) {
    if (stepper.measure(start, rng) < settings.epsilon) return true;
    run.progress.update(0, "trying the start");
  }
  return false;
}

/** Keeps what the user gave, and has a pilot run choose the rest. */
export function* tune(
  model: Model,
  probes: Probes,
  simulator: ProbeSimulator,
  options: TuningOptions & StartOptions,
  run: Run,
): Plan<Tuning> {
  const { horses } = simulator;
  const names = horses.layout.params;
  const given = givenSettings(options, simulator.labels);
  const { count, starts: sets } = readStarts(model, options);
  const starts = sets?.map((set) => paramVector(names, set));
  const base = starts?.[0] ?? paramVector(names, model.params);
  const estimated = estimatedBy(given.proposal, model, names, base);
  const drawable = hasComponent(model, "rprior");
  for (const start of starts ?? (drawable ? [] : [base])) checkStart(horses, start);

  const tuned: Tunable[] = (["scale", "epsilon", "proposal"] as const).filter(
    (name) => given[name] === undefined,
  );
  if (tuned.length === 0) {
    const settings = { probes, ...given } as AbcSettings;
    if (starts || (horses.dprior(base) > -Infinity && matches(model, settings, base, run))) {
      return {
        settings,
        starts: starts ?? Array(count).fill(base),
        estimated,
        tuned,
        simulations: 0,
      };
    }
  }

  const request = { model, probes, simulator, base, estimated, chains: count, ...given };
  const found = yield* checkpointed(run, "pilot", pilot(request, run));
  const proposal = (given.proposal ?? found.walk) as Proposal;
  return {
    settings: { probes, scale: found.scale, epsilon: found.epsilon, proposal },
    starts: starts ?? found.starts,
    estimated,
    tuned: starts ? tuned : [...tuned, "starts"],
    simulations: found.simulations,
  };
}
