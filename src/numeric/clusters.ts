// Splits a cloud of points, again and again, for as long as two normals describe a part clearly
// better than one. That separates modes, and cuts a curved ridge into straight pieces.

import { PompError } from "../base/errors";
import { cholesky, columnMeans, scatter, solveLower } from "./linalg";

/** Distinct points, as rows of `size` numbers, and how much each counts. */
export interface WeightedPoints {
  readonly rows: Float64Array;
  readonly weights: Float64Array;
  readonly size: number;
}

export interface Cluster {
  readonly members: readonly number[];
  /** The sum of its members' weights. */
  readonly weight: number;
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  /** The Cholesky factor of the covariance. */
  readonly root: Float64Array;
}

const MOST_CLUSTERS = 32;
/** The gain in log likelihood that a split must make, beyond what its parameters explain. */
const CLEAR_GAIN = 6;
/** Keeps a flat cloud from closing a direction. */
const RIDGE = 1e-13;

/** Some of the points, as points of their own. */
export function pointsAt(points: WeightedPoints, members: readonly number[]): WeightedPoints {
  const { size } = points;
  const rows = new Float64Array(members.length * size);
  members.forEach((member, i) => {
    for (let j = 0; j < size; j++) rows[i * size + j] = points.rows[member * size + j];
  });
  return { rows, weights: Float64Array.from(members, (i) => points.weights[i]), size };
}

/** Fewer points than this cannot give a covariance of their own. */
const leastMembers = (size: number): number => size + 5;

/** The normal that fits some points; null if they lie flat. `lent` is added to its covariance. */
function clusterOf(
  points: WeightedPoints,
  members: readonly number[],
  lent?: Float64Array,
): Cluster | null {
  const { rows, weights, size } = pointsAt(points, members);
  const weight = weights.reduce((sum, w) => sum + w, 0);
  const mean = columnMeans(rows, size, weights);
  const covariance = scatter(rows, mean, weights).map(
    (sum, k) => (sum / weight) * (k % (size + 1) === 0 ? 1 + RIDGE : 1) + (lent?.[k] ?? 0),
  );
  const root = cholesky(covariance, size);
  return root && { members, weight, mean, covariance, root };
}

/** The log likelihood, but for a constant, less twice what fitting gains by chance (as in AICc). */
function scoreOf({ members, weight, root }: Cluster, size: number): number {
  let score = weight * Math.log(weight);
  for (let j = 0; j < size; j++) score -= weight * Math.log(root[j * size + j]);
  const count = members.length;
  if (count < leastMembers(size)) return score - 2 * size;
  return score - (count * size * (size + 3)) / (count - size - 2);
}

/** How many of the sorted values go left, if one normal on each side is to fit them best. */
function bestCut(sorted: readonly number[]): number {
  const count = sorted.length;
  const variances = (values: readonly number[]): number[] => {
    let [mean, squares] = [0, 0];
    return values.map((x, i) => {
      const gap = x - mean;
      mean += gap / (i + 1);
      squares += gap * (x - mean);
      return squares / (i + 1);
    });
  };
  const [left, right] = [variances(sorted), variances([...sorted].reverse())];
  const side = (n: number, own: number, other: number): number =>
    n * Math.log(n / Math.sqrt(n < leastMembers(1) ? own + other : own));
  let [best, top] = [count >> 1, -Infinity];
  for (let n = 1; n < count; n++) {
    const [a, b] = [left[n - 1], right[count - n - 1]];
    const score = side(n, a, b) + side(count - n, b, a);
    if (score > top && score < Infinity) [best, top] = [n, score];
  }
  return best;
}

/** The members' values along each variable, and along what the earlier variables leave of it. */
function axesOf(points: WeightedPoints, { members, mean, root }: Cluster): Float64Array[] {
  const { size } = points;
  const axes = Array.from({ length: 2 * size - 1 }, () => new Float64Array(members.length));
  const gap = new Float64Array(size);
  members.forEach((member, i) => {
    for (let j = 0; j < size; j++) axes[j][i] = gap[j] = points.rows[member * size + j] - mean[j];
    solveLower(root, gap);
    for (let j = 1; j < size; j++) axes[size + j - 1][i] = gap[j];
  });
  return axes;
}

interface Split {
  readonly parts: readonly Cluster[];
  readonly gain: number;
}

function bestSplit(points: WeightedPoints, whole: Cluster): Split {
  const { size } = points;
  const least = leastMembers(size);
  let best: Split = { parts: [], gain: -Infinity };
  if (whole.members.length < 2 * least) return best;
  for (const axis of axesOf(points, whole)) {
    const order = Array.from(axis, (_, i) => i).sort((a, b) => axis[a] - axis[b]);
    const members = order.map((i) => whole.members[i]);
    for (const cut of [bestCut(order.map((i) => axis[i])), order.length >> 1]) {
      const [few, many] = [members.slice(0, cut), members.slice(cut)].sort(
        (a, b) => a.length - b.length,
      );
      const large = clusterOf(points, many);
      const small =
        large && clusterOf(points, few, few.length < least ? large.covariance : undefined);
      if (!large || !small) continue;
      const gain = scoreOf(large, size) + scoreOf(small, size) - scoreOf(whole, size);
      if (gain > best.gain) best = { parts: [large, small], gain };
    }
  }
  return best;
}

/**
 * The clusters of some points, whose weights should add up to their number. Points too
 * few or too flat for a covariance borrow the variances in `fallback`.
 */
export function findClusters(points: WeightedPoints, fallback: Float64Array): Cluster[] {
  const { size } = points;
  const all = Array.from(points.weights, (_, i) => i);
  const whole = all.length >= leastMembers(size) ? clusterOf(points, all) : null;
  if (!whole) {
    const { rows, weights } = points;
    const own = scatter(rows, columnMeans(rows, size, weights), weights);
    const lent = own.map((sum, k) =>
      k % (size + 1) === 0 ? sum / all.length || fallback[k / (size + 1)] : 0,
    );
    const cluster = clusterOf(points, all, lent);
    if (cluster) return [cluster];
    throw new PompError("the parameters are spread too widely for their variance to be a number", {
      hint: "Use a narrower prior, or estimate the logarithms of such parameters.",
    });
  }
  const leaves = [{ cluster: whole, split: bestSplit(points, whole) }];
  while (leaves.length < MOST_CLUSTERS) {
    const next = leaves.reduce((a, b) => (b.split.gain > a.split.gain ? b : a));
    if (!(next.split.gain > CLEAR_GAIN)) break;
    const parts = next.split.parts.map((cluster) => ({
      cluster,
      split: bestSplit(points, cluster),
    }));
    leaves.splice(leaves.indexOf(next), 1, ...parts);
  }
  return leaves.map(({ cluster }) => cluster);
}
