import { inVerb, PompError } from "../../base/errors";
import type { Outcome } from "../../methods/driver/method";
import type { ObjfunOutcome } from "../../methods/matching/objective";
import type { GivenParams } from "../../model/arrays/types";
import { registerCodec } from "../../values/codecs";
import { wrapModel } from "../outcomes";

/**
 * A function to minimise, of the parameters in `est` on the estimation scale: an array in that order,
 * or a record. With no argument it is evaluated at the model's parameters. It remembers nothing, so
 * one point always gives one value.
 */
export interface ObjectiveFunction {
  (par?: ArrayLike<number> | GivenParams): number;
  /** The seed of every evaluation; undefined if nothing is random. */
  readonly seed: number | string | undefined;
}

/** The call that made a function, which is all that decides its values. `kind` is the verb. */
type Origin = Omit<Outcome, "warnings">;
type Evaluate = ObjfunOutcome<object>["objfun"];

const origins = new WeakMap<object, Origin>();

export function objectiveFunction(
  { kind, model, options, seed }: Origin,
  evaluate: Evaluate,
): ObjectiveFunction {
  const named = (par?: unknown): number => inVerb(kind, () => evaluate(par));
  origins.set(named, { kind, model, options, seed });
  return Object.freeze(Object.assign(named, { seed }));
}

function remake({ kind, model, options, seed }: Origin): Evaluate {
  const verbs = wrapModel(model) as unknown as Record<string, (options: object) => Evaluate>;
  if (/^[a-z]+Objfun$/.test(kind) && kind in verbs) {
    return verbs[kind](seed === undefined ? options : { ...options, seed });
  }
  throw new PompError("this version of pomp-ts has no such objective function");
}

// So `bake` and checkpoints can tell whether a function that they are given is still the same one.
registerCodec({
  name: "objfun",
  test: (value) => origins.has(value),
  encode: (value) => origins.get(value) as Origin,
  decode(origin) {
    let evaluate: Evaluate | undefined;
    return objectiveFunction(origin, (par) => (evaluate ??= remake(origin))(par));
  },
});
