// Values that depend on a choice made at run time.
import type { Atom } from "../ir";
import { BINARY, EQUAL } from "../operations";
import type { Builder } from "./builder";
import {
  Symbolic,
  Union,
  Unknown,
  atomOf,
  booleanOf,
  isArray,
  isNumeric,
  numberOf,
} from "./values";
import { optionsOf, typeOf, type Value } from "./values";

const [NUMBER, BOOLEAN] = [Symbol("number"), Symbol("boolean")];

/** What tells a union's options apart: all numbers are one kind, and so are all truth values. */
export function kindOf(option: Value): Value {
  if (!isNumeric(option)) return option;
  return typeOf(option) === "number" ? NUMBER : BOOLEAN;
}

/** Of the three numbers behind a value, those that it has. */
export type Parts = [selector: Atom, number: Atom | undefined, boolean: Atom | undefined];

/** A value as numbers, given the position of each kind among the options of a wider union. */
export function takeApart(b: Builder, value: Value, kinds: ReadonlyMap<Value, number>): Parts {
  const options = optionsOf(value);
  const positions = options.map((option) => kinds.get(kindOf(option)));
  const [number, boolean] = [NUMBER, BOOLEAN].map((kind) => {
    const option = options.find((it) => kindOf(it) === kind);
    return isNumeric(option) ? atomOf(option) : undefined;
  });
  return [pick(b, value instanceof Union ? value.selector : 0, positions), number, boolean];
}

export function putTogether(kinds: ReadonlyMap<Value, number>, parts: Parts): Value {
  const [selector, number = 0, boolean = 0] = parts;
  const options = [...kinds.keys()].map((kind) =>
    kind === NUMBER ? numberOf(number) : kind === BOOLEAN ? booleanOf(boolean) : kind,
  );
  return options.length === 1 ? options[0] : new Union(selector, options);
}

/** Adds the kinds of a value that are not there yet. */
export function addKinds(kinds: Map<Value, number>, value: Value): void {
  for (const option of optionsOf(value)) {
    if (!kinds.has(kindOf(option))) kinds.set(kindOf(option), kinds.size);
  }
}

/** The atom at a position. Where one is left out, any will do. */
function pick(b: Builder, position: Atom, atoms: readonly (Atom | undefined)[]): Atom {
  const given = [...atoms.keys()].filter((k) => atoms[k] !== undefined);
  const first = atoms[given[0]] ?? 0;
  if (given.every((k) => Object.is(atoms[k], first))) return first;
  if (given.every((k) => Object.is(atoms[k], k))) return position;
  if (atoms.length === 2) return b.select(position, atoms[1] as Atom, first);
  if (given.length > 3 && given.every((k) => typeof atoms[k] === "number")) {
    const table = atoms.map((atom) => (atom ?? 0) as number);
    return b.lookUp(table, position);
  }
  let result = first;
  b.map(given.slice(1), (k) => {
    result = b.select(b.compute(EQUAL, position, k), atoms[k] as Atom, result);
  });
  return result;
}

/** The value at a position, which must be one that `values` has. */
export function choose(b: Builder, position: Atom, values: readonly Value[]): Value {
  if (typeof position === "number") return values[position];
  if (values.every((value) => Object.is(value, values[0]))) return values[0];
  const kinds = new Map<Value, number>();
  for (const value of values) addKinds(kinds, value);
  const all = b.map(values, (value) => takeApart(b, value, kinds));
  const column = (p: number): (Atom | undefined)[] => all.map((parts) => parts[p]);
  return putTogether(kinds, [0, 1, 2].map((p) => pick(b, position, column(p))) as Parts);
}

/** Applies a function that has no effect to each value that a union may be. */
export function mapOptions(b: Builder, value: Value, change: (option: Value) => Value): Value {
  return value instanceof Union
    ? choose(b, value.selector, b.map(value.options, change))
    : change(value);
}

/** Applies any function to each value that a union may be, in a branch of its own. */
export function eachOption(b: Builder, value: Value, use: (option: Value) => Value): Value {
  if (!(value instanceof Union)) return use(value);
  const { selector, options } = value;
  const among = (from: number, to: number): Value => {
    if (to - from === 1) return use(options[from]);
    const middle = (from + to) >> 1;
    const isLater = options.length === 2 ? selector : b.compute(BINARY[">="], selector, middle);
    return b.branch(
      isLater,
      () => among(middle, to),
      () => among(from, middle),
    );
  };
  return among(0, options.length);
}

/** Whether the option that a value has passes a test. */
export function holds(b: Builder, value: Value, test: (option: Value) => boolean): Atom {
  return atomOf(mapOptions(b, value, test) as boolean | Unknown);
}

/** A value without the options that it is known not to have here. At least one must be left. */
export function narrow(b: Builder, value: Value, keeps: (option: Value) => boolean): Value {
  if (!(value instanceof Union) || value.options.every(keeps)) return value;
  const kept = value.options.find(keeps);
  return mapOptions(b, value, (option) => (keeps(option) ? option : kept));
}

/** What an error shows for an array whose elements are not known yet. */
const SOME_ARRAY = Object.freeze(["…"]);

/** Fails wherever a value is not as it must be, with an error about what it is. */
export function expect(
  b: Builder,
  value: Value,
  isRight: (option: Value) => boolean,
  error: (shown: unknown) => unknown,
): Value {
  if (!(value instanceof Union) && isRight(value)) return value;
  const wrong = optionsOf(value).filter((option) => !isRight(option));
  for (const [k, option] of wrong.entries()) {
    const isLeft = k === optionsOf(value).length - 1;
    const test = isLeft ? 1 : holds(b, value, (it) => Object.is(it, option));
    if (option instanceof Unknown) {
      b.failIf(test, ([x]) => error(option.type === "number" ? x : x !== 0), option.atom);
    } else {
      const shown = option instanceof Symbolic ? (isArray(option) ? SOME_ARRAY : {}) : option;
      b.failIf(test, () => error(shown));
    }
  }
  return narrow(b, value, isRight);
}
