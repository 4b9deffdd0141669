// Population Monte Carlo ABC (Toni et al. 2009; Beaumont et al. 2009), over one model or several
// (Toni and Stumpf 2010), with the adaptive scales and nested regions of Prangle (2017).

import { counted, formatCount, formatNumber } from "../../base/text";
import { splitRows } from "../../model/columns";
import { concatenate } from "../../numeric/concatenate";
import { weightedQuantiles } from "../../numeric/weighted-quantile";
import { normalise } from "../../numeric/weights";
import type { Plan } from "../../parallel/task";
import { SIMULATION_BLOCK } from "../driver/blocks";
import type { Run } from "../driver/method";
import { summariseSample, type WeightedSample } from "../posterior/weighted";
import {
  acceptReject,
  nothingFinite,
  probeScales,
  type AbcProblem,
  type AcceptanceRegion,
  type Candidate,
  type DrawRequest,
  type ModelProposal,
} from "./sampling/accept-reject";
import { distancesOf, toleranceFor } from "./sampling/distance";
import { countOf, joinDraws, largest, pickDraws, positions, type Draws } from "./sampling/draws";
import { perturbationKernel } from "./sampling/perturbation-kernel";
import { mergeTallies, newTally, type SimulationTally } from "./sampling/simulation-tally";

/** One parameter in one generation. */
export interface Marginal {
  readonly mean: number;
  readonly sd: number;
  /** At `MARGINAL_PROBS`. */
  readonly quantiles: readonly number[];
}

const MARGINAL_PROBS = [0.025, 0.25, 0.5, 0.75, 0.975];

/** One model in one generation. */
export interface ModelPosterior {
  readonly probability: number;
  /** The Monte Carlo standard error of that. */
  readonly mcse: number;
  readonly ess: number;
  readonly marginals: readonly Marginal[];
}

/** What is remembered of a generation. Generation 0 is the prior, with an infinite tolerance. */
export interface Generation extends AcceptanceRegion {
  readonly simulations: number;
  /** The share of them that was accepted. */
  readonly acceptance: number;
  readonly ess: number;
  readonly models: readonly ModelPosterior[];
}

/** The posterior of model `m`'s parameters, given that model. */
export function sampleOf(particles: Draws, m: number, { space }: Candidate): WeightedSample {
  const { estimated } = space;
  const own = pickDraws(
    particles,
    positions(countOf(particles), (i) => particles.models[i] === m),
  );
  const [size, width] = [estimated.length, own.params.length / countOf(own)];
  return {
    estimated,
    draws: own.params.filter((_, k) => k % width < size),
    weights: normalise(own.logWeights).weights,
  };
}

function modelPosteriors(particles: Draws, candidates: readonly Candidate[]): ModelPosterior[] {
  const { weights } = normalise(particles.logWeights);
  // Dividing by their sum again gives exactly 1 to a model that has them all.
  const total = weights.reduce((sum, w) => sum + w, 0);
  return candidates.map((candidate, m) => {
    const holds = (i: number): number => (particles.models[i] === m ? 1 : 0);
    const probability = weights.reduce((sum, w, i) => sum + w * holds(i), 0) / total;
    const variance = weights.reduce((sum, w, i) => sum + (w * (holds(i) - probability)) ** 2, 0);
    const sample = sampleOf(particles, m, candidate);
    const { params, ess } = summariseSample(sample);
    const marginals = splitRows(sample.estimated, sample.draws).values.map((values, j) => {
      const { mean, sd } = params[sample.estimated[j]];
      return { mean, sd, quantiles: weightedQuantiles(values, sample.weights, MARGINAL_PROBS) };
    });
    return { probability, mcse: Math.sqrt(variance), ess, marginals };
  });
}

/**
 * Why a run ended: it ran its `generations`, reached `epsilon`, or spent `maxSims`; the posterior
 * `settled`; another generation would be too `costly`; all particles match the data `exactly`; or the
 * tolerance `stalled`.
 */
export type StopReason =
  "generations" | "epsilon" | "maxSims" | "settled" | "costly" | "exactly" | "stalled";

/** Of a generation's particles, the share that the next tolerance lets in. */
const SURVIVING = 0.5;

/** Below the first acceptance rate a run ends once the posterior holds still; below the second, anyway. */
const SLOW = 0.05;
const COSTLY = 0.01;
const SOUND_ESS = 50;

/** The next tolerance, from the particles' distances; or why there is none. */
function nextTolerance(distances: Float64Array, target: number | undefined): number | StopReason {
  const farthest = largest(distances);
  if (farthest === 0) return target || "exactly";
  const within = distances.filter((distance) => distance < (target ?? 0)).length;
  // One longer step is cheaper than a whole generation that ends just short of the target.
  if (target && within >= (SURVIVING / 2) * distances.length) return target;
  let epsilon = toleranceFor(distances, SURVIVING);
  // Distances that differ only by rounding are ties.
  const edge = (1 - 1e-9) * farthest;
  if (epsilon > edge) {
    // Over half the particles tie at the farthest distance, so all of those must go.
    const nearer = largest(distances.filter((distance) => distance < edge));
    epsilon = nearer >= 0 ? (nearer + farthest) / 2 : edge;
  }
  if (target === undefined) return epsilon > 0.9999 * farthest ? "stalled" : epsilon;
  return Math.max(epsilon, target);
}

/** Whether the scales have stopped shrinking, so that a tolerance on them has a lasting meaning. */
function scalesHold(before: Float64Array, after: Float64Array): boolean {
  return after.every((scale, j) => scale > 0.75 * before[j]);
}

/** Whether two generations agree on a model within about two Monte Carlo errors. */
function agree(a: ModelPosterior, b: ModelPosterior): boolean {
  if (Math.abs(a.probability - b.probability) > 2 * Math.hypot(a.mcse, b.mcse) + 1e-9) return false;
  if (Math.min(a.ess, b.ess) < 2) return true;
  const error = Math.sqrt(1 / a.ess + 1 / b.ess);
  return a.marginals.every(({ mean, sd }, j) => {
    const other = b.marginals[j];
    const allowed = 2 * error * Math.max(sd, other.sd);
    return (
      Math.abs(mean - other.mean) <= allowed && Math.abs(sd - other.sd) <= allowed / Math.SQRT2
    );
  });
}

/** Why more simulation would no longer pay; undefined while it would. */
function diminishingReturns(generations: readonly Generation[]): StopReason | undefined {
  if (generations.length < 4) return undefined;
  const [earlier, , latest] = generations.slice(-3);
  const { acceptance } = latest;
  // Generations with wild weights agree only because their errors are large.
  const sound = Math.min(latest.ess, earlier.ess) >= SOUND_ESS;
  if (
    acceptance < SLOW &&
    sound &&
    latest.models.every((model, m) => agree(model, earlier.models[m]))
  ) {
    return "settled";
  }
  return acceptance < COSTLY ? "costly" : undefined;
}

/** A generation that is under way. */
export interface PartialGeneration {
  readonly size: number;
  readonly epsilon: number;
  /** The first `size` simulations to be accepted, and how many were in all. */
  readonly parts: Draws[];
  accepted: number;
  /** The probe values of the first `watch` simulations, accepted or not, which set the next scales. */
  readonly watch: number;
  readonly watched: Float64Array[];
  tally: SimulationTally;
  /** The number of simulations at which the present wave ends. */
  waveEnd: number;
}

const MOST_WATCHED = 2048;

/** A prior that gives no finite probes in this many simulations is given up. */
const HOPELESS = 10_000;

const inBlocks = (count: number): number => SIMULATION_BLOCK * Math.ceil(count / SIMULATION_BLOCK);

/** `rate` is a guess of the share of simulations that will be accepted. */
function startGeneration(
  size: number,
  epsilon: number,
  rate: number,
  width: number,
): PartialGeneration {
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
 * Simulates until the generation is full, or has cost `budget`, and says whether it is full. The work
 * goes out in waves, each sized from the waves before it and then made whole, so what is simulated
 * depends on neither threads nor timing.
 */
function* fillGeneration(
  problem: AbcProblem,
  partial: PartialGeneration,
  request: DrawRequest,
  budget: number,
  onProgress: () => void,
): Plan<boolean> {
  const limit = budget - (budget % SIMULATION_BLOCK);
  const watching = { ...request, watched: partial.watch };
  for (;;) {
    const done = partial.tally.simulations;
    const lacking = partial.size - partial.accepted;
    const hopeless = done >= Math.min(limit, HOPELESS) && partial.accepted === 0;
    if (hopeless && request.regions.length === 0)
      throw nothingFinite(concatenate(partial.watched), problem);
    if (done === partial.waveEnd) {
      if (lacking <= 0) return true;
      const needed = ((lacking + Math.sqrt(lacking)) * done) / partial.accepted;
      partial.waveEnd += inBlocks(Math.min(needed, 2 * done));
    }
    if (done >= limit) return lacking <= 0;
    yield* acceptReject(problem, [done, Math.min(limit, partial.waveEnd)], watching, (drawn) => {
      const wanted = Math.min(partial.size - partial.accepted, countOf(drawn.particles));
      if (wanted > 0) partial.parts.push(pickDraws(drawn.particles, positions(wanted)));
      if (drawn.watched.length > 0) partial.watched.push(drawn.watched);
      partial.accepted += countOf(drawn.particles);
      partial.tally = mergeTallies([partial.tally, drawn.tally]);
      onProgress();
    });
  }
}

function drawsSoFar({ parts, watched }: PartialGeneration): {
  particles: Draws;
  watched: Float64Array;
} {
  return { particles: joinDraws(parts), watched: concatenate(watched) };
}

/** All that the future of a run depends on. */
export interface SmcState {
  readonly generations: readonly Generation[];
  /** Those of the last generation. */
  readonly particles: Draws;
  /** For the next generation; empty before the first. */
  readonly scale: Float64Array;
  /** Of every simulation but those of `brood`. */
  readonly tally: SimulationTally;
  /** A generation that the budget cut short. Saved files know it by this name. */
  readonly brood: PartialGeneration | null;
}

/** `generations` and `maxSims` count from where this call begins. */
export interface SmcSettings {
  readonly Np: number;
  readonly generations: number | undefined;
  readonly epsilon: number | undefined;
  readonly maxSims: number;
  /** Undefined if the scales adapt. */
  readonly scale: Float64Array | undefined;
  /** For each candidate, whether a kernel may stand in for its prior. */
  readonly perturbable: readonly boolean[];
}

/** The share of proposals that is spread evenly over the models, so that none dies out by chance. */
const SPREAD = 0.3;

export function wholeTally({ tally, brood: partial }: SmcState): SimulationTally {
  return partial ? mergeTallies([tally, partial.tally]) : tally;
}

/** The parents are the particles inside the next tolerance, or all if those are too few. */
function proposalsFor(
  { source }: AbcProblem,
  state: SmcState,
  inside: number[],
  settings: SmcSettings,
): ModelProposal[] {
  const { particles, generations } = state;
  const survivors = pickDraws(particles, inside);
  const { models } = generations[generations.length - 1];
  return source.candidates.map((candidate, m) => {
    const around = (parents: Draws): ModelProposal["kernel"] =>
      perturbationKernel(sampleOf(parents, m, candidate), candidate.space);
    return {
      share: (1 - SPREAD) * models[m].probability + SPREAD / models.length,
      kernel: settings.perturbable[m] ? (around(survivors) ?? around(particles)) : null,
    };
  });
}

/** What the next generation is to simulate, or why there is none. `begun` counts earlier calls' generations. */
function nextRequest(
  problem: AbcProblem,
  state: SmcState,
  settings: SmcSettings,
  begun: number,
): DrawRequest | StopReason {
  const { generations, particles, scale } = state;
  const stage = generations.length;
  if (stage === 0) return { stage, regions: [] };
  const last = generations[stage - 1];
  if (settings.epsilon !== undefined && last.epsilon <= settings.epsilon) {
    if (scalesHold(last.scale, scale) && countOf(particles) === settings.Np) return "epsilon";
  }
  if (stage - begun === settings.generations) return "generations";
  const open = settings.epsilon === undefined && settings.generations === undefined;
  const tired = open && stage > begun ? diminishingReturns(generations) : undefined;
  if (tired) return tired;
  const distances = distancesOf(particles.values, problem.datvals, scale);
  const epsilon = nextTolerance(distances, settings.epsilon);
  if (typeof epsilon === "string") return epsilon;
  const earlier = generations.slice(1).map(({ scale, epsilon }) => ({ scale, epsilon }));
  const inside = positions(distances.length, (i) => distances[i] < epsilon);
  const proposals = proposalsFor(problem, state, inside, settings);
  return { stage, regions: [...earlier, { scale, epsilon }], proposals };
}

function completed(
  problem: AbcProblem,
  state: SmcState,
  partial: PartialGeneration,
  settings: SmcSettings,
): SmcState {
  const { particles, watched } = drawsSoFar(partial);
  const scale = settings.scale ?? probeScales(watched, problem, state.scale);
  const { simulations } = partial.tally;
  const generation = {
    epsilon: partial.epsilon,
    scale: state.generations.length > 0 ? state.scale : scale,
    simulations,
    acceptance: partial.accepted / simulations,
    ess: normalise(particles.logWeights).ess,
    models: modelPosteriors(particles, problem.source.candidates),
  };
  const tally = mergeTallies([state.tally, partial.tally]);
  return { generations: [...state.generations, generation], particles, scale, tally, brood: null };
}

export function* runGenerations(
  problem: AbcProblem,
  settings: SmcSettings,
  run: Run,
  previous?: SmcState,
): Plan<{ evolution: SmcState; stop: StopReason }> {
  const width = problem.labels.length;
  const start: SmcState = previous ?? {
    generations: [],
    particles: joinDraws([]),
    scale: new Float64Array(0),
    tally: newTally(width),
    brood: null,
  };
  const begun = Math.max(1, start.generations.length);
  const spent = wholeTally(start).simulations;
  let state = (run.checkpoint.restored("generations") as SmcState | undefined) ?? start;
  for (;;) {
    const request = nextRequest(problem, state, settings, begun);
    if (typeof request === "string") return { evolution: state, stop: request };
    const stage = state.generations.length;
    const epsilon = request.regions.at(-1)?.epsilon ?? Infinity;
    const resumed = state.brood?.epsilon === epsilon && state.brood.size === settings.Np;
    const partial = resumed
      ? (structuredClone(state.brood) as PartialGeneration)
      : startGeneration(settings.Np, epsilon, state.generations.at(-1)?.acceptance ?? 1, width);
    state = { ...state, tally: resumed ? state.tally : wholeTally(state), brood: partial };
    const status = `generation ${stage}, tolerance ${formatNumber(epsilon, 3)}`;
    const budget = spent + settings.maxSims - state.tally.simulations;
    const full = yield* fillGeneration(problem, partial, request, budget, () => {
      run.checkpoint.keep("generations", () => state);
      // With no set number of generations, the bar can only show each in turn.
      const part = Math.min(1, partial.accepted / settings.Np);
      const fraction = settings.generations
        ? Math.max(0, stage - begun + part) / settings.generations
        : part;
      run.progress.update(fraction, status);
    });
    if (!full && stage > 0) return { evolution: state, stop: "maxSims" };
    state = completed(problem, state, partial, settings);
    const { simulations, ess } = state.generations[stage];
    run.say?.(
      `${status}: ${counted(simulations, "simulation")}, effective size ${formatCount(ess)}`,
    );
  }
}
