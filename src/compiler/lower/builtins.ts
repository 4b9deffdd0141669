// The standard functions, and those of pomp-ts that are plain arithmetic.
import { types } from "node:util";
import { expit, invLogBarycentric, logBarycentric, logit } from "../../numeric/transforms";
import { isObject, wellKnownAs } from "../../values/well-known";
import type { Atom } from "../ir";
import { EQUAL, MATH, NOT, hypotOf } from "../operations";
import { choose, eachOption, expect, mapOptions } from "./choose";
import { checkLength, collapse, elementsOf, expectIterable, isIterable } from "./lists";
import {
  isTypedArrayType,
  iterate,
  makeList,
  orUndefined,
  push,
  spread,
  typeOfArray,
} from "./lists";
import { define, eachEntry, hasMember, keyOf, makeFields, setMember } from "./members";
import { binary, toNumber, toTest, toText } from "./operators";
import type { Lowering } from "./scope";
import { Unsupported } from "./unsupported";
import {
  ABSENT,
  Fields,
  List,
  Symbolic,
  Thrown,
  booleanOf,
  isArray,
  isNumber,
  optionsOf,
} from "./values";
import { nounOf, numberOf, type TypedArrayType, type Value } from "./values";

type Builtin = (lowering: Lowering, args: readonly Value[]) => Value;

function mathFunction(name: string): Builtin {
  const operation = MATH[name];
  return ({ b }, given) => {
    const args = /^(max|min|hypot)$/.test(name) ? given : given.slice(0, operation.fold.length);
    if (name === "pow") return binary(b, "**", numberOf(toNumber(b, args[0])), args[1]);
    const atoms =
      args.length > 2
        ? b.map(args, (arg) => toNumber(b, arg))
        : args.map((arg) => toNumber(b, arg));
    if (name === "max" || name === "min") {
      let most = atoms[0] ?? Number(operation.fold());
      b.map(atoms.slice(1), (atom) => (most = b.compute(operation, most, atom)));
      return numberOf(most);
    }
    if (name === "hypot" && atoms.length > 2)
      return numberOf(b.compute(hypotOf(atoms.length), ...atoms));
    const operands = [
      atoms[0] ?? (name === "hypot" ? 0 : NaN),
      atoms[1] ?? (name === "hypot" ? 0 : NaN),
    ];
    return numberOf(b.compute(operation, ...operands.slice(0, operation.fold.length)));
  };
}

/** A test that only numbers can pass, unless it `converts` its argument first. */
function numberTest(test: (x: number) => boolean, converts = false): Builtin {
  return (lowering, [given]) =>
    mapOptions(lowering.b, given, (value) => {
      if (!converts && !isNumber(value)) return false;
      return lowering.inline(test, [numberOf(toNumber(lowering.b, value))]);
    });
}

function arrayFrom(type?: TypedArrayType): Builtin {
  return (lowering, [sources, convert, self]) => {
    const { b } = lowering;
    const change = (value: Value, i: number): Value =>
      convert === undefined ? value : lowering.call(convert, [value, i], self);
    return eachOption(b, collapse(lowering, sources), (source) => {
      if (isIterable(source) && !type) {
        const list = makeList(b, []);
        let position = 0;
        iterate(lowering, source, (value) => push(lowering, list, change(value, position++)));
        return list;
      }
      if (isIterable(source)) return makeList(b, b.map(spread(lowering, source), change), type);
      const positions = [...new Array(checkLength(lowering.read(source, "length") ?? 0)).keys()];
      return makeList(
        b,
        b.map(positions, (i) => change(lowering.read(source, i), i)),
        type,
      );
    });
  };
}

const newArray: Builtin = ({ b }, args) => {
  const isLength = args.length === 1 && optionsOf(args[0]).some(isNumber);
  return makeList(b, isLength ? new Array(checkLength(args[0])).fill(ABSENT) : args);
};

/** `Object.keys` and its like. */
function listing(item: (lowering: Lowering, name: string, value: Value) => Value): Builtin {
  return (lowering, [object]) => {
    const { b } = lowering;
    const list = makeList(b, []);
    const error = (): Error => new TypeError("Cannot convert undefined or null to object");
    eachEntry(
      lowering,
      expect(b, object, (it) => it != null, error),
      (name, value) => push(lowering, list, item(lowering, name, value)),
    );
    return list;
  };
}

const fromEntries: Builtin = (lowering, [given]) => {
  const { b } = lowering;
  const fields = makeFields(b);
  eachOption(b, expectIterable(lowering, given), (pairs) =>
    iterate(lowering, pairs, (pair) => {
      const value = lowering.read(pair, 1);
      eachOption(b, lowering.read(pair, 0), (key) => define(b, fields, keyOf(key), value));
    }),
  );
  return fields;
};

const assign: Builtin = (lowering, [target, ...sources]) => {
  for (const source of sources) {
    eachEntry(lowering, source, (name, value) => setMember(lowering, target, name, value));
  }
  return target;
};

const clone: Builtin = (lowering, [given]) => {
  const { b } = lowering;
  const seen = new Set<Value>();
  const copy = (values: Value): Value =>
    mapOptions(b, values, (value) => {
      if (!isObject(value) || isNumber(value)) return value;
      const isPlain = value instanceof Fields || Object.getPrototypeOf(value) === Object.prototype;
      if (seen.has(value) || !(isArray(value) || isPlain)) {
        throw new Unsupported(`it clones ${nounOf(value)}`, "Copy the array with slice or map.");
      }
      seen.add(value);
      if (isArray(value))
        return makeList(b, elementsOf(lowering, value).map(copy), typeOfArray(value));
      const fields = makeFields(b);
      eachEntry(lowering, value, (name, member) => define(b, fields, name, copy(member)));
      return fields;
    });
  return copy(given);
};

/**
 * One of our exports, written again as `formula` with the same operations. Where `isValid` does not
 * hold, the export itself words the error.
 */
function ofNumbers(
  fn: (x: never) => unknown,
  isValid: (x: number[]) => boolean,
  formula: (x: number[]) => number[],
  { takesOne = false } = {},
): [Value, Builtin] {
  const builtin: Builtin = (lowering, [given]) =>
    eachOption(lowering.b, collapse(lowering, given), (x) => {
      const { b } = lowering;
      const isOne = !isArray(x);
      const refuse = (shown: unknown): unknown => fn((isOne ? shown : [shown]) as never);
      const values = (isOne ? [x] : elementsOf(lowering, x)).map((value) =>
        expect(b, orUndefined(b, value), (it) => isNumber(it) && (takesOne || !isOne), refuse),
      );
      const list = makeList(b, values);
      const isInvalid = b.compute(NOT, toTest(b, lowering.inline(isValid, [list])));
      const atoms = values.map((value) => toNumber(b, value));
      b.failIf(isInvalid, (numbers) => fn((isOne ? numbers[0] : numbers) as never), ...atoms);
      const results = lowering.inline(formula, [list]);
      return isOne ? lowering.read(results, 0) : results;
    });
  return [fn, builtin];
}

const FUNCTIONS = new Map<Value, Builtin>([
  ...Object.keys(MATH).map((name): [Value, Builtin] => [Math[name as "abs"], mathFunction(name)]),
  [Number, ({ b }, args) => (args.length === 0 ? 0 : numberOf(toNumber(b, args[0])))],
  [Boolean, ({ b }, [value]) => booleanOf(toTest(b, value))],
  [String, ({ b }, args) => (args.length === 0 ? "" : toText(b, args[0]))],
  [isNaN, numberTest((x) => x !== x, true)],
  [isFinite, numberTest((x) => Math.abs(x) < Infinity, true)],
  [Number.isNaN, numberTest((x) => x !== x)],
  [Number.isFinite, numberTest((x) => Math.abs(x) < Infinity)],
  [Number.isInteger, numberTest((x) => x - Math.floor(x) === 0)],
  [Number.isSafeInteger, numberTest((x) => x === Math.floor(x) && Math.abs(x) < 2 ** 53)],
  [Array, newArray],
  [Array.from, arrayFrom()],
  [Array.of, ({ b }, args) => makeList(b, args)],
  [
    Array.isArray,
    ({ b }, [value]) => mapOptions(b, value, (it) => isArray(it) && !typeOfArray(it)),
  ],
  [Object.keys, listing((_, name) => name)],
  [Object.values, listing((_, __, value) => value)],
  [Object.entries, listing(({ b }, name, value) => makeList(b, [name, value]))],
  [Object.fromEntries, fromEntries],
  [Object.assign, assign],
  [Object.hasOwn, (lowering, [object, key]) => hasMember(lowering, object, key)],
  [structuredClone, clone],
  ...[Error, RangeError, TypeError].map((type): [Value, Builtin] => {
    return [type, ({ b }, [message = ""]) => new Thrown(type, toText(b, message))];
  }),
  ofNumbers(
    expit,
    (xs) => xs.every((x) => x === x),
    (xs) => xs.map((x) => 1 / (1 + Math.exp(-x))),
    { takesOne: true },
  ),
  ofNumbers(
    logit,
    (ps) => ps.every((p) => p >= 0 && p <= 1),
    (ps) => ps.map((p) => Math.log(p / (1 - p))),
    { takesOne: true },
  ),
  ofNumbers(
    logBarycentric,
    (xs) =>
      xs.every((x) => x >= 0) && xs.some((x) => x > 0) && xs.reduce((a, b) => a + b) < Infinity,
    (xs) => {
      const sum = xs.reduce((a, b) => a + b);
      return xs.map((x) => Math.log(x / sum));
    },
  ),
  ofNumbers(
    invLogBarycentric,
    (ys) => ys.every((y) => y < Infinity) && ys.some((y) => y > -Infinity),
    (ys) => {
      const top = Math.max(...ys);
      const weights = ys.map((y) => Math.exp(y - top));
      const sum = weights.reduce((a, b) => a + b);
      return weights.map((weight) => weight / sum);
    },
  ),
]);

/** Functions that change nothing, and so can simply be called when their arguments are constants. */
const PURE =
  /^((Number\.)?parse(Int|Float)|String\.from\w+|Object\.is|(periodicB|b)splineBasis|logmeanexp)$/;

/** An ordinary value in place of one that holds nothing unknown. */
function constantOf(lowering: Lowering, value: Value): unknown {
  if (value instanceof List)
    return elementsOf(lowering, value).map((it) => constantOf(lowering, it));
  if (value instanceof Fields) {
    return Object.fromEntries(
      [...value.cells].map(([name, cell]) => [name, constantOf(lowering, cell.value)]),
    );
  }
  const isScratch =
    isObject(value) && !(value instanceof Symbolic) && lowering.outer.reading(value) !== value;
  if (!(value instanceof Symbolic || value === ABSENT || isScratch)) return value;
  throw new Unsupported(`it gives ${nounOf(value)} to a function that only JavaScript has`);
}

/** Calls a function that changes nothing, and whose result is new or no object. */
function callNow(lowering: Lowering, fn: object, self: Value, args: readonly Value[]): Value {
  const { b } = lowering;
  const given = args.map((arg) => constantOf(lowering, arg));
  const adopt = (result: unknown): Value =>
    isArray(result)
      ? makeList(b, Array.from(result as unknown[], adopt), typeOfArray(result))
      : result;
  let result: unknown;
  try {
    result = Reflect.apply(fn as () => unknown, self, given);
  } catch (error) {
    b.fail(() => error);
  }
  return adopt(result);
}

/** The lowering of a standard function, called on `self`. */
export function builtinFunction(callee: object, self: Value): Builtin | undefined {
  // Every typed array inherits the same two functions.
  if (isTypedArrayType(self) && callee === self.from) return arrayFrom(self);
  if (isTypedArrayType(self) && callee === self.of) return ({ b }, args) => makeList(b, args, self);
  const builtin = FUNCTIONS.get(callee);
  if (builtin || !PURE.test(wellKnownAs(callee)?.path ?? "")) return builtin;
  return (lowering, args) => callNow(lowering, callee, self, args);
}

/** The lowering of a method of text, of a number, or of an outer `Map` or `Set`. */
export function builtinMethod(object: Value, name: string): Builtin | undefined {
  if (typeof object === "string" || typeof object === "number") {
    const method: unknown = Object(object)[name];
    if (typeof method !== "function" || /^(match|toLocale|localeCompare)/.test(name))
      return undefined;
    return (lowering, args) => callNow(lowering, method, object, args);
  }
  if (!(types.isMap(object) || types.isSet(object)) || !(name in object)) return undefined;
  return (lowering, args) => {
    const { b, outer } = lowering;
    const entries = [...(outer.reading(object) as typeof object).entries()];
    if (name === "keys" || name === "values") {
      return makeList(
        b,
        entries.map((entry) => entry[name === "keys" ? 0 : 1]),
      );
    }
    if (name === "entries")
      return makeList(
        b,
        entries.map((entry) => makeList(b, entry)),
      );
    if (name === "forEach") {
      return void b.map(entries, ([key, value]) =>
        lowering.call(args[0], [value, key, object], args[1]),
      );
    }
    if (name !== "get" && name !== "has") throw new Unsupported("it changes an outer value");
    const found = (key: unknown): Value => (object as Map<unknown, Value>)[name](key);
    return mapOptions(b, args[0], (key) => {
      if (!(key instanceof Symbolic)) return found(key);
      if (!isNumber(key) || object.has(NaN)) keyOf(key);
      const keys = entries.map(([it]) => it).filter((it) => typeof it === "number");
      let position: Atom = 0;
      b.map(
        keys,
        (it, k) => (position = b.select(b.compute(EQUAL, toNumber(b, key), it), k + 1, position)),
      );
      return choose(b, position, [NaN, ...keys].map(found));
    });
  };
}

export function construct(lowering: Lowering, type: Value, args: readonly Value[]): Value {
  if (isTypedArrayType(type) && args.length < 2) {
    const [source = 0] = args;
    if (!isNumber(source)) return arrayFrom(type)(lowering, args);
    return makeList(lowering.b, new Array(checkLength(source)).fill(0), type);
  }
  if ([Array, Error, RangeError, TypeError].some((known) => known === type)) {
    return (FUNCTIONS.get(type) as Builtin)(lowering, args);
  }
  throw new Unsupported(
    "only an array or an Error can be made with new",
    "Use a plain object or an array.",
  );
}
