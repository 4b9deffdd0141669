import { checkFunction, invalid } from "../../../base/check";
import { withContext } from "../../../base/errors";
import { assignments } from "../../../base/text";
import type { Checkpoint } from "../../driver/method";
import { inShape, shapeOf, type Point } from "./point";
import type { Optimum, Steps } from "./search";

/**
 * Runs a search that began at `par` on a user's function, which takes points shaped like `par`. It
 * resumes by starting again, with the values that the checkpoint holds.
 */
export function minimise(
  steps: Steps<Optimum>,
  par: unknown,
  fn: (par: Point) => number,
  checkpoint?: Checkpoint,
): Optimum {
  checkFunction("fn", fn);
  const shape = shapeOf(par);
  function valueAt(params: readonly number[]): number {
    try {
      const value: unknown = fn(inShape(shape, params));
      if (typeof value === "number") return value;
      throw invalid("the result of fn", "a number", value);
    } catch (error) {
      throw withContext(error, { details: [`in fn, at ${assignments(shape.names, params)}`] });
    }
  }
  // Each call's point and then its value, one call after another.
  const calls = (checkpoint?.restored("calls") ?? []) as number[];
  let at = 0;
  function keptValueAt(params: readonly number[]): number {
    // A `candidateDist` that ignores its `rng` takes another course the second time.
    if (!params.every((x, i) => x === calls[at + i])) {
      calls.splice(at, Infinity, ...params, valueAt(params));
      checkpoint?.keep("calls", () => calls);
    }
    at += params.length + 1;
    return calls[at - 1];
  }
  const evaluate = checkpoint ? keptValueAt : valueAt;
  let step = steps.next();
  while (!step.done) step = steps.next(evaluate(step.value));
  return step.value;
}
