import { isRecord } from "../../base/check";
import type { PompError } from "../../base/errors";
import type { Outcome } from "../../methods/driver/method";
import { defineSweep, type SweepOutcome } from "../../methods/searches/sweep";
import { collectWarnings } from "../../notebook/messages";
import { wrapModel } from "../outcomes";
import { compute } from "../perform";

/** For each row of a design, in order, its value or the error that it threw. */
export type Sweep<T> = (T | PompError)[] & {
  /** The values of just those rows that did not fail. */
  readonly successes: T[];
  readonly seed: number | string;
  readonly warnings: string[];
};

export const sweep = defineSweep((fn, model, seed, warnings) =>
  collectWarnings(warnings, () => fn(wrapModel(model), seed)),
);

/** The arguments of `sweep` as the options of its method. */
export function sweepOptions(design: unknown, fn: unknown, options: unknown): unknown {
  return isRecord(options) ? { ...options, design, fn } : options;
}

/** A plain array, whose other properties are hidden from printing, comparing and saving. */
export function sweepValues<T>({ answers, seed, warnings }: SweepOutcome): Sweep<T> {
  return Object.defineProperties(
    answers.map(({ value }) => value),
    {
      successes: { get: () => answers.filter(({ failed }) => !failed).map(({ value }) => value) },
      seed: { value: seed },
      warnings: { get: () => [...warnings] },
    },
  ) as Sweep<T>;
}

/** A whole `sweep`. */
export function performSweep<T>(
  earlier: Outcome,
  design: unknown,
  fn: unknown,
  options: unknown,
): Sweep<T> {
  return sweepValues(compute(sweep, earlier, sweepOptions(design, fn, options)));
}
