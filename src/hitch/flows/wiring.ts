// From flows between named states to moves between single elements.
import { PompError } from "../../base/errors";
import { suggestion } from "../../base/suggest";
import {
  arrayNamed,
  arraysIn,
  describeShape,
  expandNames,
  flatNames,
} from "../../model/arrays/names";
import { isSameShape, sizeOf, splitFlatName, wholeNames } from "../../model/arrays/names";
import type { ArrayVariable, Shape } from "../../model/arrays/names";
import { flowError, flowName, flowsOf } from "../../model/flows";
import type { Definition, Flow } from "../../model/types";
import type { Layout } from "../types";

/** The end of a move that lies outside the model, and the count of one that has none. */
export const NOWHERE = -1;

/** One element of a flow. Its ends and its count are positions among the states. */
export interface Move {
  /** Its position in the flow's rate, where that is an array. */
  readonly element: number;
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

export interface WiredFlow {
  readonly shape: Shape;
  readonly moves: readonly Move[];
}

/** Runs `use` on each flow, and names the flow in whatever it throws. */
export function eachFlow<T>(flows: readonly Flow[], use: (flow: Flow, f: number) => T): T[] {
  return flows.map((flow, f) => {
    try {
      return use(flow, f);
    } catch (error) {
      throw flowError(`rprocess (${flowName(flow, f)})`, error);
    }
  });
}

export function endsOf({ from, to }: Flow): string[] {
  return to === undefined ? [...from] : [...from, to];
}

/** A number, an array or one row of an array among `known`. */
export function variableNamed(name: string, known: readonly string[]): ArrayVariable | undefined {
  return known.includes(name) ? { name, shape: [], elements: [name] } : arrayNamed(name, known);
}

export function unknownState(name: string, states: readonly string[]): PompError {
  const array = arraysIn(states).get(splitFlatName(name)?.name ?? "");
  return new PompError(`unknown state "${name}"`, {
    hint: array
      ? `"${array.name}" is ${describeShape(array.shape)}, and positions count from 0.`
      : `${suggestion(name, wholeNames(states))} The states are those that rinit returns; ` +
        "to add one, give a new rinit along with the flows.",
  });
}

function stateNamed(name: string, states: readonly string[]): ArrayVariable {
  const state = variableNamed(name, states);
  if (state) return state;
  throw unknownState(name, states);
}

/** The shape that the arrays among a flow's ends share. */
function shapeOfFlow(flow: Flow, states: readonly string[]): Shape {
  const ends = endsOf(flow).map((name) => stateNamed(name, states));
  const [first, ...rest] = ends.filter(({ shape }) => shape.length > 0);
  const odd = rest.find(({ shape }) => !isSameShape(shape, first.shape));
  if (!odd) return first?.shape ?? [];
  throw new PompError(
    `"${first.name}" is ${describeShape(first.shape)}, but "${odd.name}" is ${describeShape(odd.shape)}`,
    { hint: "A flow between arrays goes element by element, so they must have one shape." },
  );
}

/** Refuses a rate, a noise or a count that is neither a number nor of its flow's shape. */
export function checkFit(what: string, given: Shape, flow: Shape): void {
  if (given.length === 0 || isSameShape(given, flow)) return;
  const ends = flow.length === 0 ? "single numbers" : describeShape(flow);
  throw new PompError(`${what} is ${describeShape(given)}, but the flow is of ${ends}`, {
    hint: "Give one number for the whole flow, or an array with one for each element of its states.",
  });
}

/** The layout with the counts that `rinit` leaves out. Each has the shape of its flow. */
export function withCounts(definition: Definition, layout: Layout): Layout {
  const flows = flowsOf(definition);
  if (flows.length === 0) return layout;
  const added = new Map<string, Shape>();
  eachFlow(flows, (flow) => {
    const { count = [] } = flow;
    const whole = shapeOfFlow(flow, layout.states);
    for (const name of [count].flat().filter((it) => !variableNamed(it, layout.states))) {
      const array = splitFlatName(name)?.name;
      if (array !== undefined && variableNamed(array, layout.states))
        throw unknownState(name, layout.states);
      const shape = typeof count === "string" ? whole : [];
      const other = added.get(name) ?? shape;
      added.set(name, shape);
      if (isSameShape(other, shape)) continue;
      throw new PompError(
        `the count "${name}" would be ${describeShape(shape)} here, but ${describeShape(other)} for an earlier flow`,
        { hint: `To count them all in one number, start it in rinit with ${name}: 0.` },
      );
    }
  });
  const more = [...new Set([...added].flatMap(([name, shape]) => flatNames(name, shape)))];
  const states = [...layout.states, ...more];
  const counts = expandNames(
    flows.flatMap(({ count }) => count ?? []),
    states,
  );
  const arrays = [...(layout.arrays ?? []), ...arraysIn(more).keys()];
  return { ...layout, states, counts, ...(arrays.length > 0 && { arrays }) };
}

function countsOf({ count }: Flow, shape: Shape, states: readonly string[]): readonly string[] {
  if (count === undefined) return [];
  if (typeof count === "string") {
    const counter = stateNamed(count, states);
    checkFit(`the count "${count}"`, counter.shape, shape);
    return counter.elements;
  }
  checkFit("the list of counts", [count.length], shape);
  const array = count.find((name) => stateNamed(name, states).shape.length > 0);
  if (array === undefined) return count;
  throw new PompError(`the list of counts holds the array "${array}"`, {
    hint: "A list names one number for each element of the flow.",
  });
}

/** The moves of each flow, in order. */
export function wire(flows: readonly Flow[], states: readonly string[]): WiredFlow[] {
  const columns = new Map(states.map((name, j) => [name, j]));
  const elementsOf = (name?: string): readonly string[] =>
    name === undefined ? [] : stateNamed(name, states).elements;
  const ends = new Set(eachFlow(flows, (flow) => endsOf(flow).flatMap(elementsOf)).flat());
  const at = (names: readonly string[], k: number): number =>
    columns.get(names[names.length === 1 ? 0 : k]) ?? NOWHERE;

  return eachFlow(flows, (flow) => {
    const shape = shapeOfFlow(flow, states);
    const [targets, counts] = [elementsOf(flow.to), countsOf(flow, shape, states)];
    const clash = counts.find((name) => ends.has(name));
    if (clash !== undefined) {
      throw new PompError(`"${clash}" is both a count and a compartment`, {
        hint: "A count starts again from 0 at each observation, which would lose individuals. Give it a name of its own.",
      });
    }
    const sources = flow.from.length > 0 ? flow.from.map(elementsOf) : [[]];
    const all = sources.flat();
    const twice = new Set(all).size < all.length && all.find((it, k) => all.indexOf(it) < k);
    if (twice) throw new PompError(`from holds "${twice}" twice`);
    const moves = sources.flatMap((names) =>
      Array.from({ length: sizeOf(shape) }, (_, element) => {
        const [from, to, count] = [names, targets, counts].map((it) => at(it, element));
        return { element, from, to, count };
      }),
    );
    // A move from a state to itself matters only if it is counted.
    return {
      shape,
      moves: moves.filter(({ from, to, count }) => from !== to || count !== NOWHERE),
    };
  });
}

/** What each move adds to each state, as `[state index, amount]`. */
export function changesOf(wired: readonly WiredFlow[]): [number, number][][] {
  return wired
    .flatMap(({ moves }) => moves)
    .map(({ from, to, count }) => {
      const moved: [number, number][] =
        from === to
          ? []
          : [
              [from, -1],
              [to, 1],
            ];
      return [...moved, [count, 1] as [number, number]].filter(([j]) => j !== NOWHERE);
    });
}
