// Population Monte Carlo ABC (Toni et al. 2009; Beaumont et al. 2009), over one model or several
// (Toni and Stumpf 2010), with the adaptive scales and nested regions of Prangle (2017).
import { counted, formatCount, formatNumber } from "../../../base/text";
import { normalise } from "../../../numeric/weights";
import type { Plan } from "../../../parallel/task";
import { distancesOf } from "../distance";
import { mergeTallies, newTally } from "../tally";
import type { Tally } from "../tally";
import type { Run } from "../../driver/method";
import type { Offer, Order } from "../draws/draw-task";
import { breed, harvest, newBrood } from "./generation";
import type { Brood } from "./generation";
import { localKernel } from "./local-kernel";
import { countOf, joinParticles, pickParticles, positions } from "../draws/particles";
import type { Particles } from "../draws/particles";
import { sampleOf, standingsOf } from "./population";
import type { Generation } from "./population";
import { scalesOf } from "../draws/scan";
import type { Problem } from "../draws/scan";
import { diminishing, nextTolerance, scalesHold } from "./schedule";
import type { Stop } from "./schedule";

/** All that the future of a run depends on. */
export interface Evolution {
  readonly generations: readonly Generation[];
  /** Those of the last generation. */
  readonly particles: Particles;
  /** For the next generation; empty before the first. */
  readonly scale: Float64Array;
  /** Of every simulation but those of `brood`. */
  readonly tally: Tally;
  /** A generation that the budget cut short. */
  readonly brood: Brood | null;
}

/** `generations` and `maxSims` count from where this call begins. */
export interface Goal {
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

export function wholeTally({ tally, brood }: Evolution): Tally {
  return brood ? mergeTallies([tally, brood.tally]) : tally;
}

/** The parents are the particles inside the next tolerance, or all if those are too few. */
function offersFor({ source }: Problem, state: Evolution, inside: number[], goal: Goal): Offer[] {
  const { particles, generations } = state;
  const survivors = pickParticles(particles, inside);
  const { models } = generations[generations.length - 1];
  return source.candidates.map((candidate, m) => {
    const around = (parents: Particles): Offer["kernel"] =>
      localKernel(sampleOf(parents, m, candidate), candidate.space);
    return {
      share: (1 - SPREAD) * models[m].probability + SPREAD / models.length,
      kernel: goal.perturbable[m] ? (around(survivors) ?? around(particles)) : null,
    };
  });
}

/** What the next generation is to simulate, or why there is none. `begun` counts earlier calls' generations. */
function nextOrder(problem: Problem, state: Evolution, goal: Goal, begun: number): Order | Stop {
  const { generations, particles, scale } = state;
  const stage = generations.length;
  if (stage === 0) return { stage, regions: [] };
  const last = generations[stage - 1];
  if (goal.epsilon !== undefined && last.epsilon <= goal.epsilon) {
    if (scalesHold(last.scale, scale) && countOf(particles) === goal.Np) return "epsilon";
  }
  if (stage - begun === goal.generations) return "generations";
  const open = goal.epsilon === undefined && goal.generations === undefined;
  const tired = open && stage > begun ? diminishing(generations) : undefined;
  if (tired) return tired;
  const distances = distancesOf(particles.values, problem.datvals, scale);
  const epsilon = nextTolerance(distances, goal.epsilon);
  if (typeof epsilon === "string") return epsilon;
  const earlier = generations.slice(1).map(({ scale, epsilon }) => ({ scale, epsilon }));
  const inside = positions(distances.length, (i) => distances[i] < epsilon);
  const offers = offersFor(problem, state, inside, goal);
  return { stage, regions: [...earlier, { scale, epsilon }], offers };
}

function completed(problem: Problem, state: Evolution, brood: Brood, goal: Goal): Evolution {
  const { particles, watched } = harvest(brood);
  const scale = goal.scale ?? scalesOf(watched, problem, state.scale);
  const { simulations } = brood.tally;
  const generation = {
    epsilon: brood.epsilon,
    scale: state.generations.length > 0 ? state.scale : scale,
    simulations,
    acceptance: brood.accepted / simulations,
    ess: normalise(particles.logWeights).ess,
    models: standingsOf(particles, problem.source.candidates),
  };
  const tally = mergeTallies([state.tally, brood.tally]);
  return { generations: [...state.generations, generation], particles, scale, tally, brood: null };
}

export function* evolve(
  problem: Problem,
  goal: Goal,
  run: Run,
  previous?: Evolution,
): Plan<{ evolution: Evolution; stop: Stop }> {
  const width = problem.labels.length;
  const start: Evolution = previous ?? {
    generations: [],
    particles: joinParticles([]),
    scale: new Float64Array(0),
    tally: newTally(width),
    brood: null,
  };
  const begun = Math.max(1, start.generations.length);
  const spent = wholeTally(start).simulations;
  let state = (run.checkpoint.restored("generations") as Evolution | undefined) ?? start;
  for (;;) {
    const order = nextOrder(problem, state, goal, begun);
    if (typeof order === "string") return { evolution: state, stop: order };
    const stage = state.generations.length;
    const epsilon = order.regions.at(-1)?.epsilon ?? Infinity;
    const resumed = state.brood?.epsilon === epsilon && state.brood.size === goal.Np;
    const brood = resumed
      ? (structuredClone(state.brood) as Brood)
      : newBrood(goal.Np, epsilon, state.generations.at(-1)?.acceptance ?? 1, width);
    state = { ...state, tally: resumed ? state.tally : wholeTally(state), brood };
    const status = `generation ${stage}, tolerance ${formatNumber(epsilon, 3)}`;
    const budget = spent + goal.maxSims - state.tally.simulations;
    const full = yield* breed(problem, brood, order, budget, () => {
      run.checkpoint.keep("generations", () => state);
      // With no set number of generations, the bar can only show each in turn.
      const part = Math.min(1, brood.accepted / goal.Np);
      const fraction = goal.generations
        ? Math.max(0, stage - begun + part) / goal.generations
        : part;
      run.progress.update(fraction, status);
    });
    if (!full && stage > 0) return { evolution: state, stop: "maxSims" };
    state = completed(problem, state, brood, goal);
    const { simulations, ess } = state.generations[stage];
    run.say?.(
      `${status}: ${counted(simulations, "simulation")}, effective size ${formatCount(ess)}`,
    );
  }
}
