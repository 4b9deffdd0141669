import { PompError } from "../../base/errors";
import type { Inputs } from "../../model/types";
import type { Rng } from "../../random/rng";
import { analyse } from "../analysis/analyse";
import { unknownInput } from "../failure";
import { readSlot, type Site } from "../site";
import type { Block } from "../types";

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
export function inputPrototype(site: Site): object {
  const guard = new Proxy(
    {},
    {
      get(target, name, receiver) {
        // Printing or serialising `v` looks for these.
        if (typeof name === "symbol" || name in target || name === "toJSON") {
          return Reflect.get(target, name, receiver);
        }
        throw unknownInput(site, name);
      },
    },
  );
  const names = [...site.scope.keys(), ...(analyse(site.component)?.inputs.optional ?? [])];
  const blank = { value: undefined, writable: true };
  return Object.create(guard, Object.fromEntries(names.map((key) => [key, blank])));
}

export type InputMaker = (
  block: Block,
  i: number,
  now: Float64Array,
  next?: Float64Array,
) => Inputs;

/** Makes a new `v` for each call, since a component may keep or change the one that it is given. */
export function inputMaker(site: Site): InputMaker {
  const prototype = inputPrototype(site);
  const names = [...site.scope.keys()];
  const slots = [...site.scope.values()];
  return (block, i, now, next) => {
    const v = Object.create(prototype);
    for (let j = 0; j < names.length; j++) v[names[j]] = readSlot(slots[j], block, i, now, next);
    return v;
  };
}
