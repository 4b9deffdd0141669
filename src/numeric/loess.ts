import { PompError } from "../base/errors";
import { formatNumber } from "../base/text";
import { dot } from "./linalg";
import { LeastSquares } from "./least-squares";

/** A parabola in `u = (x - centre) / radius`, fitted with tricube weights in `u`. */
export interface LocalQuadratic {
  /** Of 1, `u` and `u²`. */
  readonly coefficients: readonly number[];
  /** The variance of a linear combination of them; NaN if no residual is free. */
  variance(combination: readonly number[]): number;
}

/** Undefined if fewer than three distinct `x` lie strictly within the radius. */
export function localQuadratic(
  x: readonly number[],
  y: readonly number[],
  centre: number,
  radius: number,
): LocalQuadratic | undefined {
  const near = [...x.keys()].filter((i) => Math.abs(x[i] - centre) < radius);
  const regression = new LeastSquares(near.length, 3);
  const response = Float64Array.from(near, (i, row) => {
    const u = (x[i] - centre) / radius;
    const rootWeight = (1 - Math.abs(u) ** 3) ** 1.5;
    regression.columns.forEach((column, power) => (column[row] = rootWeight * u ** power));
    return rootWeight * y[i];
  });
  regression.factor();
  const projection = regression.projection();
  if (projection.some((row) => !(dot(row, row) > 0))) return undefined;
  const coefficients = projection.map((row) => dot(row, response));
  regression.removeFit(response);
  const noise = near.length > 3 ? dot(response, response) / (near.length - 3) : NaN;
  return {
    coefficients,
    variance(combination) {
      const loads = response.map((_, i) =>
        combination.reduce((sum, factor, j) => sum + factor * projection[j][i], 0),
      );
      return noise * dot(loads, loads);
    },
  };
}

/** The distance from `centre` to the `rank`th nearest of `x`, counted from 1. */
export function nearestDistance(x: readonly number[], centre: number, rank: number): number {
  return Float64Array.from(x, (value) => Math.abs(value - centre)).sort()[rank - 1];
}

/** The position nearest the middle at which a run of equal values ends, if one does. */
function middleOf(sorted: readonly number[]): number {
  const middle = Math.floor((sorted.length - 1) / 2);
  for (let offset = 0; ; offset = offset > 0 ? -offset : 1 - offset) {
    const at = middle + offset;
    if (at < 0 || at + 1 >= sorted.length) return middle;
    if (sorted[at] !== sorted[at + 1]) return at;
  }
}

/** Halves the cell from `low` to `high` until none holds more than `most` of the sorted values. */
function cuts(sorted: readonly number[], most: number, low: number, high: number): number[] {
  if (sorted.length <= most) return [];
  const middle = middleOf(sorted);
  const cut = sorted[middle];
  if (cut === low || cut === high) return [];
  const [left, right] = [sorted.slice(0, middle + 1), sorted.slice(middle + 1)];
  return [...cuts(left, most, low, cut), cut, ...cuts(right, most, cut, high)];
}

/**
 * Local quadratic regression as R's `loess` does it by default (Cleveland and Grosse 1991): exact
 * fits at the vertices of a k-d tree, joined by cubics. Call the result within the range of `x`.
 */
export function loess(
  x: readonly number[],
  y: readonly number[],
  span: number,
): (at: number) => number {
  const sorted = [...x].sort((a, b) => a - b);
  const margin = 0.005 * (sorted[x.length - 1] - sorted[0]);
  const [low, high] = [sorted[0] - margin, sorted[x.length - 1] + margin];
  const vertices = [low, ...cuts(sorted, Math.floor(x.length * (span * 0.2)), low, high), high];
  const neighbours = Math.floor(x.length * span + 1e-5);
  const fits = vertices.map((vertex) => {
    const radius = nearestDistance(x, vertex, neighbours);
    const fit = localQuadratic(x, y, vertex, radius);
    if (fit) return { value: fit.coefficients[0], slope: fit.coefficients[1] / radius };
    throw tooFewPoints(vertex);
  });
  return (at) => {
    const k = vertices.findIndex((vertex, i) => i > 0 && vertex >= at);
    const [left, right] = [fits[k - 1], fits[k]];
    const width = vertices[k] - vertices[k - 1];
    const u = (at - vertices[k - 1]) / width;
    const bend = width * u * (1 - u) * (left.slope * (1 - u) - right.slope * u);
    return left.value + (right.value - left.value) * u * u * (3 - 2 * u) + bend;
  };
}

export function tooFewPoints(near: number): PompError {
  return new PompError(`too few points lie near ${formatNumber(near, 3)} to fit a curve`, {
    hint: "Profile over more values of the parameter (ten or more), or raise span.",
  });
}
