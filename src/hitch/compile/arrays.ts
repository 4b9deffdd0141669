// The checks of ../run/arrays.ts, made on values that are not yet known.
import { eachOption, expect } from "../../compiler/lower/choose";
import { isLaw, lawOf } from "../../compiler/lower/distributions";
import { elementAt, lengthOf, makeList, orUndefined } from "../../compiler/lower/lists";
import { ownValue } from "../../compiler/lower/members";
import { toNumber } from "../../compiler/lower/operators";
import type { Lowering } from "../../compiler/lower/scope";
import { Unsupported } from "../../compiler/lower/unsupported";
import { ABSENT, Fields, Symbolic, Union, isArray, isNumber } from "../../compiler/lower/values";
import { optionsOf, type Value } from "../../compiler/lower/values";
import { EQUAL, NOT } from "../../compiler/operations";
import { isSameShape, type ArrayVariable, type Shape } from "../../model/arrays/names";
import { nest } from "../../model/arrays/values";
import { badShape, notArray } from "../failure";

export function isPlainObject(value: Value): boolean {
  if (value instanceof Symbolic) return value instanceof Fields;
  return typeof value === "object" && value !== null && !isArray(value) && !isLaw(value);
}

export function isDistribution(lowering: Lowering, value: Value): boolean {
  if (isLaw(value)) return true;
  return isPlainObject(value) && ownValue(lowering, value, "logDensity") !== ABSENT;
}

/** A new array of an input's elements. */
export function listOf({ b }: Lowering, values: readonly Value[], shape: Shape): Value {
  const rows = nest(values, shape) as Value[];
  return makeList(b, shape.length === 1 ? rows : rows.map((row) => makeList(b, row as Value[])));
}

/** The shape of a value by its first elements. A distribution has the shape of its draws. */
export function loweredShape(lowering: Lowering, value: Value): Shape {
  const [first, ...others] = optionsOf(value).map((option): Shape => {
    const isDrawn = isDistribution(lowering, option) && !lawOf(option)?.bounds;
    const it = isDrawn ? lowering.read(option, "mean") : option;
    if (it instanceof Union) return loweredShape(lowering, it);
    if (!isArray(it)) return [];
    const length = lengthOf(lowering, it);
    if (typeof length !== "number")
      throw new Unsupported("an array's length depends on the inputs");
    return [length, ...(length > 0 ? loweredShape(lowering, elementAt(lowering, it, 0)) : [])];
  });
  // Where the options differ, the deepest is the one that is meant: the others are holes or slips.
  return others.reduce((a, b) => (b.length > a.length ? b : a), first);
}

/** Fails unless an array has the length that its shape says. */
export function expectLength(lowering: Lowering, name: string, list: Value, shape: Shape): void {
  const { b } = lowering;
  const length = lengthOf(lowering, list);
  if (length === shape[0]) return;
  if (typeof length === "number") {
    const given = loweredShape(lowering, list);
    b.fail(() => badShape(name, given, shape));
  }
  const atom = toNumber(b, length);
  const differs = b.compute(NOT, b.compute(EQUAL, atom, shape[0]));
  b.failIf(differs, ([given]) => badShape(name, [given], shape), atom);
}

/** Gives `use` each element of an array, with its position among the array's flat names. */
export function eachElement(
  lowering: Lowering,
  { name, shape }: Pick<ArrayVariable, "name" | "shape">,
  value: Value,
  use: (element: Value, k: number) => void,
  refuse: (error: () => unknown) => () => unknown = (error) => error,
): void {
  const { b } = lowering;
  const [length, width] = shape;
  eachOption(b, value, (list) => {
    if (isNumber(list) || isDistribution(lowering, list)) {
      const given = loweredShape(lowering, list);
      b.fail(refuse(() => badShape(name, given, shape)));
    }
    expect(b, list, isArray, (shown) => refuse(() => notArray(name, shown, shape))());
    const first = elementAt(lowering, list, 0);
    if (typeof lengthOf(lowering, list) === "number" && !(first instanceof Union)) {
      const given = loweredShape(lowering, list);
      if (!isSameShape(given, shape)) b.fail(refuse(() => badShape(name, given, shape)));
    }
    expectLength(lowering, name, list, shape);
    b.repeat(length, (r) => {
      const part = orUndefined(b, elementAt(lowering, list, r));
      if (width === undefined) return use(part, r);
      const row = { name: `${name}[${r}]`, shape: [width] };
      eachElement(lowering, row, part, (element, c) => use(element, r * width + c), refuse);
    });
  });
}
