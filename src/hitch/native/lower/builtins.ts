import { Unsupported } from "./builder";
import { eachCase } from "./cell";
import type { Atom } from "./ir";
import { checkLength, elementsOf, entriesOf, getMember, isArray } from "./members";
import { keyOf, keysOf, makeFields, makeList } from "./members";
import { MATH } from "./operations";
import { binary, joined, toNumber, toTest } from "./operators";
import type { Lowering } from "./scope";
import { booleanOf, numberOf, typeOf, type Value } from "./values";

type Builtin = (lowering: Lowering, args: readonly Value[]) => Value;

/** What `max`, `min` and `hypot` start from. */
const IDENTITIES: Record<string, number> = { max: -Infinity, min: Infinity, hypot: 0 };

function mathFunction(name: string): Builtin {
  const operation = MATH[name];
  return ({ b }, args) => {
    if (name === "pow") return binary(b, "**", args[0], args[1]);
    const atoms = args.map((arg) => toNumber(b, arg));
    if (name in IDENTITIES) {
      const all = atoms.length < 2 ? [IDENTITIES[name], ...atoms] : atoms;
      return numberOf(all.reduce((x, y) => b.compute(operation, x, y)));
    }
    const operands = Array.from({ length: operation.fold.length }, (_, a): Atom => atoms[a] ?? NaN);
    return numberOf(b.compute(operation, ...operands));
  };
}

/** A test that only numbers can pass, unless it `converts` its argument first. */
function numberTest(holds: (x: number) => boolean, converts = false): Builtin {
  return (lowering, [given]) =>
    eachCase(lowering.b, given, (value) =>
      converts || typeOf(value) === "number" ? lowering.inline(holds, [value]) : false,
    );
}

function arrayFrom(isTyped: boolean): Builtin {
  return (lowering, [source, convert]) => {
    const { b } = lowering;
    const length = isArray(source) ? undefined : checkLength(getMember(b, source, "length"));
    const values =
      length === undefined
        ? elementsOf(b, source)
        : Array.from({ length }, (_, i) => getMember(b, source, i));
    const mapped = convert ? values.map((value, i) => lowering.call(convert, [value, i])) : values;
    return makeList(b, mapped, isTyped);
  };
}

const newArray: Builtin = ({ b }, args) => {
  const isLength = args.length === 1 && typeOf(args[0]) === "number";
  return makeList(b, isLength ? Array.from({ length: checkLength(args[0]) }) : args);
};

const newFloat64Array: Builtin = ({ b }, [source = 0]) => {
  const values = isArray(source) ? elementsOf(b, source) : new Array(checkLength(source)).fill(0);
  return makeList(b, values, true);
};

const newError: Builtin = ({ b }, [message = ""]) => joined(b, [message]);

const fromEntries: Builtin = ({ b }, [pairs]) => {
  const entries = elementsOf(b, pairs).map((pair) => elementsOf(b, pair));
  return makeFields(
    b,
    entries.map(([key, value]) => [keyOf(key), value]),
  );
};

const FUNCTIONS = new Map<Value, Builtin>([
  ...Object.keys(MATH).map((name): [Value, Builtin] => [Math[name as "abs"], mathFunction(name)]),
  [Number, ({ b }, args) => (args.length === 0 ? 0 : numberOf(toNumber(b, args[0])))],
  [Boolean, ({ b }, [value]) => booleanOf(toTest(b, value))],
  [isNaN, numberTest((x) => +x !== +x, true)],
  [isFinite, numberTest((x) => Math.abs(x) < Infinity, true)],
  [Number.isNaN, numberTest((x) => x !== x)],
  [Number.isFinite, numberTest((x) => Math.abs(x) < Infinity)],
  [Number.isInteger, numberTest((x) => x - Math.floor(x) === 0)],
  [Array, newArray],
  [Array.from, arrayFrom(false)],
  [Array.of, ({ b }, args) => makeList(b, args)],
  [Object.keys, ({ b }, [object]) => makeList(b, keysOf(object))],
  [
    Object.values,
    ({ b }, [object]) =>
      makeList(
        b,
        keysOf(object).map((key) => getMember(b, object, key)),
      ),
  ],
  [
    Object.entries,
    ({ b }, [object]) =>
      makeList(
        b,
        entriesOf(b, object).map((pair) => makeList(b, pair)),
      ),
  ],
  [Object.fromEntries, fromEntries],
]);

const CONSTRUCTORS = new Map<Value, Builtin>([
  [Array, newArray],
  [Float64Array, newFloat64Array],
  ...[Error, RangeError, TypeError].map((type): [Value, Builtin] => [type, newError]),
]);

/** The lowering of a standard function, called on `self`. */
export function builtinFunction(callee: Value, self: Value): Builtin | undefined {
  // Every typed array inherits the same two functions.
  if (self === Float64Array && callee === Float64Array.from) return arrayFrom(true);
  if (self === Float64Array && callee === Float64Array.of) {
    return ({ b }, args) => makeList(b, args, true);
  }
  return FUNCTIONS.get(callee);
}

export function construct(lowering: Lowering, type: Value, args: readonly Value[]): Value {
  const make = CONSTRUCTORS.get(type);
  if (make) return make(lowering, args);
  throw new Unsupported("only an Array, a Float64Array or an Error can be made with new");
}
