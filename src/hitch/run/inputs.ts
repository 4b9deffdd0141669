import { PompError } from "../../base/errors";
import type { Nested } from "../../model/arrays/names";
import { nest } from "../../model/arrays/values";
import type { Inputs } from "../../model/types";
import type { Rng } from "../../random/rng";
import { snapshotValue } from "../../serialise/snapshot";
import { computedDefaults } from "../analysis/computed-defaults";
import { optionalNames, mayWriteUserdata } from "../analysis/reach";
import { givenAt } from "../array-inputs";
import { ONE_AT_A_TIME, unknownInput } from "../failure";
import { type Site } from "../site";
import type { Slot } from "../site";
import type { Block } from "../types";
import type { Userdata } from "./userdata";

/** What a component that must not draw is given in place of a generator. */
export const NO_RNG = new Proxy({} as Rng, {
  get() {
    throw new PompError("draws random numbers, but must give the same value each time", {
      hint: "Only rinit, a step function, rmeasure and rprior are given rng.",
    });
  },
});

/**
 * The prototype of a site's `v`. It holds each input's name, so that only the reading of an unknown
 * name gets as far as the proxy behind it, which throws.
 */
function inputPrototype(site: Site, given: readonly string[]): object {
  const hasDefault = computedDefaults(site);
  const guard = new Proxy(
    {},
    {
      get(target, name, receiver) {
        // Printing or serialising `v` looks for these.
        if (typeof name === "symbol" || name in target || name === "toJSON") {
          return Reflect.get(target, name, receiver);
        }
        if (hasDefault(name)) return undefined;
        throw unknownInput(site, name);
      },
    },
  );
  const names = [...given, ...optionalNames(site)];
  const blank = { value: undefined, writable: true };
  return Object.create(guard, Object.fromEntries(names.map((key) => [key, blank])));
}

const NOT_A_NUMBER = {
  value(this: unknown[], hint: string): string {
    if (hint !== "number") return this.join();
    throw new PompError("uses an array as a number", { hint: ONE_AT_A_TIME });
  },
};

/** JavaScript would make NaN of an array in arithmetic, and so `I > 0` would be false in silence. */
function guarded(array: unknown[]): unknown[] {
  return Object.defineProperty(array, Symbol.toPrimitive, NOT_A_NUMBER);
}

export type InputMaker = (
  block: Block,
  i: number,
  now: Float64Array,
  next?: Float64Array,
) => Inputs;

/**
 * Makes a new `v` for each call, since a component may keep or change the one that it is given. The
 * code is generated, since setting names one by one in a loop takes several times as long.
 */
export function inputMaker(site: Site, userdata = ownUserdata(site)): InputMaker {
  const { plain, arrays } = givenAt(site);
  const values = plain.map((name) => userdata[name]);
  const valueOf = (name: string, j = 0): string => {
    const slot = site.scope.get(name) as Slot;
    if (slot.from === "userdata") return `values[${j}]`;
    if (slot.from === "now") return `now[${slot.index}]`;
    if (slot.from === "params") return `block.params[${slot.index}]`;
    return `${slot.from === "next" ? "next" : `block.${slot.from}`}[${slot.index} * block.stride + i]`;
  };
  const literal = (value: Nested<string>): string =>
    Array.isArray(value) ? `[${value.map(literal).join(", ")}]` : valueOf(value);
  const entries = [
    ...plain.map((name, j) => [name, valueOf(name, j)]),
    ...arrays.map(({ name, elements, shape }) => [
      name,
      `guarded(${literal(nest(elements, shape))})`,
    ]),
  ];
  const assignments = entries.map(([name, value]) => `this[${JSON.stringify(name)}] = ${value};`);
  const text = `"use strict"; return function (block, i, now, next = block.x) { ${assignments.join(" ")} };`;
  const Inputs = new Function("values", "guarded", text)(values, guarded);
  Inputs.prototype = inputPrototype(
    site,
    entries.map(([name]) => name),
  );
  return (block, i, now, next) => new Inputs(block, i, now, next);
}

/** The model's `userdata`, or a copy for a function that might change it. */
function ownUserdata(site: Site): Userdata {
  const { userdata } = site.context.definition;
  return mayWriteUserdata(site) ? snapshotValue(userdata) : userdata;
}
