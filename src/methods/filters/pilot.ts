// The pilot run from which pmcmc and mif2 take their steps: a sequential Monte Carlo sampler (Del
// Moral et al. 2006) that carries draws of the prior to the posterior, raising the estimated
// likelihood to a power that grows from 0 to 1. So it finds scales and modes by itself.

import { PompError } from "../../base/errors";
import { formatCount } from "../../base/text";
import type { Model, Columns } from "../../model/types";
import { sumOf, variance } from "../../numeric/moments";
import { normalise } from "../../numeric/weights";
import { defineTask, mapTask, type Plan } from "../../parallel/task";
import type { Rng } from "../../random/rng";
import { streamOf, type Seed } from "../../random/streams";
import type { Run } from "../driver/method";
import { domainGuard } from "../posterior/domain";
import type { Guide } from "../posterior/mcmc/guide";
import { guidedMove } from "../posterior/mcmc/guide";
import type { PosteriorMap, WalkSpace } from "../posterior/mcmc/guided-walk";
import { walkSpace, mapPosterior, guidedWalk } from "../posterior/mcmc/guided-walk";
import { priorDraws } from "../posterior/prior";
import { closeShares, freeNames, placesOf, simplexesOf } from "../posterior/simplex";
import { ParticleFilter } from "./particle-filter/filter";

/** A whole set of parameters, with its log prior density and its estimated log likelihood. */
export interface Member {
  readonly params: Float64Array;
  readonly logPrior: number;
  readonly logLik: number;
}

/** How far a pilot run has come. A checkpoint holds this. */
export interface Stage {
  readonly members: readonly Member[];
  /** The power of the likelihood in what the members sample. */
  readonly power: number;
  readonly index: number;
  /** Stages in a row in which few members moved. */
  readonly stalls: number;
  readonly filters: number;
}

export interface Pilot extends Pick<Stage, "members" | "power" | "filters"> {
  /** The members, cut into clusters. */
  readonly map: PosteriorMap;
  /** The sd of the log likelihood's estimate at the best member; NaN if a filter failed there. */
  readonly noise: number;
}

export interface PilotRequest {
  readonly model: Model;
  readonly counts: readonly number[];
  /** The values of the parameters that do not move, and a guess at the others. */
  readonly start: Float64Array;
}

/** For one parameter: the most members, and the time that a filter for each of them may take. */
const MOST_MEMBERS = 2400;
const SWEEP_SECONDS = 0.1;

/**
 * A mode is lost if no member begins on its slopes, so cheap filters buy more members. That pays
 * less with each further parameter, since no population can cover many dimensions. A filter's
 * `seconds` are reckoned from its size and not measured, so the result is the same on any machine.
 */
function populationSize({ seconds }: ParticleFilter, p: number): number {
  return Math.max(120 + 25 * p, Math.floor(Math.min(MOST_MEMBERS, SWEEP_SECONDS / seconds) / p));
}

/**
 * However costly the filters, the first stage weighs this many draws of the prior. That costs little
 * in the end, since it can then raise the power as far as two or three stages would.
 */
const LEAST_FIRST_DRAWS = 1000;
/** The most populations to draw from the prior, in search of parameters that can give the data. */
const MOST_DRAWS = 40;
const MOST_STAGES = 200;
/** Each stage's weights leave this share of the members' effective size. */
const KEPT = 0.5;
/** A stage moves its members until this share has moved, or else it has stalled below `STALLED`. */
const MOVED = 0.55;
const STALLED = 0.25;
const MOST_SWEEPS = 8;
const MOST_STALLS = 2;
const NOISE_FILTERS = 12;
/** Filters in one job. */
const JOB_SIZE = 20;

/** The result of `estimate`, or -Infinity where the model fails, as it may far out in a vague prior. */
export function orImpossible(estimate: () => number): number {
  try {
    return estimate();
  } catch (error) {
    if (error instanceof PompError) return -Infinity;
    throw error;
  }
}

const filterTask = defineTask(
  "pilot filters",
  ({ model, counts, seed }: PilotRequest & { seed: Seed }) => {
    const filter = new ParticleFilter({ model, counts }, { threads: 1, passes: 1 });
    return ({ first, sets }: { first: number; sets: readonly Float64Array[] }) => {
      const rng = streamOf(seed, "pilot filters", first);
      return sets.map((params) =>
        orImpossible(() => sumOf(filter.pass({ params, hasty: true }, rng).condLogLik)),
      );
    };
  },
);

/** Whole sets of parameters: `start`, with each of some draws put in. */
function setsOf(
  { names, values }: Columns,
  start: Float64Array,
  all: readonly string[],
): Float64Array[] {
  const places = names.map((name) => all.indexOf(name));
  return Array.from(values[0], (_, i) => {
    const set = start.slice();
    places.forEach((place, j) => (set[place] = values[j][i]));
    return set;
  });
}

function spaceOf({ model, start }: PilotRequest, all: readonly string[]): WalkSpace {
  const draws = priorDraws(model, 500);
  return walkSpace(setsOf(draws, start, all), all, freeNames(draws.names, simplexesOf(model)));
}

/** The largest rise in the power, up to `most`, that leaves enough effective members to renew `size` of them. */
function nextRise(members: readonly Member[], most: number, size: number): number {
  const wanted = KEPT * Math.min(size, members.length);
  const enough = (rise: number): boolean =>
    normalise(members.map(({ logLik }) => rise * logLik)).ess >= wanted;
  if (enough(most)) return most;
  let [low, high] = [-700, Math.log(most)];
  for (let round = 0; round < 18; round++) {
    const middle = (low + high) / 2;
    if (enough(Math.exp(middle))) low = middle;
    else high = middle;
  }
  return Math.exp(low);
}

function resample(members: readonly Member[], rise: number, size: number, rng: Rng): Member[] {
  const { weights } = normalise(members.map(({ logLik }) => rise * logLik));
  let [i, passed] = [0, weights[0]];
  const offset = rng.uniform();
  return Array.from({ length: size }, (_, k) => {
    while (passed < (k + offset) / size && i + 1 < members.length) passed += weights[++i];
    return members[i];
  });
}

/** A step along the difference of two members (ter Braak 2006), which follows any shape at any scale. */
function differenceStep(
  { places, whole }: WalkSpace,
  members: readonly Member[],
  to: Float64Array,
  rng: Rng,
): void {
  const [a, b] = [0, 1].map(() => members[Math.floor(rng.uniform(0, members.length))].params);
  const share = (1.7 / Math.sqrt(places.length)) * Math.exp(-5 * rng.uniform() ** 2);
  places.forEach((place, j) => {
    const step = share * (a[place] - b[place]);
    to[place] += whole[j] ? Math.round(step + rng.uniform(-0.7, 0.7)) : step;
  });
}

/** A pilot run in progress. */
class Sampler {
  readonly space: WalkSpace;
  filters = 0;
  readonly filter: ParticleFilter;
  private readonly shared: PilotRequest & { seed: Seed };
  private readonly outside: (params: Float64Array) => boolean;

  constructor(
    request: PilotRequest,
    private readonly run: Run,
  ) {
    const { model, counts, start } = request;
    this.filter = new ParticleFilter(
      { model, counts, needs: ["dprior"] },
      { threads: 1, passes: 1 },
    );
    this.space = spaceOf(request, this.filter.layout.params);
    this.shared = { ...request, seed: run.seed };
    const guard = domainGuard(model, this.filter.layout.params);
    this.outside = (params) => guard.excludes(start, params);
  }

  /** Sets of parameters as members. No filter is spent on one that the prior rules out. */
  *score(sets: readonly Float64Array[]): Plan<Member[]> {
    const logPriors = sets.map((params) =>
      params.some(Number.isNaN) || this.outside(params)
        ? -Infinity
        : orImpossible(() => this.filter.horses.dprior(params)),
    );
    const allowed = sets.filter((_, i) => logPriors[i] > -Infinity);
    const jobs = Array.from({ length: Math.ceil(allowed.length / JOB_SIZE) }, (_, i) => ({
      first: this.filters + i * JOB_SIZE,
      sets: allowed.slice(i * JOB_SIZE, (i + 1) * JOB_SIZE),
    }));
    const batch = {
      task: filterTask,
      shared: this.shared,
      seconds: this.filter.seconds * allowed.length,
    };
    const report = (done: number): void =>
      this.run.progress.update(
        0,
        `tuning: ${formatCount(Math.round(this.filters + done * allowed.length))} filters`,
      );
    const logLiks = (yield* mapTask(batch, jobs, report)).flat();
    this.filters += allowed.length;
    let next = 0;
    return sets.map((params, i) => {
      const logLik = logPriors[i] > -Infinity ? logLiks[next++] : -Infinity;
      return { params, logPrior: logPriors[i], logLik };
    });
  }

  /** Draws of the prior under which the data are possible, and the user's own guess if they are. */
  *begin(size: number): Plan<Member[]> {
    const { model, start } = this.shared;
    const members: Member[] = [];
    for (let round = 0; round < MOST_DRAWS && members.length < size / 3; round++) {
      const count = round === 0 ? Math.max(size, LEAST_FIRST_DRAWS) : size;
      const draws = priorDraws(model, count, streamOf(this.run.seed, "pilot prior", round));
      const sets = setsOf(draws, start, this.filter.layout.params);
      if (round === 0) sets[0] = start;
      members.push(...(yield* this.score(sets)).filter(({ logLik }) => logLik > -Infinity));
    }
    return members;
  }

  map(members: readonly Member[], rng: Rng): PosteriorMap {
    // The copies of a point must be one array, which they are not when a checkpoint gives them back.
    const distinct = new Map(members.map(({ params }) => [params.join(), params]));
    const cloud = members.map(({ params }) => distinct.get(params.join()) ?? params);
    return mapPosterior(cloud, this.space, rng);
  }

  /** Metropolis–Hastings moves of `members`, in place. Gives the share of them that moved. */
  *move(members: Member[], power: number, rng: Rng): Plan<number> {
    const moved = new Set<number>();
    const { places, whole } = this.space;
    const shares = placesOf(simplexesOf(this.shared.model), this.filter.layout.params);
    let jumping = true;
    for (let sweep = 0; sweep < MOST_SWEEPS && moved.size < MOVED * members.length; sweep++) {
      const guide: Guide | undefined = jumping
        ? guidedWalk(this.map(members, rng), {}).guide
        : undefined;
      const jump = guide && guidedMove(guide, places, whole);
      const sets = members.map(({ params }) => params.slice());
      const corrections = sets.map((set, i) => {
        if (jump) return jump(members[i].params, set, rng);
        differenceStep(this.space, members, set, rng);
        return 0;
      });
      for (const set of sets) closeShares(set, shares);
      let accepted = 0;
      (yield* this.score(sets)).forEach((candidate, i) => {
        const { logLik, logPrior } = members[i];
        const logRatio = power * (candidate.logLik - logLik) + candidate.logPrior - logPrior;
        if (!(Math.log(rng.uniform()) < logRatio + corrections[i])) return;
        members[i] = candidate;
        moved.add(i);
        accepted++;
      });
      // Where the map fits badly, small steps take turns with jumps.
      jumping = !jumping || accepted > 0.2 * members.length;
    }
    return moved.size / members.length;
  }
}

/** Undefined if the data are impossible under nearly all of the prior. */
export function* runPilot(request: PilotRequest, run: Run): Plan<Pilot | undefined> {
  const sampler = new Sampler(request, run);
  const { space } = sampler;
  const size = populationSize(sampler.filter, space.names.length);
  let stage = run.checkpoint.restored("pilot") as Stage | undefined;
  if (!stage) {
    const members = yield* sampler.begin(size);
    if (members.length < 2 * space.names.length + 6) return undefined;
    stage = { members, power: 0, index: 0, stalls: 0, filters: sampler.filters };
  }
  sampler.filters = stage.filters;
  while (stage.power < 1 && stage.stalls < MOST_STALLS && stage.index < MOST_STAGES) {
    const rng = streamOf(run.seed, "pilot", stage.index);
    const rise = nextRise(stage.members, 1 - stage.power, size);
    const power: number = rise === 1 - stage.power ? 1 : stage.power + rise;
    const members = resample(stage.members, rise, size, rng);
    const stalls: number =
      (yield* sampler.move(members, power, rng)) < STALLED ? stage.stalls + 1 : 0;
    const reached: Stage = {
      members,
      power,
      index: stage.index + 1,
      stalls,
      filters: sampler.filters,
    };
    run.checkpoint.keep("pilot", () => reached);
    stage = reached;
  }
  const { members, power } = stage;
  const best = members.reduce((a, b) => (b.logLik > a.logLik ? b : a));
  const repeats = yield* sampler.score(Array(NOISE_FILTERS).fill(best.params));
  const noise = Math.sqrt(variance(Float64Array.from(repeats, (m) => m.logLik)));
  const map = sampler.map(members, streamOf(run.seed, "pilot map"));
  run.say?.(`the pilot run took ${formatCount(sampler.filters)} filters`);
  return { members, power, filters: sampler.filters, map, noise };
}
