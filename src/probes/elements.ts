// A probe of an array observable is that probe of each of its elements.
import { invalid, isList, isRecord } from "../base/check";
import { PompError } from "../base/errors";
import { quoted } from "../base/text";
import { arrayNamed, describeShape, expandNames, flatNames } from "../model/arrays/names";
import { isSameShape, type Shape } from "../model/arrays/names";
import { flatValues, shapeOf } from "../model/arrays/values";
import type { BuiltIn } from "./built-in";

/**
 * The probe under the flat names in `known`, once for each element if it names an array. Two arrays
 * are paired element by element, and a single series goes with each element.
 */
export function elementProbes(builtIn: BuiltIn, known: readonly string[]): BuiltIn[] {
  const arrays = builtIn.vars.map((name) => arrayNamed(name, known));
  const first = arrays.find((array) => array !== undefined);
  if (!first) return [builtIn];
  if (builtIn.forEachVar) {
    const vars = expandNames(builtIn.vars, known);
    const size = (builtIn.size / builtIn.vars.length) * vars.length;
    return [{ ...builtIn, vars, size, element: { index: 0, shape: first.shape } }];
  }
  const odd = arrays.find((array) => array && !isSameShape(array.shape, first.shape));
  if (odd) {
    const [a, b] = [first, odd].map(({ name, shape }) => `"${name}" is ${describeShape(shape)}`);
    throw new PompError(`${a}, but ${b}`, {
      hint: `Two arrays are paired element by element. Name one pair, as in ${quoted([first.elements[0], odd.elements[0]])}.`,
    });
  }
  return first.elements.map((_, index) => ({
    ...builtIn,
    vars: builtIn.vars.map((name, j) => arrays[j]?.elements[index] ?? name),
    element: { index, shape: first.shape },
  }));
}

/** The shape of the array for whose elements `value` holds series; `[]` if it is one series. */
export function shapeOfSeries(name: string, value: unknown): Shape {
  if (!isList(value) || !isList(value[0])) return [];
  const heads = Array.from(value, (row) =>
    isList(row) && isList(row[0]) ? Array.from(row, () => 0) : 0,
  );
  return shapeOf(name, heads);
}

/** A user's record of series under flat names, where an array may hold a series for each element. */
export function flatSeries(data: unknown): Map<string, unknown> {
  if (!isRecord(data)) throw invalid("the data", "a record of series, such as model.obs()", data);
  const entries = Object.entries(data).flatMap(([name, value]) => {
    const shape = shapeOfSeries(name, value);
    const series = flatValues(value, shape);
    return flatNames(name, shape).map((flat, k): [string, unknown] => [
      flat,
      Object.hasOwn(data, flat) && flat !== name ? data[flat] : series[k],
    ]);
  });
  return new Map(entries);
}
