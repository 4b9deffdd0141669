// The pilot is a small sequential ABC with Metropolis moves (after Drovandi and Pettitt 2011). It
// only chooses settings, so it may rescale its distance freely; the chains then hold them fixed.
// Here are its rounds: how it scales the probes, how fast it tightens, and when it has arrived.

import { concatenate } from "../../../numeric/concatenate";
import { column } from "../../../numeric/linalg";
import { mean } from "../../../numeric/moments";
import { quantile } from "../../../numeric/quantile";
import { systematic } from "../../../numeric/resample";
import type { Plan } from "../../../parallel/task";
import { streamOf } from "../../../random/streams";
import type { Run } from "../../driver/method";
import { guidedWalk, mapPosterior, type WalkSpace } from "../../posterior/mcmc/guided-walk";
import type { Proposal } from "../../posterior/mcmc/proposals";
import { distancesOf, robustScales, toleranceFor } from "../sampling/distance";
import type { ObservedProbes } from "../sampling/simulation-tally";
import { toleranceEffects } from "../sampling/widening";
import { moveDraws, valuesOf, type MovedDraws, type PilotDraw, type PilotModel } from "./moves";

/** Three quarters of a normal lie within this many sds of its mean. */
const THREE_QUARTERS = 1.15;

/** While the draws differ in a probe by far more than its noise, this share of that is its scale. */
const SPREAD_SHARE = 1 / 3;

/**
 * For each probe, how far apart two simulations at the same parameters typically lie. That owes
 * nothing to the prior's width. On the way there, the draws' own spread shrinks all probes alike.
 */
function rescale({ draws, twins }: MovedDraws, before: Float64Array): Float64Array {
  const width = before.length;
  const gaps = twins[0].map((value, k) => Math.abs(value - twins[1][k]));
  const spreads = robustScales(valuesOf(draws), width);
  return before.map((earlier, j) => {
    const own = column(gaps, width, j).filter(Number.isFinite);
    const noise = own.length > 0 ? quantile(own, 0.75) / THREE_QUARTERS || mean(own) : 0;
    const scale = Math.max(noise, SPREAD_SHARE * spreads[j]);
    // A probe that is constant but for rounding must not have its rounding magnified.
    return scale > 1e-12 * Math.abs(draws[0].values[j]) ? scale : earlier;
  });
}

/** The first probe whose value on the data is above those of all the draws, or below; else -1. */
export function unmatchedProbe(draws: readonly PilotDraw[], { datvals }: ObservedProbes): number {
  return datvals.findIndex((observed, j) => {
    const rounding = 1e-12 * Math.abs(observed);
    return (
      draws.every(({ values }) => values[j] < observed - rounding) ||
      draws.every(({ values }) => values[j] > observed + rounding)
    );
  });
}

/**
 * A tolerance is tight enough if no more than `hitRate` of the simulations from inside it land inside
 * it again, and it widens no parameter, and shifts none (in sds), by more than this. A chain moves
 * about half as often as it hits, so a lower rate is paid only where a higher one distorts. At the
 * second rate, even normal probes widen by about 7% for each of `size` parameters.
 */
const aimsFor = (size: number): Record<"hitRate" | "widening" | "shift", number>[] => [
  { hitRate: 0.25, widening: 1.05, shift: 0.05 },
  { hitRate: 0.14, widening: 1.04 + 0.08 * size, shift: 0.1 },
  { hitRate: 0.1, widening: 2, shift: 0.15 },
];

/** A scale that still changes by this factor in a round has not settled. */
const UNSETTLED = 2.5;

/** Where a round has left the pilot. */
export interface Standing {
  readonly draws: readonly PilotDraw[];
  readonly scale: Float64Array;
  /** The scale that the round's simulations suggest. */
  readonly nextScale: Float64Array;
  readonly hitRate: number;
}

/** `places` are those of the estimated parameters. */
function isTightEnough(
  { draws, scale, nextScale, hitRate }: Standing,
  observed: ObservedProbes,
  places: readonly number[],
): boolean {
  const { datvals } = observed;
  if (draws.every(({ values }) => values.every((x, j) => x === datvals[j]))) return true;
  const aims = aimsFor(places.length).filter((aim) => hitRate <= aim.hitRate);
  const settled = scale.every((s, j) => Math.abs(Math.log(nextScale[j] / s)) < Math.log(UNSETTLED));
  if (aims.length === 0 || !settled || unmatchedProbe(draws, observed) >= 0) return false;
  const points = concatenate(
    draws.map(({ params }) => Float64Array.from(places, (j) => params[j])),
  );
  const matched = { draws: points, values: valuesOf(draws), datvals, scale };
  const effects = toleranceEffects(matched, places.length);
  // The more parameters there are, the farther the figures of one of them stray by chance.
  const errors = 1 + Math.log(places.length);
  return aims.some((aim) =>
    effects.every(
      ({ widening, wideningError, shift, shiftError }) =>
        !(Math.log(widening / aim.widening) > errors * wideningError) &&
        !((Math.abs(shift) - errors * shiftError) * widening > aim.shift),
    ),
  );
}

/** The share of the draws to keep: few while far off, and then just enough to reach the next aim. */
function shareToKeep(hitRate: number, size: number): number {
  const next = aimsFor(size).find((aim) => aim.hitRate < hitRate)?.hitRate ?? 0.7 * hitRate;
  // With more parameters, it takes a deeper cut to lower the hit rate as much.
  const share = ((0.9 * next) / hitRate) ** (0.7 + 0.3 * size);
  return Math.min(0.7, Math.max(0.25, share || 0));
}

/** A cut that keeps more than this share, because of ties, is no progress. */
const MOST_KEPT = 0.9;

/**
 * The tolerance that keeps `share` of the distances. Where that falls in a tie which holds nearly all
 * the rest, `beneath` is the tolerance that keeps only those nearer than the tie, if there are any.
 */
function nextTolerance(
  distances: Float64Array,
  share: number,
): { epsilon: number; tied: boolean; beneath?: number } {
  const epsilon = toleranceFor(distances, share);
  const kept = distances.filter((distance) => distance < epsilon).sort();
  const tie = kept[kept.length - 1];
  const tied = tie > 0 && kept.length > MOST_KEPT * distances.length;
  const nearer = kept.indexOf(tie);
  return { epsilon, tied, beneath: nearer > 0 ? (kept[nearer - 1] + tie) / 2 : undefined };
}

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
  /** How many regions the draws have kept to. If several, their shares may be wrong. */
  readonly regions: number;
}

const SEEDS = 250;

/** Enough that a quarter of them give the covariance of so many parameters. */
export const drawCount = (size: number): number =>
  SEEDS * (size === 1 ? 4 : 5 + Math.floor(size / 4));

/** The most moves between two draws of one seed. */
const MOST_SPACING = 12;

/** The least share of the seeds that a region gets, so that chance does not wipe out a small mode. */
const LEAST_SHARE = 0.04;

/**
 * How much wider than the draws the jumps are, in variance. A chain sticks in a tail that it
 * seldom hits, unless jumps go there often; but in many dimensions, wide jumps nearly all miss.
 */
export const inflationFor = (hitRate: number, size: number): number =>
  1 + (1 - hitRate) * (0.15 + 0.7 / size);

/** The seeds of a round, and the proposal that moves them. */
function prepareMoves(
  { space, proposal }: Expedition,
  { hitRate, round }: Stage,
  inside: readonly PilotDraw[],
  confine: boolean,
  run: Run,
): { seeds: PilotDraw[]; proposal: Proposal; regions: number } {
  const rng = streamOf(run.seed, "abc pilot seeds", round);
  const weights = new Float64Array(inside.length).fill(1);
  const choose = (): PilotDraw[] =>
    Array.from(systematic(weights, SEEDS, rng.uniform()), (i) => inside[i]);
  if (proposal) return { seeds: choose(), proposal, regions: 1 };
  const cloud = inside.map(({ params }) => params);
  const map = mapPosterior(cloud, space, rng);
  const regions = confine ? map.clusters.length : 1;
  for (const { rows } of regions > 1 ? map.clusters : []) {
    const places = rows.flatMap((row) => map.copies[row]);
    for (const i of places) weights[i] = Math.max(1, (LEAST_SHARE * inside.length) / places.length);
  }
  const inflation = inflationFor(hitRate, space.places.length);
  const walk = guidedWalk(map, { inflation, confined: confine });
  return { seeds: choose(), proposal: walk, regions };
}

/** Keeps the draws within `epsilon` on the stage's next scale, and moves them about in there. */
function* advance(
  expedition: Expedition,
  stage: Stage,
  { epsilon, confine, keepScale }: { epsilon: number; confine: boolean; keepScale: boolean },
  run: Run,
): Plan<Stage> {
  const { probes, simulator, space } = expedition;
  const scale = stage.nextScale;
  const distances = distancesOf(valuesOf(stage.draws), simulator.datvals, scale);
  const inside = stage.draws.filter((_, i) => distances[i] < epsilon);
  const { seeds, proposal, regions } = prepareMoves(expedition, stage, inside, confine, run);
  const accepted = confine ? 0.7 : 1.5;
  const moves = {
    settings: { probes, scale, epsilon, proposal },
    round: stage.round + 1,
    offspring: drawCount(space.places.length) / SEEDS,
    spacing: Math.min(MOST_SPACING, Math.max(1, Math.round(accepted / stage.acceptance))),
  };
  const moved = yield* moveDraws(expedition, seeds, moves, run);
  const fresh = distancesOf(concatenate(moved.twins), simulator.datvals, scale);
  return {
    draws: moved.draws,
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

/** Lets the draws cross between regions, so that each gets its true share of them. */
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
export const LEAST_ACCEPTANCE = { tuned: 0.015, given: 0.002 };

/** Proposals that miss far more often than the draws do are a sign that the map needs more points. */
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
    const { draws } = stage;
    const distances = distancesOf(valuesOf(draws), simulator.datvals, stage.nextScale);
    const share = isPoorlyMapped(stage)
      ? GENTLE_SHARE
      : shareToKeep(stage.hitRate, space.places.length);
    const next = nextTolerance(distances, share);
    // Going beneath a tie with only a few draws would lose most of the region down there.
    const nearer = new Set(draws.filter((_, i) => distances[i] < (next.beneath ?? 0)));
    const enough = tiedRounds < MOST_TIED_ROUNDS ? 20 + 3 * space.places.length : 1;
    const waits = next.tied && nearer.size < enough;
    if (waits && tiedRounds === MOST_TIED_ROUNDS) return { stage, ending: "tied" };
    tiedRounds = waits ? tiedRounds + 1 : 0;
    const own = next.tied && !waits ? (next.beneath as number) : next.epsilon;
    const exact = distances.every((distance) => distance === 0);
    const epsilon = exact ? (target ?? own) : Math.max(target ?? 0, own);

    const before = stage;
    stage = yield* advance(expedition, stage, { epsilon, confine: true, keepScale }, run);
    if (waits) stage = { ...stage, draws: [...new Set([...stage.draws, ...nearer])] };
    if (stage.regions >= SHATTERED.regions && isPoorlyMapped(stage)) shatteredRounds++;
    const arrived =
      target === undefined ? isTightEnough(stage, simulator, space.places) : epsilon === target;
    if (arrived) return { stage, ending: "aim" };
    if (stage.acceptance < least && before.acceptance < 2 * least)
      return { stage, ending: "stuck" };
  }
  return { stage, ending: "abandoned" };
}
