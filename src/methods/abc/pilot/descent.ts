// The pilot is a small sequential ABC with Metropolis moves (after Drovandi and Pettitt 2011). It
// only chooses settings, so it may rescale its distance freely; the chains then hold them fixed.

import { concatenate } from "../../../numeric/concatenate";
import { systematic } from "../../../numeric/resample";
import type { Plan } from "../../../parallel/task";
import { streamOf } from "../../../random/streams";
import type { Run } from "../../driver/method";
import { guidedWalk, mapPosterior, type WalkSpace } from "../../posterior/mcmc/guided-walk";
import type { Proposal } from "../../posterior/mcmc/proposals";
import { distancesOf } from "../sampling/distance";
import { isTightEnough, nextTolerance, rescale, shareToKeep, type Standing } from "./aim";
import { moveParticles, valuesOf, type Particle, type PilotModel } from "./particles";

/** What the rounds of one pilot share. */
export interface Expedition extends PilotModel {
  readonly space: WalkSpace;
  /** The user's proposal, where the pilot cannot make its own. */
  readonly proposal?: Proposal;
}

/** The pilot after a round. */
export interface Stage extends Standing {
  readonly epsilon: number;
  readonly acceptance: number;
  /** The rounds and the simulations so far. */
  readonly round: number;
  readonly simulations: number;
  /** How many regions the particles have kept to. If several, their shares may be wrong. */
  readonly regions: number;
}

const SEEDS = 250;

/** Enough that a quarter of them give the covariance of so many parameters. */
export const particleCount = (size: number): number =>
  SEEDS * (size === 1 ? 4 : 5 + Math.floor(size / 4));

/** The most moves between two particles of one seed. */
const MOST_SPACING = 12;

/** The least share of the seeds that a region gets, so that chance does not wipe out a small mode. */
const LEAST_SHARE = 0.04;

/**
 * How much wider than the particles the jumps are, in variance. A chain sticks in a tail that it
 * seldom hits, unless jumps go there often; but in many dimensions, wide jumps nearly all miss.
 */
export const inflationFor = (hitRate: number, size: number): number =>
  1 + (1 - hitRate) * (0.15 + 0.7 / size);

/** The seeds of a round, and the proposal that moves them. */
function prepareMoves(
  { space, proposal }: Expedition,
  { hitRate, round }: Stage,
  inside: readonly Particle[],
  confine: boolean,
  run: Run,
): { seeds: Particle[]; proposal: Proposal; regions: number } {
  const rng = streamOf(run.seed, "abc pilot seeds", round);
  const weights = new Float64Array(inside.length).fill(1);
  const choose = (): Particle[] =>
    Array.from(systematic(weights, SEEDS, rng.uniform()), (i) => inside[i]);
  if (proposal) return { seeds: choose(), proposal, regions: 1 };
  const cloud = inside.map(({ params }) => params);
  const map = mapPosterior(cloud, space, rng);
  const regions = confine ? map.clusters.length : 1;
  for (const { members } of regions > 1 ? map.clusters : []) {
    const places = members.flatMap((member) => map.copies[member]);
    for (const i of places) weights[i] = Math.max(1, (LEAST_SHARE * inside.length) / places.length);
  }
  const inflation = inflationFor(hitRate, space.places.length);
  const walk = guidedWalk(map, { inflation, confined: confine });
  return { seeds: choose(), proposal: walk, regions };
}

/** Keeps the particles within `epsilon` on the stage's next scale, and moves them about in there. */
function* advance(
  expedition: Expedition,
  stage: Stage,
  { epsilon, confine, keepScale }: { epsilon: number; confine: boolean; keepScale: boolean },
  run: Run,
): Plan<Stage> {
  const { probes, simulator, space } = expedition;
  const scale = stage.nextScale;
  const distances = distancesOf(valuesOf(stage.particles), simulator.datvals, scale);
  const inside = stage.particles.filter((_, i) => distances[i] < epsilon);
  const { seeds, proposal, regions } = prepareMoves(expedition, stage, inside, confine, run);
  const accepted = confine ? 0.7 : 1.5;
  const moves = {
    settings: { probes, scale, epsilon, proposal },
    round: stage.round + 1,
    offspring: particleCount(space.places.length) / SEEDS,
    spacing: Math.min(MOST_SPACING, Math.max(1, Math.round(accepted / stage.acceptance))),
  };
  const moved = yield* moveParticles(expedition, seeds, moves, run);
  const fresh = distancesOf(concatenate(moved.twins), simulator.datvals, scale);
  return {
    particles: moved.particles,
    scale,
    nextScale: keepScale ? scale : rescale(moved, scale),
    epsilon,
    hitRate: fresh.filter((distance) => distance < epsilon).length / fresh.length,
    acceptance: moved.acceptance,
    round: moves.round,
    simulations: stage.simulations + moved.simulations,
    regions,
  };
}

/** Lets the particles cross between regions, so that each gets its true share of them. */
export function* balance(expedition: Expedition, stage: Stage, run: Run): Plan<Stage> {
  if (stage.regions === 1) return stage;
  const request = { epsilon: stage.epsilon, confine: false, keepScale: true };
  return yield* advance(expedition, { ...stage, nextScale: stage.scale }, request, run);
}

/** Each round leaves about a quarter, so this covers 10 priors, each a million times too wide. */
const MOST_ROUNDS = 150;

/** The rounds that are spent in search of simulations nearer than a tie. */
const MOST_TIED_ROUNDS = 10;

/** Below this acceptance rate, chains of a usual length would not mix; far below it, none would. */
const LEAST_ACCEPTANCE = { tuned: 0.015, given: 0.002 };

/** Proposals that miss far more often than the particles do are a sign that the map needs more points. */
const isPoorlyMapped = ({ acceptance, hitRate }: Stage): boolean => acceptance < 0.25 * hitRate;
const GENTLE_SHARE = 0.7;

/**
 * A ridge too thin for its curve breaks into many regions, which each round maps poorly. Before long
 * they shrink to a few islands, and the rest of the ridge is lost.
 */
const SHATTERED = { regions: 12, rounds: 8 };

/** Why a descent ended: at its aim, with too few moves, at a tie, or because it gave up. */
export type Ending = "aim" | "stuck" | "tied" | "abandoned";

/** Tightens the tolerance round by round, down to `target` if there is one. */
export function* descend(
  expedition: Expedition,
  from: Stage,
  { target, keepScale }: { target?: number; keepScale: boolean },
  run: Run,
): Plan<{ stage: Stage; ending: Ending }> {
  const { simulator, space } = expedition;
  const least = target === undefined ? LEAST_ACCEPTANCE.tuned : LEAST_ACCEPTANCE.given;
  let stage = from;
  let [tiedRounds, shatteredRounds] = [0, 0];
  while (stage.round < from.round + MOST_ROUNDS && shatteredRounds < SHATTERED.rounds) {
    const { particles } = stage;
    const distances = distancesOf(valuesOf(particles), simulator.datvals, stage.nextScale);
    const share = isPoorlyMapped(stage)
      ? GENTLE_SHARE
      : shareToKeep(stage.hitRate, space.places.length);
    const next = nextTolerance(distances, share);
    // Going beneath a tie with only a few particles would lose most of the region down there.
    const nearer = new Set(particles.filter((_, i) => distances[i] < (next.beneath ?? 0)));
    const enough = tiedRounds < MOST_TIED_ROUNDS ? 20 + 3 * space.places.length : 1;
    const waits = next.tied && nearer.size < enough;
    if (waits && tiedRounds === MOST_TIED_ROUNDS) return { stage, ending: "tied" };
    tiedRounds = waits ? tiedRounds + 1 : 0;
    const own = next.tied && !waits ? (next.beneath as number) : next.epsilon;
    const exact = distances.every((distance) => distance === 0);
    const epsilon = exact ? (target ?? own) : Math.max(target ?? 0, own);

    const before = stage;
    stage = yield* advance(expedition, stage, { epsilon, confine: true, keepScale }, run);
    if (waits) stage = { ...stage, particles: [...new Set([...stage.particles, ...nearer])] };
    if (stage.regions >= SHATTERED.regions && isPoorlyMapped(stage)) shatteredRounds++;
    const arrived =
      target === undefined ? isTightEnough(stage, simulator, space.places) : epsilon === target;
    if (arrived) return { stage, ending: "aim" };
    if (stage.acceptance < least && before.acceptance < 2 * least)
      return { stage, ending: "stuck" };
  }
  return { stage, ending: "abandoned" };
}
