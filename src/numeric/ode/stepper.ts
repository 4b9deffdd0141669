import type { Tolerance } from "./tolerance";

/** Writes the derivatives at `t` and `y` to `out`. It may throw where they are not defined. */
export type Field = (t: number, y: Float64Array, out: Float64Array) => void;

/** A system of `size` differential equations, and the accuracy that each step must have. */
export interface Equations {
  readonly field: Field;
  readonly size: number;
  readonly tolerance: Tolerance;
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
