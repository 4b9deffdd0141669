/** Writes the derivatives at `t` and `y` to `out`. It may throw where they are not defined. */
export type Field = (t: number, y: Float64Array, out: Float64Array) => void;

/** A system of `size` differential equations, and the accuracy that each step must have. */
export interface Equations {
  readonly field: Field;
  readonly size: number;
  readonly rtol: number;
  readonly atol: number;
}

/** A point of the solution. */
export interface Point {
  readonly y: Float64Array;
  readonly slope: Float64Array;
}

/** One Runge–Kutta scheme with an estimate of its own error. */
export interface Stepper {
  /** The power of the step's length to which the error estimate is proportional. */
  readonly order: number;
  /**
   * Tries a step of length `h`, and gives its error as a multiple of the tolerance. If that is
   * finite, `to` holds the step's end.
   */
  attempt(t: number, h: number, from: Point, to: Point): number;
  /** Roughly the fastest rate at which nearby solutions converged or parted in the last attempt. */
  fastestRate(): number;
}

/** The largest entry of `error` as a multiple of its tolerance between the values `a` and `b`. */
export function scaledError(
  { size, rtol, atol }: Equations,
  error: ArrayLike<number>,
  a: Float64Array,
  b: Float64Array,
): number {
  let worst = 0;
  for (let j = 0; j < size; j++) {
    const value = Math.max(Math.abs(a[j]), Math.abs(b[j]));
    if (!(value < Infinity)) return Infinity;
    worst = Math.max(worst, Math.abs(error[j]) / (atol + rtol * value));
  }
  return Number.isNaN(worst) ? Infinity : worst;
}
