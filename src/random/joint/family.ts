import type { PompError } from "../../base/errors";
import type { Support } from "../distribution";
import type { Rng } from "../rng";

/** The log density of a distribution of one number, at `x`. */
export type Score = (x: number, a: number, b?: number) => number;

/** A requirement on values of the right types. */
export interface Rule<Args extends unknown[]> {
  /** Gives 1 if it is broken and 0 if not, and then the numbers that its error shows. */
  readonly test: (...args: Args) => number[];
  readonly error: (...shown: number[]) => PompError;
}

/**
 * A distribution of a whole array. The compiler lowers these very functions, so that called and
 * compiled code agree. Each may therefore use only its arguments, `Math` and `Number`.
 */
export interface JointFamily<Args extends unknown[] = never[], Prepared = never> {
  /** The name of each argument, with 0 for a number, 1 for an array and 2 for a square matrix. */
  readonly takes: Readonly<Record<string, 0 | 1 | 2>>;
  /** What all the other functions would otherwise work out. It copes with any numbers. */
  readonly prepare: (...args: Args) => Prepared;
  readonly rules: readonly Rule<[Prepared, ...Args]>[];
  readonly sample: (rng: Rng, prepared: Prepared, ...args: Args) => number[];
  /** The distribution of one number that `logDensity` is given as `score`. */
  readonly scalar: "poisson" | "gamma" | "normal";
  /** What a value must be like, if it is to be scored at all. */
  readonly valueRule?: Rule<[x: number[]]>;
  /** An element that is NaN is missing. */
  readonly logDensity: (
    x: number[],
    score: Score,
    prepare: (...args: Args) => Prepared,
    prepared: Prepared,
    ...args: Args
  ) => number;
  readonly mean: (prepared: Prepared, ...args: Args) => number[];
  readonly variance: (prepared: Prepared, ...args: Args) => number[];
  readonly covariance: (prepared: Prepared, ...args: Args) => number[][];
  readonly support: (...args: Args) => Support;
}
