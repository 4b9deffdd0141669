import { checkFunction, invalid } from "../../base/check";
import { withContext } from "../../base/errors";
import { assignments } from "../../base/text";
import { inShape, shapeOf, type Point } from "./point";
import type { Optimum, Steps } from "./search";

/** Runs a search that began at `par` on a user's function, which takes points shaped like `par`. */
export function minimise(steps: Steps<Optimum>, par: unknown, fn: (par: Point) => number): Optimum {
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
  let step = steps.next();
  while (!step.done) step = steps.next(valueAt(step.value));
  return step.value;
}
