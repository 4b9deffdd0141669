import { inVerb } from "../../base/errors";
import type { MatchOptions, MatchOutcome } from "../../methods/matching/match";
import type { ObjfunOutcome } from "../../methods/matching/objective";
import type { Method, Outcome } from "../../methods/run";
import { compute, perform } from "../core/perform";

/**
 * A function to minimise, of the parameters in `est` on the estimation scale: an array in that order,
 * or a record. With no argument it is evaluated at the model's parameters. It remembers nothing, so
 * one point always gives one value.
 */
export interface ObjectiveFunction {
  (par?: ArrayLike<number> | Readonly<Record<string, number>>): number;
  /** The seed of every evaluation; undefined if nothing is random. */
  readonly seed: number | string | undefined;
}

/** A whole `…Objfun` verb. */
export function performObjfun<Options>(
  method: Method<ObjfunOutcome<Options>>,
  earlier: Outcome,
  options: unknown,
): ObjectiveFunction {
  const { objfun, seed } = compute(method, earlier, options);
  const named = (par?: unknown): number => inVerb(method.verb, () => objfun(par));
  return Object.freeze(Object.assign(named, { seed }));
}

/** A whole `…Match` verb. */
export function performMatch<Result, Options>(
  method: Method<MatchOutcome<Options>>,
  earlier: Outcome,
  options: MatchOptions,
): Result {
  // A method prints only when it is verbose, so asking the optimiser for a trace must make it so.
  const traced = Boolean(options?.control?.trace);
  return perform(method, earlier, traced ? { verbose: true, ...options } : options);
}
