import type { Columns } from "../../../model/types";
import { dot } from "../../../numeric/linalg";
import { centre, mean } from "../../../numeric/moments";
import type { Rng } from "../../../random/rng";
import { semidefiniteRoot } from "../../posterior/mcmc/root";
import type { Direction } from "../../driver/transform";
import type { Cloud } from "../pfilter/cloud";
import type { Fit, ParticleFilter, Pass } from "../pfilter/filter";
import type { Move } from "../pfilter/moves";
import { statesOf } from "../pfilter/record";

export interface LiuWest {
  /** The whole set of parameters, and the draws from the prior of those that vary. */
  readonly params: Float64Array;
  readonly prior: Columns;
  /** For each of the latter, whether it is a whole number, which the kernel leaves alone. */
  readonly still: readonly boolean[];
  readonly smooth: number;
  readonly observations: number;
  onProgress(fraction: number): void;
}

export interface Descendants {
  /** The equally weighted particles at the last time, with their parameters on the natural scale. */
  readonly last: { readonly states: Columns; readonly params: Columns };
  /** The draw from the prior that each descends from. */
  readonly families: Int32Array;
}

/**
 * The kernel of Liu and West (2001): noise like the swarm's own spread, after a shrinkage towards
 * its mean that keeps the variance as it was. Parameters that are `still` get neither.
 */
function kernelMove(
  cloud: Cloud,
  smooth: number,
  still: readonly boolean[],
  room: Float64Array,
): Move {
  const { count, shape } = cloud;
  const size = still.length;
  const shrink = still.map((stays) => (stays ? 1 : Math.sqrt(1 - smooth * smooth)));
  const offset = new Float64Array(size);
  const deviations = still.map((stays, c) => {
    const [values, out] = [
      cloud.column(shape.states + c),
      room.subarray(c * count, (c + 1) * count),
    ];
    if (stays) return out.fill(0);
    const middle = mean(values);
    offset[c] = (1 - shrink[c]) * middle;
    centre(values, out, middle);
    return out;
  });
  const covariance = Float64Array.from(
    deviations.flatMap((a) => deviations.map((b) => (smooth * smooth * dot(a, b)) / count)),
  );
  const root = semidefiniteRoot(covariance, size);
  if (root) return { shrink, offset, root };
  // Rounding has spoilt a singular matrix, so the parameters get independent noise this once.
  return {
    shrink,
    offset,
    root: covariance.map((v, i) => (i % (size + 1) === 0 ? Math.sqrt(v) : 0)),
  };
}

function inherited(families: Int32Array, parents: Int32Array, count: number): Int32Array {
  const next = new Int32Array(count);
  for (let i = 0; i < count; i++) next[i] = families[parents[i]];
  return next;
}

/** One pass of the filter, in which each particle has parameters of its own. */
export function liuWest(filter: ParticleFilter, settings: LiuWest, rng: Rng): Fit & Descendants {
  const { params, prior, still, smooth, observations } = settings;
  const { states, stride } = filter.shape;
  const room = new Float64Array(still.length * stride);
  let families: Int32Array = new Int32Array(stride).map((_, i) => i);
  let last: Descendants["last"] | undefined;

  /** Views, in `room`, of the first `count` values of each column on the other scale. */
  function converted(
    direction: Direction,
    columns: readonly Float64Array[],
    count: number,
  ): Float64Array[] {
    const views = columns.map((_, c) => room.subarray(c * count, (c + 1) * count));
    views.forEach((view, c) => view.set(columns[c].subarray(0, count)));
    filter.convert(direction, params, room.subarray(0, columns.length * count));
    return views;
  }

  const pass: Pass = {
    params,
    prepare(cloud) {
      const estimates = converted("toEst", prior.values, cloud.count);
      estimates.forEach((values, c) => cloud.column(states + c).set(values));
    },
    // Up to the first observation, the particles are still distinct draws from the prior.
    move: (cloud, k) => (k > 0 && smooth > 0 ? kernelMove(cloud, smooth, still, room) : undefined),
    settled(cloud, k) {
      families = inherited(families, cloud.swarm.parents, cloud.count);
      settings.onProgress((k + 1) / observations);
      if (k + 1 < observations) return;
      const estimates = still.map((_, c) => cloud.column(states + c));
      const values = converted("fromEst", estimates, cloud.count).map((natural, c) =>
        still[c] ? natural.map(Math.round) : natural.slice(),
      );
      last = { states: statesOf(cloud, filter.layout.states), params: { ...prior, values } };
    },
  };
  const fit = filter.pass(pass, rng);
  return { ...fit, last: last as Descendants["last"], families };
}
