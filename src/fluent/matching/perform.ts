import type { Method, Outcome } from "../../methods/driver/method";
import type { MatchOptions, MatchOutcome } from "../../methods/matching/match";
import type { ObjfunOutcome } from "../../methods/matching/objective";
import { compute, perform } from "../perform";
import { objectiveFunction, type ObjectiveFunction } from "./objective";

/** A whole `…Objfun` verb. */
export function performObjfun<Options>(
  method: Method<ObjfunOutcome<Options>>,
  earlier: Outcome,
  options: unknown,
): ObjectiveFunction {
  const outcome = compute(method, earlier, options);
  return objectiveFunction(outcome, outcome.objfun);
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
