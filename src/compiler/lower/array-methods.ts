import type { Atom } from "../ir";
import { BINARY, NOT } from "../operations";
import type { Target } from "./builder";
import { choose, holds, narrow } from "./choose";
import { countUpTo } from "./keeping";
import {
  capacityOf,
  checkLength,
  elementAt,
  elementsOf,
  ifPresent,
  lengthOf,
  variableLength,
} from "./lists";
import { makeList, orUndefined, push, setElement, setLength, typeOfArray, writable } from "./lists";
import { binary, joinText, toNumber, toTest } from "./operators";
import type { Lowering } from "./scope";
import { Unsupported } from "./unsupported";
import { ABSENT, Cursor, List, Symbolic, Union, isArray, Cell } from "./values";
import { numberOf, optionsOf, type Value } from "./values";

type Method = (lowering: Lowering, array: Value, args: readonly Value[]) => Value;

interface Walk {
  readonly backwards?: boolean;
  /** Holes are visited too, as `undefined`. */
  readonly holes?: boolean;
  /** Each pass makes something of its own, so the loop must be written out. */
  readonly isWrittenOut?: boolean;
}

/** Goes through the elements as a method with a callback does: up to the length that it began with. */
function visit(
  lowering: Lowering,
  array: Value,
  use: (value: Value, position: Value) => void,
  { backwards, holes, isWrittenOut }: Walk = {},
): void {
  const { b } = lowering;
  const selection = array instanceof List && !backwards ? array.selection : undefined;
  if (selection) {
    let position: Atom = 0;
    b.map(selection, ({ keep, value }) => {
      b.branch(keep, () => use(value, numberOf(position)));
      if (b.guard !== 0) position = b.compute(BINARY["+"], position, keep);
    });
    if (!(array as List).selection)
      throw new Unsupported("it changes an array as it goes through it");
    return;
  }
  const [count, length] = [capacityOf(lowering, array), toNumber(b, lengthOf(lowering, array))];
  const pass = (k: Atom): void => {
    const i = backwards ? b.compute(BINARY["-"], count - 1, k) : k;
    b.branch(typeof length === "number" ? 1 : b.compute(BINARY["<"], i, length), () => {
      const value = elementAt(lowering, array, i);
      if (holes) use(orUndefined(b, value), numberOf(i));
      else ifPresent(b, value, (present) => use(present, numberOf(i)));
    });
  };
  if (isWrittenOut) b.repeat(count, pass);
  else countUpTo(b, () => count, pass);
}

/** What `found` makes of the first element that passes a test, or else `otherwise`. */
function search(
  lowering: Lowering,
  array: Value,
  walk: Walk,
  test: (value: Value, position: Value) => Atom,
  found: (value: Value, position: Value) => Value,
  otherwise: Value,
): Value {
  const { b } = lowering;
  const result = b.cell(otherwise);
  const check = (target: Target) => (value: Value, position: Value) => {
    b.branch(test(value, position), () => {
      b.write(result, found(value, position));
      b.jump(target);
    });
  };
  b.block((target) => visit(lowering, array, check(target), walk));
  return result.value;
}

function finder(
  walk: Walk,
  found: (value: Value, position: Value) => Value,
  otherwise: Value,
): Method {
  return (lowering, array, [callback, self]) => {
    const test = (value: Value, position: Value): Atom =>
      toTest(lowering.b, lowering.call(callback, [value, position, array], self));
    return search(lowering, array, walk, test, found, otherwise);
  };
}

function seeker(name: string, walk: Walk): Method {
  return (lowering, array, args) => {
    const { b } = lowering;
    if (args.length > 1) throw new Unsupported(`it gives ${name} a position to start from`);
    const same = (x: Value, y: Value): Atom => toTest(b, binary(b, "===", x, y));
    const [sought] = args;
    if (!walk.holes) return search(lowering, array, walk, (x) => same(x, sought), positionOf, -1);
    // `includes` finds NaN too.
    const test = (x: Value): Atom =>
      b.select(same(sought, sought), same(x, sought), b.compute(NOT, same(x, x)));
    return search(lowering, array, walk, test, () => true, false);
  };
}

const valueOf = (value: Value): Value => value;
const positionOf = (_: Value, position: Value): Value => position;

function reducer(backwards: boolean): Method {
  return (lowering, array, args) => {
    const { b } = lowering;
    const sum = b.cell(args.length > 1 ? args[1] : ABSENT);
    const isStarted = (option: Value): boolean => option !== ABSENT;
    const add = (value: Value, position: Value): void => {
      const next = (): Value =>
        lowering.call(args[0], [narrow(b, sum.value, isStarted), value, position, array]);
      b.write(
        sum,
        b.branch(holds(b, sum.value, isStarted), next, () => value),
      );
    };
    visit(lowering, array, add, { backwards });
    const isEmpty = b.compute(NOT, holds(b, sum.value, isStarted));
    b.failIf(isEmpty, () => new TypeError("Reduce of empty array with no initial value"));
    return narrow(b, sum.value, isStarted);
  };
}

/** An array of the values that are kept, whose length may then depend on the inputs. */
function selected(lowering: Lowering, like: Value, all: NonNullable<List["selection"]>): List {
  const { b } = lowering;
  const selection = all.filter(({ keep }) => keep !== 0);
  const type = typeOfArray(like);
  if (selection.every(({ keep }) => keep === 1)) {
    return makeList(
      b,
      selection.map(({ value }) => value),
      type,
    );
  }
  if (type) throw variableLength();
  const list = makeList(b, []);
  b.map(selection, ({ keep, value }) => b.branch(keep, () => push(lowering, list, value)));
  // The loops over it then need none of that code, and it is dropped.
  return Object.assign(list, { selection });
}

/** Calls `change` on each element, and gives what it returns beside the condition for there being one. */
function collect(
  lowering: Lowering,
  array: Value,
  change: (value: Value, position: Value) => Value,
): NonNullable<List["selection"]> {
  const { b } = lowering;
  const cells: Cell[] = [];
  const born = b.now;
  visit(
    lowering,
    array,
    (value, position) => {
      const cell = new Cell(ABSENT, born);
      cells.push(cell);
      b.write(cell, change(value, position));
    },
    { isWrittenOut: true },
  );
  const isPresent = (option: Value): boolean => option !== ABSENT;
  return b.map(cells, ({ value }) => {
    return { keep: holds(b, value, isPresent), value: narrow(b, value, isPresent) };
  });
}

const map: Method = (lowering, array, [callback, self]) => {
  const { b } = lowering;
  const change = (value: Value, i: Value): Value =>
    lowering.call(callback, [value, i, array], self);
  if (array instanceof List && array.selection) {
    return selected(lowering, array, collect(lowering, array, change));
  }
  const type = typeOfArray(array);
  const result = makeList(b, new Array(capacityOf(lowering, array)).fill(type ? 0 : ABSENT), type);
  b.write(result.length, lengthOf(lowering, array));
  visit(
    lowering,
    array,
    (value, i) => {
      if (type) setElement(lowering, result, i as number, change(value, i));
      else b.write(result.cells[i as number], change(value, i));
    },
    { isWrittenOut: true },
  );
  return result;
};

const filter: Method = (lowering, array, [callback, self]) => {
  const { b } = lowering;
  const keep = (value: Value, i: Value): Value =>
    choose(b, toTest(b, lowering.call(callback, [value, i, array], self)), [ABSENT, value]);
  return selected(lowering, array, collect(lowering, array, keep));
};

/** The elements of those values that are arrays, in place of the arrays. */
function flattened(lowering: Lowering, values: readonly Value[], depth: number): Value[] {
  return values.flatMap((value) => {
    if (depth < 1 || !optionsOf(value).some((it) => isArray(it) && !typeOfArray(it)))
      return [value];
    if (value instanceof Union) throw variableLength();
    return flattened(lowering, elementsOf(lowering, value), depth - 1);
  });
}

function flat(lowering: Lowering, array: Value, depth: number): Value {
  const list = makeList(lowering.b, flattened(lowering, elementsOf(lowering, array), depth));
  return selected(lowering, list, collect(lowering, list, valueOf));
}

function fixed(args: readonly Value[]): number[] {
  if (!args.some((arg) => arg instanceof Symbolic)) return args as number[];
  throw new Unsupported(
    "a range of an array depends on the inputs",
    "Loop over the whole array, and test each position.",
  );
}

/** A method that only rearranges elements, and so can be left to an ordinary array of them. */
function rearranging(name: "slice" | "toReversed" | "with" | "toSpliced", numbers: number): Method {
  return (lowering, array, args) => {
    const values = elementsOf(lowering, array);
    fixed(args.slice(0, numbers));
    const isDense = name !== "slice";
    const all = isDense ? values.map((value) => orUndefined(lowering.b, value)) : values;
    try {
      return makeList(lowering.b, Reflect.apply(all[name], all, args), typeOfArray(array));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return lowering.b.fail(() => error);
    }
  };
}

/** The same for a method that changes the array. `result` makes its value from the ordinary one's. */
function changing(
  name: "reverse" | "copyWithin" | "splice" | "pop" | "shift" | "unshift",
  numbers: number,
  result: (lowering: Lowering, returned: Value, array: Value) => Value,
): Method {
  return (lowering, array, args) => {
    const values = elementsOf(lowering, array);
    const { length } = values;
    fixed(args.slice(0, numbers));
    const returned = Reflect.apply(values[name], values, args);
    if (values.length !== length) setLength(lowering, array, values.length);
    setAll(lowering, array, values);
    return result(lowering, returned, array);
  };
}

function setAll(lowering: Lowering, array: Value, values: readonly Value[], from = 0): void {
  lowering.b.map(values, (value, i) => setElement(lowering, array, from + i, value));
}

const itself = (_: Lowering, __: Value, array: Value): Value => array;
const removed = ({ b }: Lowering, returned: Value): Value => orUndefined(b, returned);

/** Only an order that is known beforehand. */
function sorted(lowering: Lowering, array: Value, compare: Value): Value[] {
  const known = (value: Value): Value => {
    if (!(value instanceof Symbolic || value === ABSENT)) return value;
    throw new Unsupported(
      "it sorts values that depend on the inputs",
      "Use Math.min and Math.max, or count the elements that are smaller than each.",
    );
  };
  const values = elementsOf(lowering, array);
  values.filter((it) => it === ABSENT || it instanceof Union).forEach(known);
  if (compare !== undefined) {
    return values.sort((x, y) => known(lowering.call(compare, [x, y])) as number);
  }
  const type = typeOfArray(array);
  values.forEach(known);
  return type ? [...type.from(values as number[]).sort()] : values.sort();
}

const cursor =
  (yields: Cursor["yields"]): Method =>
  (_, array) =>
    new Cursor(array, yields);

const METHODS: Readonly<Record<string, Method>> = {
  map,
  filter,
  reduce: reducer(false),
  reduceRight: reducer(true),
  forEach: (lowering, array, [callback, self]) =>
    visit(lowering, array, (value, i) => void lowering.call(callback, [value, i, array], self)),
  some: finder({}, () => true, false),
  every(lowering, array, [callback, self]) {
    const { b } = lowering;
    const fails = (value: Value, i: Value): Atom =>
      b.compute(NOT, toTest(b, lowering.call(callback, [value, i, array], self)));
    return search(lowering, array, {}, fails, () => false, true);
  },
  find: finder({ holes: true }, valueOf, undefined),
  findLast: finder({ holes: true, backwards: true }, valueOf, undefined),
  findIndex: finder({ holes: true }, positionOf, -1),
  findLastIndex: finder({ holes: true, backwards: true }, positionOf, -1),
  indexOf: seeker("indexOf", {}),
  lastIndexOf: seeker("lastIndexOf", { backwards: true }),
  includes: seeker("includes", { holes: true }),
  keys: cursor("keys"),
  values: cursor("values"),
  entries: cursor("entries"),
  at(lowering, array, [index]) {
    const position = (at: number, length: number): number => {
      const whole = Math.trunc(at) || 0;
      return whole < 0 ? whole + length : whole;
    };
    const args = [numberOf(toNumber(lowering.b, index)), lengthOf(lowering, array)];
    const isFixed = args.every((arg) => typeof arg === "number");
    return lowering.read(
      array,
      isFixed ? position(args[0], args[1]) : lowering.inline(position, args),
    );
  },
  slice: rearranging("slice", 2),
  toReversed: rearranging("toReversed", 0),
  toSpliced: rearranging("toSpliced", 2),
  with: rearranging("with", 1),
  concat: (lowering, array, args) => makeList(lowering.b, flattened(lowering, [array, ...args], 1)),
  flat: (lowering, array, [depth = 1]) => flat(lowering, array, fixed([depth])[0]),
  flatMap: (lowering, array, args) => flat(lowering, map(lowering, array, args), 1),
  join(lowering, array, [separator = ","]) {
    const { b } = lowering;
    const pieces = elementsOf(lowering, array).map((value) => orUndefined(b, value) ?? "");
    if (pieces.some((piece) => piece instanceof Union))
      throw new Unsupported("it joins values whose types depend on the inputs");
    return pieces.reduce<Value>(
      (all, next, i) => joinText(b, joinText(b, all, i ? separator : ""), next),
      "",
    );
  },
  toSorted: (lowering, array, [compare]) =>
    makeList(lowering.b, sorted(lowering, array, compare), typeOfArray(array)),
  sort: (lowering, array, [compare]) => (
    setAll(lowering, array, sorted(lowering, array, compare)),
    array
  ),
  fill(lowering, array, [value, ...range]) {
    const positions = [...new Array(checkLength(lengthOf(lowering, array))).keys()];
    lowering.b.map(positions.slice(...fixed(range)), (i) => setElement(lowering, array, i, value));
    return array;
  },
  push(lowering, array, args) {
    lowering.b.map(args, (value) => push(lowering, array, value));
    return lengthOf(lowering, array);
  },
  pop: changing("pop", 0, removed),
  shift: changing("shift", 0, removed),
  unshift: changing("unshift", 0, (_, length) => length),
  splice: changing("splice", 2, ({ b }, taken) => makeList(b, taken as Value[])),
  reverse: changing("reverse", 0, itself),
  copyWithin: changing("copyWithin", 3, itself),
  set(lowering, array, [source, from = 0]) {
    const [values, [start]] = [elementsOf(lowering, source), fixed([from])];
    if (
      !(Number.isInteger(start) && start >= 0) ||
      start + values.length > capacityOf(lowering, array)
    ) {
      lowering.b.fail(() => new RangeError("offset is out of bounds"));
    }
    setAll(lowering, array, values, start);
  },
  subarray(lowering, array, range) {
    if (!(array instanceof List) || array.isReadOnly) {
      // A copy would not follow what is later written to scratch space.
      if (lowering.outer.written.has(array as object))
        throw new Unsupported("it takes a subarray of userdata");
      return Object.assign(METHODS.slice(lowering, array, range) as List, { isReadOnly: true });
    }
    if (array.memory !== undefined) throw new Unsupported("it takes a subarray in a long loop");
    const cells = writable(lowering, array).cells.slice(...fixed(range));
    const length = new Cell(cells.length, array.born);
    array.isAliased = true;
    return Object.assign(new List(cells, length, array.type), { isAliased: true });
  },
};

/** A call of an array's method. */
export function callArrayMethod(
  lowering: Lowering,
  array: Value,
  name: string,
  args: readonly Value[],
): Value {
  if (!(name in (typeOfArray(array) ?? Array).prototype)) {
    lowering.b.fail(() => new TypeError(`${name} is not a function of this array`));
  }
  if (!Object.hasOwn(METHODS, name)) throw new Unsupported(`it calls an array's ${name}`);
  return METHODS[name](lowering, array, args);
}
