// An array that a kept loop indexes is held in memory, where there is room for numbers alone.
import type { Atom } from "../ir";
import type { Builder } from "./builder";
import { holds, narrow } from "./choose";
import { toNumber } from "./operators";
import { Bailout, Unsupported } from "./unsupported";
import { isNumber, nounOf, optionsOf, type Value } from "./values";

/** Where `test` holds, compiled code cannot do as the function does. */
export function bailOutIf(b: Builder, test: Atom, message: (at: number) => string, at: Atom): void {
  if (test !== 0) b.mayBailOut = true;
  b.failIf(test, ([value]) => new Bailout(message(value)), at);
}

/** Sets an element of the array at `place`, which is its start in memory and its length. */
export function storeNumber(
  b: Builder,
  place: readonly Atom[],
  position: Atom,
  value: Value,
): void {
  if (!optionsOf(value).some(isNumber)) {
    throw new Unsupported(`it stores ${nounOf(value)} among numbers, in a long loop`);
  }
  const isOther = holds(b, value, (option) => !isNumber(option));
  bailOutIf(b, isOther, (at) => `sets element ${at} of an array of numbers to no number`, position);
  b.emit({ kind: "store" }, [], [...place, position, toNumber(b, narrow(b, value, isNumber))]);
}
