// The elements of arrays: the function's own, which are cells, and outer ones, which are constants.
import { types } from "node:util";
import { formatCount } from "../../base/text";
import type { Atom } from "../ir";
import { BINARY, EQUAL, IS_INDEX, MATH, NOT } from "../operations";
import type { Builder } from "./builder";
import { choose, expect, holds, mapOptions, narrow } from "./choose";
import { countUpTo } from "./keeping";
import { bailOutIf, storeNumber } from "./memory";
import { binary, toNumber } from "./operators";
import { LEFT_OVER, isScratch, typedArrayType } from "./outer";
import type { Lowering } from "./scope";
import { KeepsState, Unsupported } from "./unsupported";
import { ABSENT, Cell, Cursor, List, Symbolic, Union, isArray, isNumber } from "./values";
import { nounOf, numberOf, optionsOf, type TypedArrayType, type Value } from "./values";

const LONGEST = 100_000;

/** Inside a kept loop, a longer array is indexed in memory, and not by a test for each position. */
const LONGEST_IN_VARIABLES = 8;

const FIXED_LENGTH =
  "Give the array a fixed length, from a constant or from userdata, and set the elements that are not used to 0.";

export function variableLength(): Unsupported {
  return new Unsupported("an array's length depends on the inputs", FIXED_LENGTH);
}

export function checkLength(length: Value): number {
  if (length instanceof Symbolic) throw variableLength();
  if (typeof length === "number" && length >>> 0 === length && length <= LONGEST) return length;
  throw new Unsupported(
    `an array's length is ${nounOf(length)}, not from 0 to ${formatCount(LONGEST)}`,
  );
}

/** What each kind of typed array does to a number that is stored in it. */
const CONVERSIONS = new Map<unknown, (b: Builder, x: Value) => Value>([
  [Float64Array, (_, x) => x],
  [Float32Array, (b, x) => numberOf(b.compute(MATH.fround, toNumber(b, x)))],
  [Int32Array, (b, x) => binary(b, "|", x, 0)],
  [Int16Array, (b, x) => binary(b, ">>", binary(b, "<<", x, 16), 16)],
  [Int8Array, (b, x) => binary(b, ">>", binary(b, "<<", x, 24), 24)],
  [Uint32Array, (b, x) => binary(b, ">>>", x, 0)],
  [Uint16Array, (b, x) => binary(b, "&", x, 0xffff)],
  [Uint8Array, (b, x) => binary(b, "&", x, 0xff)],
]);

export function isTypedArrayType(value: Value): value is TypedArrayType {
  return CONVERSIONS.has(value);
}

function converted(b: Builder, type: TypedArrayType | undefined, value: Value): Value {
  if (!type) return value;
  const convert = CONVERSIONS.get(type);
  if (!convert) throw new Unsupported(`it makes or changes a ${type.name}`, "Use a Float64Array.");
  return convert(b, numberOf(toNumber(b, orUndefined(b, value))));
}

export function makeList(b: Builder, values: readonly Value[], type?: TypedArrayType): List {
  b.spend(checkLength(values.length) >> 2);
  const stored = type ? b.map(values, (value) => converted(b, type, value)) : values;
  const cells = stored.map((value) => b.cell(value));
  return new List(cells, b.cell(cells.length), type);
}

export function typeOfArray(array: Value): TypedArrayType | undefined {
  return array instanceof List ? array.type : typedArrayType(array as object);
}

/** What reading a hole gives. */
export function orUndefined(b: Builder, value: Value): Value {
  if (!(value instanceof Union)) return value === ABSENT ? undefined : value;
  return value.options.includes(ABSENT) ? mapOptions(b, value, (it) => orUndefined(b, it)) : value;
}

export function readCell({ value }: Cell): Value {
  if (optionsOf(value).includes(LEFT_OVER)) throw new KeepsState();
  return value;
}

/** Runs `use` wherever a value is not absent. */
export function ifPresent(b: Builder, value: Value, use: (value: Value) => void): void {
  const isPresent = (option: Value): boolean => option !== ABSENT;
  if (value instanceof Union) {
    b.branch(holds(b, value, isPresent), () => void use(narrow(b, value, isPresent)));
  } else if (isPresent(value)) use(value);
}

export function lengthOf({ outer }: Lowering, array: Value): Value {
  if (array instanceof List) return array.length.value;
  if (!isArray(array)) throw new Unsupported(`it uses ${nounOf(array)} as an array`);
  outer.check(array as object);
  return (array as ArrayLike<Value>).length;
}

/** The greatest length that an array can have now. */
export function capacityOf(lowering: Lowering, array: Value): number {
  const length = lengthOf(lowering, array);
  return typeof length === "number" ? length : (array as List).cells.length;
}

function noteIndexed(b: Builder, list: List): void {
  b.picks.push(list.cells.length);
  if (list.cells.length <= LONGEST_IN_VARIABLES) return;
  b.searches++;
  b.keptLoops.find(({ time }) => list.born < time)?.indexed.add(list);
}

/** The element at a position; `ABSENT` where there is none. */
export function elementAt(lowering: Lowering, array: Value, position: Atom): Value {
  const { b, outer } = lowering;
  const source = array instanceof List ? array : outer.reading(array as object);
  const list = source instanceof List ? source : undefined;
  if (typeof position === "number" && list?.memory === undefined) {
    if (list) return list.cells[position] ? readCell(list.cells[position]) : ABSENT;
    return position in source ? (source as Value[])[position] : ABSENT;
  }

  const length = capacityOf(lowering, source);
  if (length === 0) return ABSENT;
  const isInside = b.compute(IS_INDEX, position, length);
  if (list?.memory !== undefined) {
    const loaded = b.pure({ kind: "load", space: "own" }, [list.memory, length, position]);
    return choose(b, isInside, [ABSENT, numberOf(loaded)]);
  }
  const values = Array.from({ length }, (_, i) => elementAt(lowering, source, i));
  if (list && values.some((value) => value instanceof Symbolic)) noteIndexed(b, list);
  return choose(b, isInside, [ABSENT, choose(b, b.select(isInside, position, 0), values)]);
}

/** The cells to change, for an array of the function's own or one in `userdata`. */
export function writable({ outer }: Lowering, array: Value): List {
  const list = array instanceof List ? array : (outer.writing(array as object) as List);
  if (list.isReadOnly) throw new Unsupported("it changes an outer value");
  list.selection = undefined;
  return list;
}

/** Gives an array cells up to `capacity`, before its length is changed. */
function reserve(b: Builder, list: List, capacity: number): void {
  if (isScratch(list)) throw new KeepsState();
  if (b.keptLoops.some(({ time }) => list.born < time)) {
    throw new Unsupported(
      "it changes an array's length in a loop of no fixed length",
      FIXED_LENGTH,
    );
  }
  b.growths.push(list.born);
  while (list.cells.length < checkLength(capacity)) list.cells.push(new Cell(ABSENT, list.born));
}

export function setLength(lowering: Lowering, array: Value, length: number): void {
  const { b } = lowering;
  const list = writable(lowering, array);
  if (list.type) throw new Unsupported("it changes the length of a typed array");
  reserve(b, list, length);
  for (const cell of list.cells.slice(length)) b.write(cell, ABSENT);
  b.write(list.length, length);
}

function writeAt(b: Builder, cells: readonly Cell[], position: Atom, value: Value): void {
  b.map(cells, (cell, i) => {
    b.write(cell, choose(b, b.compute(EQUAL, position, i), [cell.value, value]));
  });
}

export function setElement(lowering: Lowering, array: Value, position: Atom, given: Value): void {
  const { b } = lowering;
  const list = writable(lowering, array);
  const { cells, type, memory } = list;
  const value = converted(b, type, given);
  const length = toNumber(b, list.length.value);
  for (const loop of b.keptLoops) if (list.born < loop.time) loop.changed.add(list);
  const isFixed = typeof position === "number" && Number.isInteger(position) && position >= 0;
  if (isFixed && memory === undefined) {
    if (type) return void (cells[position] && b.write(cells[position], value));
    if (typeof length !== "number" || position >= length) {
      reserve(b, list, position + 1);
      b.write(list.length, numberOf(b.compute(MATH.max, length, position + 1)));
    }
    return b.write(cells[position], value);
  }

  if (!type) {
    const isOutside = b.compute(NOT, b.compute(IS_INDEX, position, length));
    bailOutIf(b, isOutside, (at) => `sets element ${at}, which the array does not have`, position);
  }
  if (memory === undefined) {
    noteIndexed(b, list);
    return writeAt(b, cells, position, value);
  }
  storeNumber(b, [memory, length], position, value);
}

export function push(lowering: Lowering, array: Value, value: Value): void {
  const { b } = lowering;
  const list = writable(lowering, array);
  const length = toNumber(b, list.length.value);
  reserve(b, list, capacityOf(lowering, list) + 1);
  if (typeof length === "number") b.write(list.cells[length], value);
  else writeAt(b, list.cells, length, value);
  b.write(list.length, numberOf(b.compute(BINARY["+"], length, 1)));
}

/** One array in place of a choice among outer ones of one length, as in `contacts[week]`. */
export function collapse(lowering: Lowering, value: Value): Value {
  const { b } = lowering;
  if (!(value instanceof Union)) return value;
  const arrays = value.options.filter((option) => option != null);
  const [first] = arrays as ArrayLike<Value>[];
  const isAlike = (option: Value): boolean =>
    isArray(option) &&
    !(option instanceof List) &&
    lengthOf(lowering, option) === first.length &&
    typeOfArray(option) === typeOfArray(first);
  if (arrays.length < 3 || !arrays.every(isAlike)) return value;
  const rows = narrow(b, value, (option) => option != null);
  const cells = b.map([...new Array(first.length).keys()], (j) =>
    b.cell(mapOptions(b, rows, (row) => elementAt(lowering, row, j))),
  );
  const list = new List(cells, b.cell(cells.length), typeOfArray(first));
  list.isReadOnly = true;
  return mapOptions(b, value, (option) => (option == null ? option : list));
}

/** The elements of an array whose length is fixed, with `ABSENT` for each hole. */
export function elementsOf(lowering: Lowering, array: Value): Value[] {
  const length = checkLength(lengthOf(lowering, array));
  const values: Value[] = [];
  lowering.b.repeat(length, (i) => values.push(elementAt(lowering, array, i)));
  return values;
}

export function isIterable(value: Value): boolean {
  if (isArray(value) || value instanceof Cursor || typeof value === "string") return true;
  return types.isMap(value) || types.isSet(value);
}

/** A value that is about to be iterated, without the options that cannot be. */
export function expectIterable(lowering: Lowering, value: Value): Value {
  const isPossible = (option: Value): boolean => {
    if (isIterable(option) || option == null || isNumber(option)) return isIterable(option);
    throw new Unsupported(`it iterates over ${nounOf(option)}`);
  };
  const error = (shown: unknown): Error => new TypeError(`${shown} is not iterable`);
  return expect(lowering.b, collapse(lowering, value), isPossible, error);
}

/** Goes through what `for … of` would, which sees the changes that `use` makes to an array. */
export function iterate(
  lowering: Lowering,
  iterable: Value,
  use: (value: Value) => void,
  { mayKeep = false } = {},
): void {
  const { b, outer } = lowering;
  if (!isArray(iterable) && !(iterable instanceof Cursor)) {
    const source = typeof iterable === "string" ? iterable : outer.reading(iterable as object);
    const items = [...(source as Iterable<Value>)];
    return void b.map(items, (item) => use(types.isMap(source) ? makeList(b, item as []) : item));
  }
  const cursor = iterable instanceof Cursor ? iterable : new Cursor(iterable, "values");
  if (cursor.isUsed) throw new Unsupported("it uses an iterator twice");
  cursor.isUsed = true;
  const { array, yields } = cursor;
  const pass = (i: Atom): void =>
    void b.branch(isBelow(lowering, i, array), () => {
      const value = yields === "keys" ? numberOf(i) : orUndefined(b, elementAt(lowering, array, i));
      use(yields === "entries" ? makeList(b, [numberOf(i), value]) : value);
    });
  const count = (): number => capacityOf(lowering, array);
  if (mayKeep) countUpTo(b, count, pass);
  else b.repeatWhile((i) => i < count() && (pass(i), true));
}

/** Whether a position that is below an array's capacity is below its length too. */
function isBelow(lowering: Lowering, position: Atom, array: Value): Atom {
  const { b } = lowering;
  const length = lengthOf(lowering, array);
  return typeof length === "number" ? 1 : b.compute(BINARY["<"], position, toNumber(b, length));
}

/** What spreading a value gives, if their number is fixed. */
export function spread(lowering: Lowering, value: Value): Value[] {
  const { b } = lowering;
  const iterable = expectIterable(lowering, value);
  const rows = optionsOf(iterable).map((option) => {
    const array = option instanceof Cursor ? option.array : option;
    if (isArray(array)) checkLength(lengthOf(lowering, array));
    const values: Value[] = [];
    iterate(lowering, option, (item) => values.push(item));
    return values;
  });
  if (!(iterable instanceof Union)) return rows[0];
  if (rows.some(({ length }) => length !== rows[0].length)) throw variableLength();
  const column = (j: number): Value[] => rows.map((row) => row[j]);
  return b.map(rows[0], (_, j) => choose(b, iterable.selector, column(j)));
}
