// Cuts weighted points in two, again and again, wherever two normals describe them better than one.

import {
  axesOf,
  fitCluster,
  standardise,
  type Cluster,
  type WeightedPoints,
} from "../../../numeric/clusters/cluster";
import { covariance, dot } from "../../../numeric/linalg";
import { sampleSize } from "../../posterior/weighted";
import { pickRows, positions } from "./draws";

export interface Points extends WeightedPoints {
  /** What is added to the variance of each coordinate. */
  readonly floors: readonly number[];
}

/** A cluster, with the effective number of its points. */
export interface Piece extends Cluster {
  readonly ess: number;
}

/** Null if the rows are too few or too alike to give a shape. */
export function pieceOf(all: Points, rows: number[]): Piece | null {
  const { weights, floors } = all;
  const size = floors.length;
  const ess = sampleSize({ weights: pickRows(weights, weights.length, rows) });
  if (ess < size + 2) return null;
  const cluster = fitCluster(all, rows, (own) => {
    const spread = covariance(own.points, size, own.weights);
    floors.forEach(
      (floor, j) => (spread[j * size + j] = (1 + 1e-12) * spread[j * size + j] + floor),
    );
    return spread;
  });
  return cluster && { ...cluster, ess };
}

/** Where to cut along one direction. */
interface Threshold {
  readonly along: Float64Array;
  readonly at: number;
  /** In mean log density, along this direction alone. */
  readonly gain: number;
  /** The distance between the means of the two sides, over the sum of their sds. */
  readonly separation: number;
}

/** The best cut of standardised values that leaves `least` on each side (Kittler and Illingworth 1986). */
function bestThreshold(
  along: Float64Array,
  weights: Float64Array,
  least: number,
  floor: number,
): Threshold {
  const order = positions(along.length).sort((a, b) => along[a] - along[b]);
  const moments = (): number[] => [0, 0, 0];
  const add = (sums: number[], i: number): void => {
    sums[0] += weights[i];
    sums[1] += weights[i] * along[i];
    sums[2] += weights[i] * along[i] ** 2;
  };
  const [all, below] = [moments(), moments()];
  for (const i of order) add(all, i);
  let best = { along, at: 0, gain: -Infinity, separation: 0 };
  for (let k = 0; k < order.length - least; k++) {
    add(below, order[k]);
    const [here, next] = [along[order[k]], along[order[k + 1]]];
    if (k + 1 < least || here === next) continue;
    const share = below[0] / all[0];
    const [low, high] = [below[1] / below[0], (all[1] - below[1]) / (all[0] - below[0])];
    const left = Math.max(0, below[2] / below[0] - low ** 2) + floor;
    const right = Math.max(0, (all[2] - below[2]) / (all[0] - below[0]) - high ** 2) + floor;
    const gain =
      (share * Math.log(share ** 2 / left) + (1 - share) * Math.log((1 - share) ** 2 / right)) / 2;
    if (gain > best.gain) {
      const separation = (high - low) / (Math.sqrt(left) + Math.sqrt(right));
      best = { along, at: (here + next) / 2, gain, separation };
    }
  }
  return best;
}

/** The best cut along each coordinate, and along each that is left when the earlier ones are known. */
function thresholdsOf(all: Points, piece: Piece): Threshold[] {
  const { weights, floors } = all;
  const { rows, lower } = piece;
  const size = floors.length;
  const own = pickRows(weights, weights.length, rows);
  const { gaps, rests } = axesOf(all, piece);
  return floors.flatMap((floor, j) => {
    const cut = (sd: number, along: Float64Array): Threshold =>
      bestThreshold(along, own, leastOf(size), 1e-12 + floor / sd ** 2);
    const sd = Math.hypot(...lower.subarray(j * size, j * size + j + 1));
    const plain = cut(
      sd,
      gaps[j].map((gap) => gap / sd),
    );
    const given = lower[j * size + j];
    return given > 0.9 * sd ? [plain] : [plain, cut(given, rests[j])];
  });
}

/** The fewest points of a cluster in so many dimensions. */
const leastOf = (size: number): number => 6 + 2 * size;

type Pair = readonly [Piece, Piece];

function divided(all: Points, { rows }: Piece, isFirst: (k: number) => boolean): Pair | null {
  const sides = rows.map((_, k) => isFirst(k));
  const [a, b] = [true, false].map((side) => {
    const own = rows.filter((_, k) => sides[k] === side);
    return own.length < leastOf(all.floors.length) ? null : pieceOf(all, own);
  });
  return a && b && [a, b];
}

/** What a pair gains over its whole in mean log density, beyond what it would gain by chance. */
function gainOf(pair: Pair | null, whole: Piece): number {
  if (!pair) return -Infinity;
  const size = whole.mean.length;
  const terms = (size * (size + 3)) / 2 + 1;
  return pair.reduce((sum, { mass, logVolume, ess }) => {
    const share = mass / whole.mass;
    return sum + share * (Math.log(share) - logVolume - terms / ess);
  }, whole.logVolume);
}

/** The pair after each point has gone to the normal under which it is likelier. */
function reassigned(all: Points, whole: Piece, pair: Pair): Pair | null {
  const work = new Float64Array(all.floors.length);
  const logDensity = (cluster: Piece, row: number): number => {
    standardise(cluster, all.points, row * work.length, work);
    return Math.log(cluster.mass) - cluster.logVolume - dot(work, work) / 2;
  };
  const { rows } = whole;
  return divided(all, whole, (k) => logDensity(pair[0], rows[k]) > logDensity(pair[1], rows[k]));
}

function bestPair(all: Points, whole: Piece): Pair | null {
  const thresholds = thresholdsOf(all, whole).sort((a, b) => b.gain - a.gain || 0);
  // A curved ridge shows in no one direction, and is best cut in the middle.
  const cuts = [thresholds[0], ...thresholds.slice(0, 4).map((cut) => ({ ...cut, at: 0 }))];
  const pairs = cuts.map(({ along, at }) => divided(all, whole, (k) => along[k] < at));
  let best = pairs.reduce((a, b) => (gainOf(b, whole) > gainOf(a, whole) ? b : a));
  for (let round = 0; best && round < 3 && gainOf(best, whole) > -0.2; round++) {
    const next: Pair | null = reassigned(all, whole, best);
    if (!(gainOf(next, whole) > gainOf(best, whole))) break;
    best = next;
  }
  return gainOf(best, whole) > 0 ? best : null;
}

/** Halves of an even spread have a separation of 1.7. */
const APART = 3;

function separatePair(all: Points, whole: Piece): Pair | null {
  const { along, at, separation } = thresholdsOf(all, whole).reduce((a, b) =>
    b.separation > a.separation ? b : a,
  );
  return separation > APART ? divided(all, whole, (k) => along[k] < at) : null;
}

const DEEPEST = 5;

function leaves(all: Points, whole: Piece, cut: typeof bestPair, depth = 0): Piece[] {
  const pair = depth < DEEPEST ? cut(all, whole) : null;
  return pair ? pair.flatMap((part) => leaves(all, part, cut, depth + 1)) : [whole];
}

/** Pieces of a cluster that are each nearly normal: its modes, and stretches of its curved ridges. */
export function piecesOf(all: Points, whole: Piece): Piece[] {
  return leaves(all, whole, bestPair);
}

/** The parts of a cluster that have empty space between them. */
export function modesOf(all: Points, whole: Piece): Piece[] {
  return leaves(all, whole, separatePair);
}
