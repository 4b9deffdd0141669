// Reading and writing `object[key]`.
import { isObject } from "../../values/well-known";
import type { Atom } from "../ir";
import { BINARY, EQUAL, IS_INDEX } from "../operations";
import type { Builder } from "./builder";
import { choose, eachOption, expect, holds, mapOptions, narrow } from "./choose";
import { checkLength, collapse, elementAt, elementsOf, ifPresent, lengthOf } from "./lists";
import { orUndefined, readCell, setElement, setLength } from "./lists";
import { toText } from "./operators";
import { isScratch } from "./outer";
import type { Lowering } from "./scope";
import { KeepsState, Unsupported } from "./unsupported";
import { ABSENT, Cell, Fields, List, Symbolic, Text, Union, Unknown, atomOf } from "./values";
import { booleanOf, isArray, isNumber, nounOf, optionsOf, type Value } from "./values";

const FIXED_NAMES = "Build names from counters and constants, or keep the values in an array.";

export function makeFields(b: Builder, entries: Iterable<readonly [string, Value]> = []): Fields {
  const fields = new Fields(b.now);
  for (const [name, value] of entries) fields.cells.set(name, b.cell(value));
  return fields;
}

export function keyOf(key: Value): string {
  if (isObject(key)) throw new Unsupported("a name depends on the inputs", FIXED_NAMES);
  if (typeof key === "symbol") throw new Unsupported("it uses a symbol as a name");
  return String(key);
}

const isPosition = (name: string): boolean => /^(0|[1-9]\d{0,8})$/.test(name);

/** The own value under a name; `ABSENT` where there is none. */
export function ownValue(lowering: Lowering, object: Value, name: string): Value {
  if (isArray(object) && isPosition(name)) return elementAt(lowering, object, Number(name));
  if (isArray(object) && name === "length") return lengthOf(lowering, object);
  if (object instanceof List) return ABSENT;
  const isOuter = isObject(object) && !(object instanceof Symbolic);
  const source = isOuter ? lowering.outer.reading(object) : object;
  if (source instanceof Fields) {
    const cell = source.cells.get(name);
    if (!cell && isScratch(source)) throw new KeepsState();
    return cell ? readCell(cell) : ABSENT;
  }
  if (source instanceof List) return ABSENT;
  if (source instanceof Unknown && !(name in Number.prototype)) return ABSENT;
  if (source instanceof Symbolic) {
    const remedy =
      source instanceof Unknown
        ? "To round a number, use Math.round. A message can hold a number as it is."
        : undefined;
    throw new Unsupported(`it reads "${name}" of ${source.noun}`, remedy);
  }
  return Object.hasOwn(Object(source), name) ? Object(source)[name] : ABSENT;
}

/** What `Object.keys` would give, with the names that only some particles have. */
function namesOf(lowering: Lowering, object: Value, inOrder: boolean): string[] {
  if (object == null || object instanceof Unknown) return [];
  if (object instanceof List) return Object.keys(object.cells);
  if (object instanceof Fields) {
    if (inOrder && object.isShuffled) {
      throw new Unsupported(
        "the order of an object's names depends on the inputs",
        "Give the object all its names where it is made.",
      );
    }
    const names = [...object.cells.keys()];
    // By way of an object, which puts names that are positions first.
    return names.some(isPosition) ? Object.keys(Object.fromEntries(object.cells)) : names;
  }
  if (object instanceof Symbolic) throw new Unsupported(`it takes ${object.noun} apart`);
  if (isObject(object) && lowering.outer.reading(object) instanceof Fields) throw new KeepsState();
  return Object.keys(object);
}

/** Runs `use` on each of an object's own entries, for the particles that have it. */
export function eachEntry(
  lowering: Lowering,
  objects: Value,
  use: (name: string, value: Value) => void,
  { inOrder = true } = {},
): void {
  const { b } = lowering;
  eachOption(b, objects, (object) => {
    b.map(namesOf(lowering, object, inOrder), (name) =>
      ifPresent(b, ownValue(lowering, object, name), (value) => use(name, value)),
    );
  });
}

/** Sets a name, as an object literal does. */
export function define(b: Builder, fields: Fields, name: string, value: Value): void {
  const { cells } = fields;
  const cell = cells.get(name) ?? new Cell(ABSENT, fields.born);
  if (cells.has(name) && optionsOf(cell.value).includes(ABSENT)) {
    // Another path has given it its place, which must come after all the names that this one has.
    const all = [...cells.values()];
    fields.isShuffled ||= all.slice(all.indexOf(cell) + 1).some((later) => later.value !== ABSENT);
  }
  cells.set(name, cell);
  b.write(cell, value);
}

/** `{ ...source }`, into an object that is being made. */
export function copyEntries(lowering: Lowering, source: Value, fields: Fields): void {
  const use = (name: string, value: Value): void => define(lowering.b, fields, name, value);
  eachEntry(lowering, source, use, { inOrder: false });
  fields.isShuffled ||= optionsOf(source).some((it) => it instanceof Fields && it.isShuffled);
}

function prototypeOf(object: Value): object {
  if (object instanceof List) return (object.type ?? Array).prototype;
  return object instanceof Symbolic
    ? Object.prototype
    : (Object.getPrototypeOf(Object(object)) ?? {});
}

function named(lowering: Lowering, object: Value, name: string): Value {
  const { b } = lowering;
  const value = ownValue(lowering, object, name);
  if (!optionsOf(value).includes(ABSENT)) return value;
  if (name in prototypeOf(object)) {
    if (object instanceof Symbolic) throw new Unsupported(`it reads "${name}" of ${object.noun}`);
    return Object(object)[name];
  }
  const strictness = object instanceof Fields ? object.strictness : undefined;
  if (!strictness || strictness.optional.has(name) || strictness.hasDefault(name))
    return orUndefined(b, value);
  const isPresent = (option: Value): boolean => option !== ABSENT;
  return expect(b, value, isPresent, () => strictness.refuse(name));
}

/** The member under a name such as `beta${season}`, among the names that have that form. */
function matching(lowering: Lowering, object: Value, { parts }: Text): Value {
  const { b } = lowering;
  const at = parts.findIndex((part) => part instanceof Unknown);
  const [before, after] = [parts.slice(0, at), parts.slice(at + 1)];
  if (isArray(object) || after.some((part) => part instanceof Unknown)) keyOf(parts[at]);
  const [start, end, { atom }] = [before.join(""), after.join(""), parts[at] as Unknown];
  const numberIn = (name: string): number => +name.slice(start.length, name.length - end.length);
  const names = namesOf(lowering, object, false).filter((it) => it === start + numberIn(it) + end);
  if (names.some((name) => Number.isNaN(numberIn(name)))) keyOf(parts[at]);

  b.picks.push(names.length);
  let position: Atom = 0;
  b.map(names, (name, k) => {
    position = b.select(b.compute(EQUAL, atom, numberIn(name)), k + 1, position);
  });
  const values = names.map((name) => ownValue(lowering, object, name));
  const value = choose(b, position, [ABSENT, ...values]);
  const strictness = object instanceof Fields ? object.strictness : undefined;
  // No name in a function's text has this character, so it stands for any number.
  if (!strictness || strictness.hasDefault(`${start}\0${end}`)) return orUndefined(b, value);
  const isAbsent = holds(b, value, (option) => option === ABSENT);
  b.failIf(isAbsent, ([x]) => strictness.refuse(start + x + end), atom);
  return narrow(b, value, (option) => option !== ABSENT);
}

function member(lowering: Lowering, object: Value, key: Value): Value {
  const { b } = lowering;
  if (isNumber(key) && isArray(object)) {
    return orUndefined(b, elementAt(lowering, object, atomOf(key)));
  }
  if (key instanceof Unknown) return getMember(lowering, object, toText(b, key));
  if (key instanceof Text) return matching(lowering, object, key);
  return named(lowering, object, keyOf(key));
}

/** `matrix[i][j]`, where neither is known, as one look-up among all the rows. */
function inRows(lowering: Lowering, rows: Union, column: Atom): Value | undefined {
  const { b } = lowering;
  const isOuterArray = (it: Value): boolean => isArray(it) && !(it instanceof List);
  if (!rows.options.every(isOuterArray)) return undefined;
  const all = rows.options.map((row) => elementsOf(lowering, row));
  const width = all[0].length;
  if (width === 0 || all.some((row) => row.length !== width)) return undefined;
  const isInside = b.compute(IS_INDEX, column, width);
  const start = b.compute(BINARY["*"], rows.selector, width);
  const value = choose(b, b.compute(BINARY["+"], start, b.select(isInside, column, 0)), all.flat());
  return orUndefined(b, choose(b, isInside, [ABSENT, value]));
}

/** An object that is about to be used, without the options that are null or undefined. */
export function expectObject(b: Builder, objects: Value, key: Value, verb = "read"): Value {
  if (objects != null && !(objects instanceof Union)) return objects;
  const name = isObject(key)
    ? ""
    : ` (${verb === "read" ? "reading" : "setting"} '${String(key)}')`;
  const error = (shown: unknown): Error =>
    new TypeError(`Cannot ${verb} properties of ${shown}${name}`);
  return expect(b, objects, (option) => option != null, error);
}

export function getMember(lowering: Lowering, given: Value, keys: Value): Value {
  const { b } = lowering;
  const objects = expectObject(b, given, keys);
  if (!(objects instanceof Union || keys instanceof Union)) return member(lowering, objects, keys);
  const isStrict = optionsOf(objects).some((it) => it instanceof Fields && it.strictness);
  return (isStrict ? eachOption : mapOptions)(b, keys, (key) => {
    const isIndexed = objects instanceof Union && key instanceof Unknown && key.type === "number";
    return (
      (isIndexed ? inRows(lowering, objects, key.atom) : undefined) ??
      (isStrict ? eachOption : mapOptions)(b, objects, (object) => member(lowering, object, key))
    );
  });
}

/** The cells to change, for an object of the function's own or one in `userdata`. */
function writableFields({ outer }: Lowering, object: Value): Fields {
  if (object instanceof Fields) return object;
  if (isObject(object) && !(object instanceof Symbolic) && !isArray(object)) {
    return outer.writing(object) as Fields;
  }
  throw new Unsupported(`it changes a member of ${nounOf(object)}`);
}

export function setMember(lowering: Lowering, objects: Value, keys: Value, value: Value): void {
  const { b } = lowering;
  eachOption(b, expectObject(b, objects, keys, "set"), (object) =>
    eachOption(b, keys, (key) => {
      if (isArray(object)) {
        if (key === "length") return setLength(lowering, object, checkLength(value));
        if (isNumber(key)) return setElement(lowering, object, atomOf(key), value);
        // An index that was itself read from outside an array.
        if (key === undefined) return setElement(lowering, object, NaN, value);
        if (isPosition(keyOf(key))) return setElement(lowering, object, Number(key), value);
      }
      const [fields, name] = [writableFields(lowering, object), keyOf(key)];
      if (name === "__proto__" && !fields.cells.has(name))
        throw new Unsupported("it sets __proto__");
      define(b, fields, name, value);
    }),
  );
}

export function deleteMember(lowering: Lowering, objects: Value, key: Value): void {
  const { b } = lowering;
  eachOption(b, objects, (object) => {
    if (!(object instanceof Fields) || object.strictness) {
      throw new Unsupported(`it deletes a member of ${nounOf(object)}`);
    }
    const cell = object.cells.get(keyOf(key));
    if (cell) b.write(cell, ABSENT);
  });
}

/** `Object.hasOwn(object, key)`, or with `inherited`, `key in object`. */
export function hasMember(
  lowering: Lowering,
  objects: Value,
  key: Value,
  inherited = false,
): Value {
  const { b } = lowering;
  const name = keyOf(key);
  return mapOptions(b, collapse(lowering, objects), (object) => {
    if (!isObject(object)) throw new Unsupported(`it looks for a name in ${nounOf(object)}`);
    const isOptional = object instanceof Fields && object.strictness?.optional.has(name);
    if (inherited && (isOptional || name in prototypeOf(object))) return true;
    return booleanOf(holds(b, ownValue(lowering, object, name), (option) => option !== ABSENT));
  });
}
