import type { Definition } from "../../../model/types";
import { snippetsIn } from "../snippet";
import { matrixFrom, seriesFrom } from "./series";
import { addressedNames, withMacros } from "./text";

/** A model's name as a snippet spells it. */
export function spelt(name: string): string {
  return name.replaceAll(".", "_");
}

/** Those of `statenames` whose address a snippet takes, as a state, a derivative or in `dprocess`. */
export function addressedStates({ components, statenames, native }: Definition): string[] {
  const addressed = new Set(
    snippetsIn(components).flatMap(({ code }) => [
      ...addressedNames(withMacros(code, native.globals)),
    ]),
  );
  return statenames.filter((state) => {
    const name = spelt(state);
    return [name, `D${name}`, `${name}_1`, `${name}_2`].some((form) => addressed.has(form));
  });
}

/** The listed states, with each addressed series or matrix filled out from the `started` ones. */
export function withSeries(
  listed: readonly string[],
  addressed: readonly string[],
  started: readonly string[],
): string[] {
  const states = [...listed];
  const known = [...new Set([...started, ...listed])];
  for (const first of addressed) {
    const members = matrixFrom(first, known) ?? seriesFrom(first, known);
    members.forEach((name, k) => {
      if (!states.includes(name)) states.splice(states.indexOf(members[k - 1]) + 1, 0, name);
    });
  }
  return states;
}
