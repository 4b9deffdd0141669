// From the columns of a user's table to series under flat names.
import { PompError } from "../../base/errors";
import { flatNames, type Shape } from "../arrays/names";
import { checkShape } from "../arrays/values";
import type { Columns, Dimension } from "../types";
import { splitElements } from "./array-column";
import { shapeBy } from "./by-columns";
import type { RawColumn } from "./cells";
import { readNumbers } from "./number-column";
import type { TimeColumn } from "./time-column";

/** An observable or a covariate, with a series for each of its elements. */
export interface TableVariable {
  readonly name: string;
  readonly shape: Shape;
  readonly series: readonly Float64Array[];
}

/** The columns that hold neither the times nor the labels. */
export function valueColumns(axis: TimeColumn, columns: readonly RawColumn[]): RawColumn[] {
  const keys = [axis.column, ...(axis.column.parts ?? []), ...(axis.long?.columns ?? [])];
  return columns.filter((it) => !keys.includes(it));
}

/** A copy of a numeric column, in the order of the times. A row that a group lacks gives NaN. */
export function readVariable(axis: TimeColumn, column: RawColumn, hint: string): TableVariable {
  const { name } = column;
  const { shape: own, elements } = splitElements(column, axis.column);
  const shape = checkShape(name, [...shapeBy(axis.long?.by ?? []), ...own]);
  const numbers = elements.map((element) => readNumbers(element, hint));
  if (!axis.long) {
    return { name, shape, series: numbers.map((it) => (axis.reversed ? it.reverse() : it)) };
  }
  const series = axis.long.rows.flatMap((rows) =>
    numbers.map((values) => new Float64Array(rows).map((i) => (i < 0 ? NaN : values[i]))),
  );
  return { name, shape, series };
}

/** The variables under flat names, and the fields that tell a record about its arrays, if it has any. */
export function flattenVariables(
  { long }: TimeColumn,
  variables: readonly TableVariable[],
): { columns: Columns; arrays?: string[]; by?: readonly Dimension[] } {
  const names = new Set<string>();
  for (const flat of variables.flatMap(({ name, shape }) => flatNames(name, shape))) {
    if (names.has(flat)) {
      throw new PompError(`"${flat}" is both a column and an element of an array`, {
        hint: "Rename the column, or remove it.",
      });
    }
    names.add(flat);
  }
  const arrays = variables.filter(({ shape }) => shape.length > 0).map(({ name }) => name);
  return {
    columns: { names: [...names], values: variables.flatMap(({ series }) => series) },
    ...(arrays.length > 0 && { arrays }),
    ...(long && { by: long.by }),
  };
}
