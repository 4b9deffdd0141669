import { PompError } from "../../base/errors";
import type { Outcome } from "../../methods/driver/method";
import type { Model } from "../../model/types";
import type { Pomp } from "../pomp";

// Every result offers every verb, and every verb makes a result. Looking a class up by its kind,
// which loading a file needs anyway, keeps that circle out of the imports.
const classes = new Map<string, new (outcome: never) => object>();

/** Call once, below the class. Saved files hold the kind, so it never changes. */
export function registerKind(kind: string, type: new (outcome: never) => object): void {
  classes.set(kind, type);
}

export function registeredKinds(): string[] {
  return [...classes.keys()];
}

/** The object that a user sees for an outcome. */
export function wrap<T>(outcome: Outcome): T {
  const type = classes.get(outcome.kind);
  if (!type) throw new PompError(`this version of pomp-ts has no result of kind "${outcome.kind}"`);
  return new type(outcome as never) as T;
}

/** A model on its own, with the seed and warnings of the simulation that gave it, if one did. */
export function wrapModel<Known>(
  model: Model,
  { seed, warnings = [] }: Partial<Outcome> = {},
): Pomp<Known> {
  return wrap({ kind: "pomp", model, options: {}, seed, warnings });
}
