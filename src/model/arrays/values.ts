// From the arrays that users give to values under flat names, and back.
import { isList } from "../../base/check";
import { PompError } from "../../base/errors";
import { limit, raiseLimitHint } from "../../base/limits";
import { formatCount } from "../../base/text";
import { arrayNamed, arraysIn, describeShape, isSameShape, sizeOf, splitFlatName } from "./names";
import type { Nested, Shape } from "./names";

/** Refuses an array that is empty, has too many dimensions, or has more elements than the limit. */
export function checkShape(name: string, shape: Shape): Shape {
  if (shape.length > 2) {
    throw new PompError(`"${name}" is an array of more than two dimensions`, {
      hint: "A variable may be a number, an array of numbers, or an array of such arrays.",
    });
  }
  const size = sizeOf(shape);
  if (size === 0) throw new PompError(`"${name}" is an empty array`);
  if (shape.length === 0 || size <= limit("elements")) return shape;
  throw new PompError(`"${name}" has ${formatCount(size)} elements, which is over the limit`, {
    hint: raiseLimitHint("elements"),
  });
}

function checkRows(name: string, value: ArrayLike<unknown>, length: number): void {
  const rows = Array.from(value);
  const odd = rows.findIndex((row) => !isList(row) || row.length !== length);
  if (odd < 0) return;
  const row = rows[odd];
  const other = describeShape(isList(row) ? [row.length] : []);
  throw new PompError(`"${name}[0]" is an array of ${length}, but "${name}[${odd}]" is ${other}`, {
    hint: "Every row of an array must have the same length.",
  });
}

/** The shape of a value, after `checkShape`. Whatever is not an array counts as a number. */
export function shapeOf(name: string, value: unknown): Shape {
  const shape: number[] = [];
  for (let it = value; isList(it) && shape.length < 3; it = it[0]) shape.push(it.length);
  checkShape(name, shape);
  if (shape.length === 2) checkRows(name, value as ArrayLike<unknown>, shape[1]);
  return shape;
}

/** The elements of a value of this shape, row after row. */
export function flatValues(value: unknown, shape: Shape): unknown[] {
  if (shape.length === 0) return [value];
  const rows = Array.from(value as ArrayLike<unknown>);
  return shape.length === 1 ? rows : rows.flatMap((row) => Array.from(row as ArrayLike<unknown>));
}

/** The reverse of `flatValues`. */
export function nest<T>(values: readonly T[], [rows, columns]: Shape): Nested<T> {
  if (rows === undefined) return values[0];
  if (columns === undefined) return [...values];
  return Array.from({ length: rows }, (_, i) => values.slice(i * columns, (i + 1) * columns));
}

/** The error for a value in `option` whose shape is not the variable's. */
export function wrongShape(option: string, name: string, given: Shape, own: Shape): PompError {
  return new PompError(
    `"${name}" in ${option} is ${describeShape(given)}, but in the model it is ${describeShape(own)}`,
  );
}

/**
 * An option such as `rwSd`, under flat names. An array's name takes one value for all its elements,
 * or an array of its shape, and a flat name wins. Any other entry stays, for the caller to check.
 * `isOne` tells a value that is one entry although it is an array, such as a pair of bounds.
 */
export function expandRecord<T>(
  option: string,
  record: Readonly<Record<string, T | ArrayLike<T> | ArrayLike<ArrayLike<T>>>>,
  known: readonly string[],
  isOne: (value: unknown) => boolean = () => false,
): Record<string, T> {
  if (arraysIn(known).size === 0) return { ...record } as Record<string, T>;
  const entries = new Map<string, { value: unknown; depth: number }>();
  for (const [name, given] of Object.entries(record)) {
    const depth = splitFlatName(name)?.position.length ?? 0;
    const put = (flat: string, value: unknown): void => {
      if ((entries.get(flat)?.depth ?? -1) <= depth) entries.set(flat, { value, depth });
    };
    const array = arrayNamed(name, known);
    if (!array || !isList(given) || isOne(given)) {
      for (const flat of array?.elements ?? [name]) put(flat, given);
      continue;
    }
    const shape: number[] = [];
    for (let it: unknown = given; isList(it) && !isOne(it); it = it[0]) shape.push(it.length);
    if (!isSameShape(shape, array.shape)) throw wrongShape(option, name, shape, array.shape);
    if (shape.length === 2) checkRows(name, given, shape[1]);
    flatValues(given, shape).forEach((value, k) => put(array.elements[k], value));
  }
  return Object.fromEntries([...entries].map(([name, { value }]) => [name, value as T]));
}

/** A record under flat names, with each of the `arrays` that is whole in it put together again. */
export function nestRecord<T>(
  record: Readonly<Record<string, T>>,
  arrays: readonly string[] = [],
): Record<string, Nested<T>> {
  if (arrays.length === 0) return { ...record };
  const names = Object.keys(record);
  const whole = arraysIn(names);
  const entries = new Map<string, Nested<T>>();
  for (const flat of names) {
    const array = whole.get(splitFlatName(flat)?.name ?? "");
    if (!array || !arrays.includes(array.name)) entries.set(flat, record[flat]);
    else if (!entries.has(array.name)) {
      const values = array.elements.map((element) => record[element]);
      entries.set(array.name, nest(values, array.shape));
    }
  }
  return Object.fromEntries(entries);
}
