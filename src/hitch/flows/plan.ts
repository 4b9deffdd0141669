// Where the routines find each number that a model's flows need.
import { invalid, isList } from "../../base/check";
import { arraysIn, splitFlatName, wholeNames, type Shape } from "../../model/arrays/names";
import { flatValues, nest, shapeOf } from "../../model/arrays/values";
import type { Flow, Quantity } from "../../model/types";
import { writesOf } from "../../closure/writes";
import { closureFor } from "../analysis/analyse";
import { beforeRun, unknownInput } from "../failure";
import type { Site } from "../site";
import type { Path, Plan, PlannedFlow } from "./routines";
import { checkFit, eachFlow, NOWHERE, variableNamed, wire } from "./wiring";

/** A rate or a noise that is not a function: its numbers, or the names under which they are. */
interface Entries {
  readonly shape: Shape;
  readonly entries: readonly (number | Path)[];
}

function positionsIn([length, ...rest]: Shape): number[][] {
  if (length === undefined) return [[]];
  return Array.from({ length }, (_, i) => positionsIn(rest).map((inner) => [i, ...inner])).flat();
}

/** Where a function that is given `arrays` whole finds the number with this flat name. */
function pathOf(flat: string, arrays: readonly string[]): Path {
  const { name = "", position = [] } = splitFlatName(flat) ?? {};
  return arrays.includes(name) ? [name, ...position] : [flat];
}

/** What a name stands for in `userdata`: an entry, or a part of one. */
function inUserdata(
  name: string,
  userdata: Readonly<Record<string, unknown>>,
): Entries | undefined {
  const split = Object.hasOwn(userdata, name) ? { name, position: [] } : splitFlatName(name);
  if (!split || !Object.hasOwn(userdata, split.name)) return undefined;
  let value = userdata[split.name];
  for (const i of split.position) value = isList(value) ? value[i] : undefined;
  const shape = shapeOf(name, value);
  if (flatValues(value, shape).some((it) => typeof it !== "number")) {
    throw invalid(`"${name}" in userdata`, "a number or an array of numbers", value);
  }
  return { shape, entries: positionsIn(shape).map((at) => [split.name, ...split.position, ...at]) };
}

function entriesOf(quantity: Quantity, part: Site, arrays: readonly string[]): Entries | undefined {
  if (typeof quantity !== "string") {
    const shape = shapeOf("rate", quantity);
    return { shape, entries: flatValues(quantity, shape) as number[] };
  }
  const { layout, definition } = part.context;
  for (const known of [layout.params, layout.covars, layout.states, ["t"]]) {
    const { shape, elements } = variableNamed(quantity, known) ?? {};
    if (shape && elements) return { shape, entries: elements.map((it) => pathOf(it, arrays)) };
  }
  return inUserdata(quantity, definition.userdata);
}

function mayWrite(rate: Flow["rate"]): boolean {
  return (
    typeof rate === "function" && closureFor(rate).functions.some((it) => writesOf(it).length > 0)
  );
}

function planFlows(
  flows: readonly Flow[],
  parts: readonly Site[],
  arrays: readonly string[],
): PlannedFlow[] {
  const wired = wire(flows, parts[0].context.layout.states);
  const unknown: [Site, string][] = [];
  const planned = eachFlow(flows, ({ rate, noise }, f): PlannedFlow => {
    const sourceOf = (role: string, quantity: Quantity): Entries["entries"] => {
      const found = entriesOf(quantity, parts[f], arrays);
      const what = typeof quantity === "string" ? `the ${role} "${quantity}"` : `the ${role}`;
      if (found) checkFit(what, found.shape, wired[f].shape);
      else unknown.push([parts[f], quantity as string]);
      return found?.entries ?? [];
    };
    return {
      ...wired[f],
      rate: typeof rate === "function" ? rate : sourceOf("rate", rate),
      // The skeleton has no noise, so it needs no value for it.
      noise:
        noise === undefined || parts[f].workhorse === "skeleton"
          ? undefined
          : sourceOf("noise", noise),
      writes: mayWrite(rate),
    };
  });
  for (const [part, name] of unknown) throw beforeRun(part, unknownInput(part, name));
  return planned;
}

/** `parts` holds each flow's site, and `arrays` the names that the routine is given as arrays. */
export function planOf(
  flows: readonly Flow[],
  parts: readonly Site[],
  arrays: readonly string[],
): Plan {
  const { workhorse, context } = parts[0];
  const { states } = context.layout;
  const planned = planFlows(flows, parts, arrays);
  const balances = states.map(() => ({ gains: [] as number[], losses: [] as number[] }));
  const arrivals: number[] = [];
  planned
    .flatMap(({ moves }) => moves)
    .forEach(({ from, to, count }, m) => {
      (from === NOWHERE ? arrivals : balances[from].losses).push(m);
      for (const j of [to, count]) if (j !== NOWHERE) balances[j].gains.push(m);
    });

  const columns = new Map(states.map((name, j) => [name, j]));
  const columnOf = (name: string): number => columns.get(name) as number;
  const isChanged = (j: number): boolean =>
    balances[j].gains.length + balances[j].losses.length > 0;
  const outputs = wholeNames(states).flatMap((name) => {
    const { shape, elements } = arraysIn(states).get(name) ?? { shape: [], elements: [name] };
    const all = elements.map(columnOf);
    // A step may leave out what it does not change, but a vector field may not.
    if (workhorse !== "skeleton" && !all.some(isChanged)) return [];
    if (arrays.includes(name)) return [{ name, states: nest(all, shape) }];
    return elements.map((flat) => ({ name: flat, states: columnOf(flat) }));
  });
  return {
    flows: planned,
    states: states.map((name) => pathOf(name, arrays)),
    exits: balances.flatMap(({ losses }, state) =>
      losses.length > 0 ? { state, moves: losses } : [],
    ),
    arrivals,
    balances,
    outputs,
  };
}
