// Which of a site's inputs a function sees as arrays. The scope itself holds only their elements.
import { arraysIn, type ArrayVariable } from "../model/arrays/names";
import { analyse, namesRead } from "./analysis/analyse";
import { optionalNames } from "./analysis/reach";
import type { Site, Slot } from "./site";

/** An array that a component can read. Its elements are names in the site's scope. */
export interface ArrayInput extends ArrayVariable {
  readonly role: Slot["role"];
  /** It was given as an array, and is not merely a set of numbers with names such as `x[0]`. */
  readonly isDeclared: boolean;
}

/** The arrays that a component can read at a site, by name. */
export function arraysAt({ scope, workhorse, context: { layout } }: Site): Map<string, ArrayInput> {
  const inputs = new Map<string, ArrayInput>();
  const add = (array: ArrayVariable, suffix: string): void => {
    const name = array.name + suffix;
    const elements = suffix ? array.elements.map((flat) => flat + suffix) : array.elements;
    const role = scope.get(elements[0])?.role;
    const isDeclared = layout.arrays?.includes(array.name) ?? false;
    if (role && !scope.has(name)) inputs.set(name, { ...array, name, elements, role, isDeclared });
  };
  for (const names of [layout.states, layout.params, layout.covars, layout.obs]) {
    const isPaired = workhorse === "dprocess" && names === layout.states;
    for (const array of arraysIn(names).values()) {
      for (const suffix of isPaired ? ["_1", "_2"] : [""]) add(array, suffix);
    }
  }
  return inputs;
}

/** What a function's first argument holds. */
export interface Given {
  /** Names in the site's scope. */
  readonly plain: readonly string[];
  readonly arrays: readonly ArrayInput[];
}

/**
 * An array takes the place of its elements. A function that could hand back its whole argument never
 * has both, since the one that it left alone would undo its changes to the other.
 */
export function givenAt(site: Site): Given {
  const all = [...arraysAt(site).values()];
  if (all.length === 0) return { plain: [...site.scope.keys()], arrays: [] };
  const { required = [], written = [], spread = false } = analyse(site.component)?.inputs ?? {};
  const named = new Set([...required, ...written, ...optionalNames(site)]);
  const onlyNamed = !spread && namesRead(site.component) !== undefined;
  const arrays = all.filter(
    ({ name, isDeclared }) => named.has(name) || (isDeclared && !onlyNamed),
  );
  const hidden = new Set(arrays.flatMap(({ elements }) => elements));
  return {
    plain: [...site.scope.keys()].filter((name) =>
      onlyNamed ? named.has(name) : !hidden.has(name),
    ),
    arrays,
  };
}
