// Splits a cloud of points, again and again, for as long as two normals describe a part clearly
// better than one. That separates modes, and cuts a curved ridge into straight pieces.

import { PompError } from "../../base/errors";
import { columnMeans, scatter } from "../linalg";
import { sumOf } from "../moments";
import { axesOf, fitCluster, pointsAt, type Cluster, type WeightedPoints } from "./cluster";

const MOST_CLUSTERS = 32;
/** The gain in log likelihood that a split must make, beyond what its parameters explain. */
const CLEAR_GAIN = 6;
/** Keeps a flat cloud from closing a direction. */
const RIDGE = 1e-13;

/** Fewer points than this cannot give a covariance of their own. */
const leastMembers = (size: number): number => size + 5;

/** The covariance of points about their mean, to which `lent` is added. */
function spreadOf(own: WeightedPoints, mean: Float64Array, lent?: Float64Array): Float64Array {
  const mass = sumOf(own.weights);
  return scatter(own.points, mean, own.weights).map(
    (sum, k) => (sum / mass) * (k % (mean.length + 1) === 0 ? 1 + RIDGE : 1) + (lent?.[k] ?? 0),
  );
}

const clusterOf = (
  all: WeightedPoints,
  rows: readonly number[],
  lent?: Float64Array,
): Cluster | null => fitCluster(all, rows, (own, mean) => spreadOf(own, mean, lent));

/** The log likelihood, but for a constant, less twice what fitting gains by chance (as in AICc). */
function scoreOf({ rows, mass, logVolume }: Cluster, size: number): number {
  const score = mass * (Math.log(mass) - logVolume);
  const count = rows.length;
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

interface Split {
  readonly parts: readonly Cluster[];
  readonly gain: number;
}

function bestSplit(points: WeightedPoints, whole: Cluster): Split {
  const size = whole.mean.length;
  const least = leastMembers(size);
  let best: Split = { parts: [], gain: -Infinity };
  if (whole.rows.length < 2 * least) return best;
  const { gaps, rests } = axesOf(points, whole);
  for (const axis of [...gaps, ...rests.slice(1)]) {
    const order = Array.from(axis, (_, i) => i).sort((a, b) => axis[a] - axis[b]);
    const members = order.map((i) => whole.rows[i]);
    for (const cut of [bestCut(order.map((i) => axis[i])), order.length >> 1]) {
      const [few, many] = [members.slice(0, cut), members.slice(cut)].sort(
        (a, b) => a.length - b.length,
      );
      const large = clusterOf(points, many);
      if (!large) continue;
      const lent = few.length < least ? spreadOf(pointsAt(points, many), large.mean) : undefined;
      const small = clusterOf(points, few, lent);
      if (!small) continue;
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
  const size = fallback.length;
  const all = Array.from(points.weights, (_, i) => i);
  const whole = all.length >= leastMembers(size) ? clusterOf(points, all) : null;
  if (!whole) {
    const { points: rows, weights } = points;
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
