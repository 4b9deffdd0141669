import { covariance } from "../../../numeric/linalg";
import { variance } from "../../../numeric/moments";
import type { RandomWalk } from "../../posterior/mcmc/proposals";

interface Point {
  readonly params: Float64Array;
}

function columnsOf(points: readonly Point[], places: readonly number[]): Float64Array[] {
  return places.map((j) => Float64Array.from(points, (point) => point.params[j]));
}

/**
 * A random walk shaped like `points`, at `stride` times the size that suits a normal target (Gelman
 * et al. 1996). `prior` says which parameters are whole numbers, and lends a spread to one on
 * which all the points agree.
 */
export function walkFrom(
  points: readonly Point[],
  prior: readonly Point[],
  names: readonly string[],
  estimated: readonly string[],
  stride: number,
): RandomWalk {
  const places = estimated.map((name) => names.indexOf(name));
  const priorColumns = columnsOf(prior, places);
  const whole = estimated.filter((_, i) => priorColumns[i].every(Number.isInteger));
  const factor = (2.38 * stride) ** 2 / places.length;
  const size = places.length;
  const cloud = covariance(
    Float64Array.from(points.flatMap(({ params }) => places.map((j) => params[j]))),
    size,
  );
  const steps = places.map((_, i) => {
    const scaled = Array.from(
      cloud.subarray(i * size, (i + 1) * size),
      (entry) => factor * entry || 0,
    );
    // A little more on the diagonal keeps a thin cloud from closing a direction.
    scaled[i] = 1.001 * scaled[i] || 1e-4 * variance(priorColumns[i]);
    // A smaller step than this would nearly always round to none.
    if (whole.includes(estimated[i])) scaled[i] = Math.max(scaled[i], 0.5);
    return scaled;
  });
  return { kind: "mvnRw", names: estimated, covariance: steps, whole };
}

/**
 * `count` of the points, spread out: each is the farthest of a few candidates from those already
 * chosen. Taking the farthest of all would start every chain in a tail, where ABC chains stick.
 */
export function dispersed(points: readonly Point[], count: number): Float64Array[] {
  const candidates = 4;
  const places = Array.from(points[0].params, (_, j) => j);
  const variances = columnsOf(points, places).map(variance);
  const gap = (a: Float64Array, b: Float64Array): number =>
    variances.reduce(
      (sum, v, j) => (v > 0 && a[j] !== b[j] ? sum + (a[j] - b[j]) ** 2 / v : sum),
      0,
    );
  const chosen: Float64Array[] = [];
  for (let i = 0; i < count; i++) {
    const options = Array.from(
      { length: candidates },
      (_, k) => points[(i * candidates + k) % points.length].params,
    );
    const gaps = options.map((option) =>
      chosen.reduce((least, other) => Math.min(least, gap(option, other)), Infinity),
    );
    chosen.push(options[gaps.indexOf(Math.max(...gaps))]);
  }
  return chosen;
}
