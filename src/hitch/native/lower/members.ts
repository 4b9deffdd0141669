import { isList } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { Unsupported, type Builder } from "./builder";
import { Cell, eachCase, either } from "./cell";
import type { Atom } from "./ir";
import { BINARY, EQUAL } from "./operations";
import { nounOf, toNumber } from "./operators";
import { Choice, Fields, List, numberOf, Symbolic, Unknown, type Value } from "./values";

/** The most elements of an array that a component makes, each of which is a variable. */
const LONGEST = 10_000;

export function checkLength(length: Value): number {
  if (length instanceof Symbolic) throw new Unsupported("an array's length depends on the inputs");
  if (Number.isInteger(length) && Number(length) >= 0 && Number(length) <= LONGEST) {
    return Number(length);
  }
  throw new Unsupported(`an array's length is ${nounOf(length)}, not from 0 to ${LONGEST}`);
}

export function makeList(b: Builder, values: readonly Value[], isTyped = false): List {
  const stored = isTyped ? values.map((value) => numberOf(toNumber(b, value))) : values;
  const cells = stored.map((value) => new Cell(b, value));
  return new List(b.tick(), cells, isTyped);
}

export function makeFields(
  b: Builder,
  entries: Iterable<readonly [string, Value]>,
  missing?: Fields["missing"],
): Fields {
  const cells = new Map([...entries].map(([name, value]) => [name, new Cell(b, value)]));
  return new Fields(b.tick(), cells, missing);
}

export function isArray(value: Value): value is List | ArrayLike<Value> {
  return value instanceof List || isList(value);
}

export function lengthOf(array: Value): number {
  if (!isArray(array)) throw new Unsupported(`it uses ${nounOf(array)} as an array`);
  return array instanceof List ? array.cells.length : array.length;
}

export function elementsOf(b: Builder, array: Value): Value[] {
  return Array.from({ length: lengthOf(array) }, (_, i) => getMember(b, array, i));
}

/** The names that `Object.keys` gives. */
export function keysOf(value: Value): string[] {
  // By way of an object, which puts names that are indices first.
  if (value instanceof Fields) return Object.keys(Object.fromEntries(value.cells));
  if (value instanceof List) return Object.keys(value.cells);
  if (value instanceof Symbolic) throw new Unsupported(`it takes ${value.noun} apart`);
  return Object.keys(value ?? {});
}

export function entriesOf(b: Builder, value: Value): [string, Value][] {
  return keysOf(value).map((key) => [key, getMember(b, value, key)]);
}

export function keyOf(key: Value): string {
  if (key instanceof Symbolic) throw new Unsupported("a name depends on the inputs");
  return String(key);
}

/** Runs `found` for whichever position an unknown index is, halving the range at each test. */
function atPosition(
  b: Builder,
  index: Atom,
  length: number,
  found: (position: number) => Value,
  outside: () => Value,
): Value {
  const search = (from: number, to: number): Value => {
    if (to - from === 1)
      return either(b, b.compute(EQUAL, index, from), () => found(from), outside);
    const middle = (from + to) >> 1;
    const [below, above] = [() => search(from, middle), () => search(middle, to)];
    return either(b, b.compute(BINARY["<"], index, middle), below, above);
  };
  return length === 0 ? outside() : search(0, length);
}

function elementAt(b: Builder, array: Value, index: Atom): Value {
  const table = isList(array) ? Array.from(array) : [];
  if (table.length > 0 && table.every((it): it is number => typeof it === "number" && it === it)) {
    const to = b.variable();
    b.emit({ kind: "lookup", table, to: [to], args: [index] });
    return new Choice(b.compute(EQUAL, to, to), numberOf(to), undefined);
  }
  const found = (i: number): Value => getMember(b, array, i);
  return atPosition(b, index, lengthOf(array), found, () => undefined);
}

function member(b: Builder, object: Value, key: Value): Value {
  if (object == null) {
    const name = key instanceof Symbolic ? "" : ` (reading '${String(key)}')`;
    b.fail(() => new TypeError(`Cannot read properties of ${object}${name}`));
  }
  if (key instanceof Unknown && key.type === "number") return elementAt(b, object, key.variable);
  const name = keyOf(key);
  if (object instanceof Fields) {
    const cell = object.cells.get(name);
    if (!cell) object.missing?.(name);
    return cell?.read();
  }
  if (object instanceof List && name === "length") return object.cells.length;
  if (object instanceof List && !(name in Array.prototype))
    return object.cells[name as never]?.read();
  if (object instanceof Symbolic) throw new Unsupported(`it reads "${name}" of ${object.noun}`);
  return (object as Record<string, Value>)[name];
}

export function getMember(b: Builder, objects: Value, keys: Value): Value {
  return eachCase(b, objects, (object) => eachCase(b, keys, (key) => member(b, object, key)));
}

/** Adds an element or a field, which every particle must do alike. */
export function addCell(b: Builder, owner: List | Fields, value: Value): Cell {
  if (!b.isConditional(owner.created)) return new Cell(b, value);
  throw new Unsupported(`it adds to ${owner.noun} in a branch, or in a loop that is not unrolled`);
}

function setElement(b: Builder, list: List, key: Value, given: Value): void {
  const { cells, isTyped } = list;
  const value = isTyped ? numberOf(toNumber(b, given)) : given;
  const index = toNumber(b, key);
  const outside = (): void => {
    if (isTyped) return;
    const message = (at: number): string => `sets element ${at} of an array of ${cells.length}`;
    const hint = "Native code cannot lengthen an array in this way. Make it at its full length.";
    b.fail(([at]) => new PompError(message(at), { hint }), index);
  };
  if (typeof index !== "number") {
    atPosition(b, index, cells.length, (i) => cells[i].assign(value), outside);
  } else if (index in cells) cells[index].assign(value);
  else if (index === cells.length && !isTyped) cells.push(addCell(b, list, value));
  else outside();
}

export function setMember(b: Builder, objects: Value, keys: Value, value: Value): void {
  eachCase(b, objects, (object) =>
    eachCase(b, keys, (key) => {
      if (object == null) b.fail(() => new TypeError(`Cannot set properties of ${object}`));
      if (object instanceof List) return setElement(b, object, key, value);
      if (!(object instanceof Fields)) throw new Unsupported("it changes an outer value");
      const cell = object.cells.get(keyOf(key));
      if (cell) cell.assign(value);
      else object.cells.set(keyOf(key), addCell(b, object, value));
    }),
  );
}
