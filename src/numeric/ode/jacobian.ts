import { dot } from "../linalg";
import type { Equations, Point } from "./stepper";

const SHIFT = Math.sqrt(Number.EPSILON);
const POWERS = 16;

/** The field's derivatives by the states, as rows, from differences on the scale of a step `h`. */
export function jacobian(
  { field, size, tolerance }: Equations,
  t: number,
  h: number,
  { y, slope }: Point,
): Float64Array[] {
  const rows = Array.from(y, () => new Float64Array(size));
  const [moved, out] = [y.slice(), new Float64Array(size)];
  for (let j = 0; j < size; j++) {
    const least = tolerance.of(j, y[j], y[j]) / 1000;
    const shift = Math.max(SHIFT * Math.abs(y[j]), SHIFT * Math.abs(h * slope[j]), least);
    try {
      moved[j] = y[j] + shift;
      field(t, moved, out);
    } catch {
      // The state may lie at the upper edge of the field's domain.
      moved[j] = y[j] - shift;
      field(t, moved, out);
    }
    for (let i = 0; i < size; i++) rows[i][j] = (out[i] - slope[i]) / (moved[j] - y[j]);
    moved[j] = y[j];
  }
  return rows;
}

/** Roughly the largest size of an eigenvalue. A norm would depend on the units of the states. */
export function spectralRadius(rows: readonly Float64Array[]): number {
  let vector = Float64Array.from(rows, (_, j) => Math.cos(j + 1));
  let logGrowth = 0;
  for (let power = 0; power < POWERS; power++) {
    const image = Float64Array.from(rows, (row) => dot(row, vector));
    const length = Math.sqrt(dot(image, image));
    if (length === 0) return 0;
    if (power >= POWERS / 2) logGrowth += Math.log(length);
    vector = image.map((entry) => entry / length);
  }
  return Math.exp(logGrowth / (POWERS / 2));
}
