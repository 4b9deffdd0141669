// The pilot is a small sequential ABC with Metropolis moves (after Drovandi and Pettitt 2011). It
// only chooses settings, so it may rescale its distance freely; the chains then hold them fixed.
import { PompError } from "../../../base/errors";
import { quoted } from "../../../base/text";
import type { Model } from "../../../model/types";
import { mapTask } from "../../../parallel/task";
import type { Plan } from "../../../parallel/task";
import type { Probes } from "../../../probes/probe-set";
import type { Proposal, RandomWalk } from "../../posterior/mcmc/proposals";
import { finiteRows } from "../../matching/probe/probe";
import type { ProbeSimulator } from "../../matching/probe/simulator";
import { poolDraws } from "../../posterior/summary";
import type { Run } from "../../driver/method";
import { distancesOf, robustScales, toleranceFor } from "../distance";
import { PILOT_BLOCK, PILOT_MOVES, moveTask, scatterTask } from "./pilot-tasks";
import type { Particle } from "./pilot-tasks";
import { dispersed, walkFrom } from "./population";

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

const valuesOf = (particles: readonly Particle[]): Float64Array =>
  poolDraws(particles.map((p) => p.values));

function* scatter(
  { model, probes, simulator, base, estimated }: PilotRequest,
  run: Run,
): Plan<Particle[]> {
  const drawn = estimated.map((name) => simulator.horses.layout.params.indexOf(name));
  const shared = { model, probes, seed: run.seed, base, drawn };
  const blocks = yield* mapTask(
    { task: scatterTask, shared, seconds: FIRST_PARTICLES * simulator.seconds },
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
  let particles: Particle[] = yield* scatter(request, run);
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
    const proposal = request.proposal ?? walkFrom(inside, first, names, estimated, stride);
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

    const fresh = poolDraws(moved.map((particle) => particle.fresh));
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
    walk: request.proposal ? null : walkFrom(particles, first, names, estimated, stride),
    starts: dispersed(particles, request.chains),
    simulations,
  };
}
