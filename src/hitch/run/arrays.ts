// The checks on arrays that a called function returns, or is lent.
import { isList, isRecord } from "../../base/check";
import { isSameShape, type ArrayVariable, type Shape } from "../../model/arrays/names";
import type { Distribution } from "../../random/distribution";
import { Truncated } from "../../random/truncated";
import type { ArrayInput } from "../array-inputs";
import { badShape, notArray } from "../failure";
import { readSlot, type Site, type Slot } from "../site";
import type { Block } from "../types";

export function isDistribution(
  value: unknown,
): value is Distribution<unknown> & Record<string, unknown> {
  return isRecord(value) && "logDensity" in value;
}

/** The shape of a value by its first elements. A distribution has the shape of its draws. */
export function drawnShape(value: unknown): Shape {
  const shape: number[] = [];
  for (let it = value; shape.length < 3; it = (it as unknown[])[0]) {
    if (isDistribution(it) && !(it instanceof Truncated)) it = it.mean;
    if (!isList(it)) break;
    shape.push(it.length);
  }
  return shape;
}

/** The elements of a value that must be an array of this shape, or else its rows. */
function partsOf(name: string, value: unknown, shape: Shape): ArrayLike<unknown> {
  const given = drawnShape(value);
  if (isList(value) && isSameShape(given, shape)) return value;
  if (isList(value) || isDistribution(value) || typeof value === "number")
    throw badShape(name, given, shape);
  throw notArray(name, value, shape);
}

/** Gives `use` each element of an array, with its position among the array's flat names. */
export function eachElement(
  { name, shape }: ArrayVariable,
  value: unknown,
  use: (element: unknown, k: number) => void,
): void {
  const [rows, width] = shape;
  const parts = partsOf(name, value, shape);
  for (let r = 0; r < rows; r++) {
    if (width === undefined) use(parts[r], r);
    else {
      const row = partsOf(`${name}[${r}]`, parts[r], [width]);
      for (let c = 0; c < width; c++) use(row[c], r * width + c);
    }
  }
}

/** Whether a value is an array with just the numbers that an input has. */
export function holdsInput(
  site: Site,
  { shape: [rows, width], elements }: ArrayInput,
  value: unknown,
  ...where: [Block, number, Float64Array]
): boolean {
  const holds = (row: unknown, length: number, first: number): boolean => {
    if (!isList(row) || row.length !== length) return false;
    for (let k = 0; k < length; k++) {
      const own = readSlot(site.scope.get(elements[first + k]) as Slot, ...where);
      if (row[k] !== own && !Object.is(row[k], own)) return false;
    }
    return true;
  };
  if (width === undefined) return holds(value, rows, 0);
  if (!isList(value) || value.length !== rows) return false;
  return Array.from(value).every((row, r) => holds(row, width, r * width));
}
