// A model's arrays, as the C arrays that a snippet sees.
import { PompError } from "../../../base/errors";
import { arraysIn } from "../../../model/arrays/names";
import type { Site } from "../../site";
import type { Binding } from "./names";

/** `S[0]_1`, an earlier state of `dprocess`, is `S_1[0]`. */
function positionLast(name: string): string {
  return name.replace(/((?:\[\d+\])+)(_[12])$/, "$2$1");
}

function notTogether({ label }: Site, name: string): PompError {
  return new PompError(
    `the C snippet of ${label} uses the array ${name}, but its elements do not follow one another in memory`,
    {
      hint: `List "${name}" itself in statenames, paramnames or obsnames, and none of its elements.`,
    },
  );
}

/** `V_y_y`, the covariance matrix of the array `y`, whose rows lie as far apart as those of the whole. */
function covarianceBindings({ context: { layout } }: Site): Binding[] {
  const { obs } = layout;
  return [...arraysIn(obs).values()].flatMap(({ name, shape, elements }): Binding[] => {
    const first = obs.indexOf(elements[0]);
    if (shape.length > 1 || elements.some((flat, k) => obs[first + k] !== flat)) return [];
    const index = first * obs.length + first;
    const matrix = [shape[0], obs.length];
    return [{ name: `V_${name}_${name}`, role: "result", array: "out", index, shape: matrix }];
  });
}

/** A binding for each array that `isUsed`, from those of its elements. */
export function arrayBindings(
  site: Site,
  elements: readonly Binding[],
  isUsed: (name: string) => boolean,
): Binding[] {
  const byName = new Map(elements.map((it) => [positionLast(it.name), it]));
  const arrays = [...arraysIn([...byName.keys()]).values()].filter(({ name }) => isUsed(name));
  const bindings = arrays.map(({ name, shape, elements: names }): Binding => {
    const members = names.map((flat) => byName.get(flat) as Binding);
    const [first] = members;
    if (members.some(({ index }, k) => index !== first.index + k)) throw notTogether(site, name);
    const input = first.input && positionLast(first.input).replace(/(\[\d+\]){1,2}$/, "");
    return { ...first, name, input, shape };
  });
  if (site.workhorse !== "vmeasure") return bindings;
  return [...bindings, ...covarianceBindings(site).filter(({ name }) => isUsed(name))];
}

/** The C expression for what lies at a binding's address. */
export function valueAt(address: string, { array, shape = [] }: Binding): string {
  if (shape.length === 0) return `(*(${address}))`;
  const lengths = shape.map((length) => `[${length}]`).join("");
  return `(*(${array === "out" ? "" : "const "}double (*)${lengths})(${address}))`;
}
