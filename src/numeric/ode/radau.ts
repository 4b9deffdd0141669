import { lazyModule } from "../../base/lazy";
import { jacobian, spectralRadius } from "./jacobian";
import type { Equations, Point, Stepper } from "./stepper";

const matrices = lazyModule<typeof import("ml-matrix")>("ml-matrix");

const ROOT = Math.sqrt(6);
const NODES = [(4 - ROOT) / 10, (4 + ROOT) / 10, 1];
const STAGES = [
  [(88 - 7 * ROOT) / 360, (296 - 169 * ROOT) / 1800, (-2 + 3 * ROOT) / 225],
  [(296 + 169 * ROOT) / 1800, (88 + 7 * ROOT) / 360, (-2 - 3 * ROOT) / 225],
  [(16 - ROOT) / 36, (16 + ROOT) / 36, 1 / 9],
];
/** The real eigenvalue of `STAGES`, and the stages' weights in the error estimate. */
const GAMMA = (6 + Math.cbrt(81) - Math.cbrt(9)) / 30;
const ERROR = [-(13 + 7 * ROOT) / 3, (-13 + 7 * ROOT) / 3, -1 / 3];

/** Newton's method stops when its error is this share of the tolerance. */
const CONVERGED = 0.03;
const MOST_ITERATIONS = 10;

type Solve = (values: number[]) => number[];

/**
 * Solves systems in `I - h (weights ⊗ J)`; undefined if that is singular. Each state is measured in
 * its own `units`, or a large one's rounding would swamp a small one.
 */
function factor(
  J: readonly Float64Array[],
  units: Float64Array,
  h: number,
  weights: number[][],
): Solve | undefined {
  const { LuDecomposition, Matrix } = matrices();
  const n = J.length;
  const size = n * weights.length;
  const matrix = new Matrix(size, size);
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < size; b++) {
      const weight = weights[Math.floor(a / n)][Math.floor(b / n)];
      matrix.set(
        a,
        b,
        Number(a === b) - (h * weight * J[a % n][b % n] * units[b % n]) / units[a % n],
      );
    }
  }
  const lu = new LuDecomposition(matrix);
  if (lu.isSingular()) return undefined;
  return (values) =>
    lu
      .solve(Matrix.columnVector(values.map((value, a) => value / units[a % n])))
      .getColumn(0)
      .map((value, a) => value * units[a % n]);
}

/** The implicit scheme Radau IIA of order 5, for stiff systems (Hairer and Wanner 1996). */
export function radau(equations: Equations): Stepper {
  const { field, size, tolerance } = equations;
  const vectors = (): Float64Array[] => NODES.map(() => new Float64Array(size));
  const [changes, slopes] = [vectors(), vectors()];
  const stage = new Float64Array(size);
  const units = new Float64Array(size);
  let J: Float64Array[] = [];

  const mix = (weights: number[], of: Float64Array[], j: number): number =>
    weights[0] * of[0][j] + weights[1] * of[1][j] + weights[2] * of[2][j];

  function slopeAt(t: number, y: Float64Array, change: ArrayLike<number>, out: Float64Array): void {
    for (let j = 0; j < size; j++) stage[j] = y[j] + change[j];
    field(t, stage, out);
  }

  /** Finds each stage's change from `y`, and the step's end. False if Newton's method fails. */
  function solveStages(t: number, h: number, y: Float64Array, end: Float64Array): boolean {
    const solve = factor(J, units, h, STAGES);
    for (const change of changes) change.fill(0);
    let before = NaN;
    for (let iteration = 0; solve && iteration < MOST_ITERATIONS; iteration++) {
      NODES.forEach((node, s) => slopeAt(t + node * h, y, changes[s], slopes[s]));
      const defect: number[] = [];
      STAGES.forEach((row, s) =>
        changes[s].forEach((z, j) => defect.push(h * mix(row, slopes, j) - z)),
      );
      const correction = solve(defect);
      correction.forEach((amount, i) => (changes[Math.floor(i / size)][i % size] += amount));
      for (let j = 0; j < size; j++) end[j] = y[j] + changes[2][j];
      const moved = Math.max(
        ...NODES.map((_, s) => tolerance.scaledError(correction.slice(s * size), y, end)),
      );
      const ratio = moved / before;
      if (moved <= CONVERGED || (ratio < 1 && (moved * ratio) / (1 - ratio) <= CONVERGED))
        return true;
      // A state that starts at 0 may get its first correction late, which is no divergence.
      if (moved === Infinity || (iteration > 2 && ratio >= 1)) return false;
      before = moved;
    }
    return false;
  }

  function errorOf(t: number, h: number, from: Point, end: Float64Array): number {
    const solve = factor(J, units, h, [[GAMMA]]);
    if (!solve) return Infinity;
    // Hairer and Wanner damp this estimate once more, but that hides true errors in stiff states.
    const raw = Array.from(from.slope, (value, j) => GAMMA * (h * value + mix(ERROR, changes, j)));
    return tolerance.scaledError(solve(raw), from.y, end);
  }

  return {
    order: 4,
    attempt(t, h, from, to) {
      J = jacobian(equations, t, h, from);
      from.y.forEach((value, j) => (units[j] = tolerance.of(j, value, h * from.slope[j])));
      if (!solveStages(t, h, from.y, to.y)) return Infinity;
      field(t + h, to.y, to.slope);
      return errorOf(t, h, from, to.y);
    },
    fastestRate: () => spectralRadius(J),
  };
}
