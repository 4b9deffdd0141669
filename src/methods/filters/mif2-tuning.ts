import { PompError } from "../../base/errors";
import { covarianceRoot } from "../../numeric/covariance-root";
import type { Plan } from "../../parallel/task";
import { zipRecord } from "../../model/columns";
import type { Params } from "../../model/types";
import { covariance, dot } from "../../numeric/linalg";
import { mean } from "../../numeric/moments";
import { streamOf } from "../../random/streams";
import type { Run } from "../driver/method";
import { ParticleFilter } from "./particle-filter/filter";
import type { Member, Pilot, PilotRequest } from "./pilot";
import { runPilot } from "./pilot";

/** Where a search that tunes itself begins, and how it steps. */
export interface Launch {
  /** The values of the parameters that move, on the natural scale. */
  readonly values: Float64Array;
  /** The Cholesky factor of the covariance of one uncooled step, on the estimation scale. */
  readonly root: Float64Array;
}

/** The pilot run needs many filters, but only rough ones. */
function pilotCounts(counts: readonly number[]): number[] {
  return counts.map((count) => Math.min(count, Math.max(50, Math.ceil(count / 10))));
}

/** A whole number must sometimes change in one pass through the data. */
const LEAST_WHOLE_VARIANCE = 0.5;

const LEAST_MEMBERS = 5;

function launchOf(
  best: Member,
  members: readonly Member[],
  pilot: Pilot,
  filter: ParticleFilter,
  steps: number,
): Launch {
  const { params, varying } = filter.layout;
  const p = varying.length;
  const moving = (set: Float64Array): Float64Array =>
    Float64Array.from(varying, (name) => set[params.indexOf(name)]);
  const rows = members.flatMap(({ params: set }) => {
    try {
      return Array.from(filter.convert("toEst", set, moving(set)));
    } catch {
      // A prior may reach past the domain of partrans.
      return [];
    }
  });
  // One pass adds about the posterior's own variance, or less if many parameters share the blur.
  const share = (pilot.power * Math.min(1, 2 / p)) / steps;
  const shaped = rows.length >= 4 * p * p;
  const whole = varying.map((name) => pilot.map.space.whole[pilot.map.space.names.indexOf(name)]);
  const matrix = covariance(Float64Array.from(rows), p).map((entry, k) => {
    const value = Number.isFinite(entry) ? share * entry : 0;
    if (k % (p + 1)) return shaped ? value : 0;
    // A little more on the diagonal keeps a thin cloud from closing a direction.
    return Math.max((1 + 1e-9) * value, whole[k / (p + 1)] ? LEAST_WHOLE_VARIANCE / steps : 0);
  });
  return { values: moving(best.params), root: covarianceRoot(matrix, p) };
}

/** One launch for each cluster of the pilot run, the highest first. A pass takes `steps` steps. */
function launchesOf(pilot: Pilot, filter: ParticleFilter, steps: number): Launch[] {
  const height = (members: readonly Member[]): number =>
    mean(Float64Array.from(members.slice(0, 5), ({ logLik }) => logLik));
  // A cluster of a few points gives no sizes of its own, so it takes the largest one's.
  const clusters = pilot.map.clusters
    .map(({ rows }) =>
      rows.map((i) => pilot.members[pilot.map.copies[i][0]]).sort((a, b) => b.logLik - a.logLik),
    )
    .sort((a, b) => height(b) - height(a));
  const largest = clusters.reduce((a, b) => (b.length > a.length ? b : a));
  return clusters.map((members) =>
    launchOf(members[0], members.length < LEAST_MEMBERS ? largest : members, pilot, filter, steps),
  );
}

export function* tuneSearches(
  request: PilotRequest,
  filter: ParticleFilter,
  run: Run,
): Plan<{ launches?: Launch[]; pilotFilters?: number }> {
  const pilot = yield* runPilot({ ...request, counts: pilotCounts(request.counts) }, run);
  if (pilot) {
    const launches = launchesOf(pilot, filter, request.model.times.length);
    return { launches, pilotFilters: pilot.filters };
  }
  // A model that fails everywhere should say why.
  const plain = new ParticleFilter(request, { threads: 1, passes: 1 });
  plain.pass({ params: request.start, hasty: true }, streamOf(run.seed, "pilot"));
  throw new PompError(
    "the data are impossible under nearly all of the prior, so no steps can be tuned",
    {
      hint: "Narrow the prior, raise Np, or give rwSd and a start at which pfilter() finds the data possible.",
    },
  );
}

/** The sizes of steps that a search tuned for itself, as `rwSd` takes them. */
export function tunedRwSd(names: readonly string[], root: Float64Array): Params {
  const p = names.length;
  return zipRecord(
    names,
    names.map((_, c) => Math.hypot(...root.subarray(c * p, (c + 1) * p))),
  );
}

/**
 * The particle nearest to `centre`, as measured in steps. A swarm's mean may lie off a curved ridge
 * or between two peaks, but its particles do not.
 */
export function nearestParticle(
  swarm: readonly Float64Array[],
  centre: Float64Array,
  root: Float64Array,
): Float64Array {
  const p = centre.length;
  const gap = new Float64Array(p);
  let [nearest, least] = [0, Infinity];
  for (let i = 0; i < swarm[0].length; i++) {
    for (let c = 0; c < p; c++) {
      let rest = swarm[c][i] - centre[c];
      for (let j = 0; j < c; j++) rest -= root[c * p + j] * gap[j];
      gap[c] = root[c * p + c] > 0 ? rest / root[c * p + c] || 0 : 0;
    }
    const distance = dot(gap, gap);
    if (distance < least) [nearest, least] = [i, distance];
  }
  return Float64Array.from(swarm, (values) => values[nearest]);
}
