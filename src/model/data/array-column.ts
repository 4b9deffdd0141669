// A column whose cells are arrays, as in rows of { week: 1, cases: [3, 4] }.
import { isList } from "../../base/check";
import { PompError, withContext } from "../../base/errors";
import { checkMemory } from "../../base/limits";
import { describe } from "../../base/text";
import { describeShape, flatNames, isSameShape, type Shape, sizeOf } from "../arrays/names";
import { shapeOf } from "../arrays/values";
import { findCell, isMissing, placeOf, type RawColumn } from "./cells";
import { isNumeric } from "./number-column";

function leaves(cell: unknown, depth = 3): unknown[] {
  return isList(cell) && depth > 0
    ? Array.from(cell).flatMap((it) => leaves(it, depth - 1))
    : [cell];
}

/** True for a column of numbers or of arrays of them, and not for one of words or lists of words. */
function holdsNumbers(column: RawColumn): boolean {
  const { name, cells } = column;
  const isNumbers = (cell: unknown): boolean => {
    const inner = isList(cell) ? leaves(cell) : [];
    return inner.length > 0 && isNumeric({ name, cells: inner });
  };
  return isNumeric(column) || findCell(cells, isNumbers) >= 0;
}

/** The shape that every cell has. A missing cell stands for an array of missing values. */
function commonShape(column: RawColumn, times: RawColumn): Shape {
  const { name, cells } = column;
  const when = (i: number): string => `${times.name} ${describe(times.cells[i])}`;
  const shapeAt = (i: number): Shape => {
    try {
      return shapeOf(name, cells[i]);
    } catch (error) {
      throw withContext(error, { details: [`at ${when(i)}, in ${placeOf(column, i)}`] });
    }
  };
  const first = findCell(cells, (cell) => !isMissing(cell));
  const shape = shapeAt(first);
  for (let i = first + 1; i < cells.length; i++) {
    if (isMissing(cells[i]) || isSameShape(shapeAt(i), shape)) continue;
    const [here, there] = [i, first].map((k) => `${describeShape(shapeAt(k))} at ${when(k)}`);
    throw new PompError(`"${name}" is ${here}, but ${there}`, {
      details: [`${placeOf(column, i)}: ${describe(cells[i])}`],
      hint: "Give it the same shape at every time, with null where a value is missing.",
    });
  }
  return shape;
}

/**
 * The columns that can be variables. Beside a column of plain numbers, one whose lists vary in length
 * may be a mere note, such as the ids of each week's cases, so it is left out with a warning.
 */
export function numericColumns(
  columns: readonly RawColumn[],
  times: RawColumn,
  warn?: (text: string) => void,
): RawColumn[] {
  const numeric = columns.filter(holdsNumbers);
  const holdsLists = ({ cells }: RawColumn): boolean => findCell(cells, isList) >= 0;
  if (numeric.every(holdsLists)) return numeric;
  return numeric.filter((column) => {
    try {
      if (!isNumeric(column)) commonShape(column, times);
      return true;
    } catch (error) {
      if (!(error instanceof PompError)) throw error;
      warn?.(`The column "${column.name}" is left out, because ${error.headline}.`);
      return false;
    }
  });
}

/** A column for each element of the arrays in a column. A column of numbers is its own only element. */
export function splitElements(
  column: RawColumn,
  times: RawColumn,
): { shape: Shape; elements: RawColumn[] } {
  if (findCell(column.cells, isList) < 0) return { shape: [], elements: [column] };
  const shape = commonShape(column, times);
  checkMemory(`column "${column.name}"`, 16 * sizeOf(shape) * column.cells.length);
  const elements = flatNames(column.name, shape).map((name, k) => {
    const pick = (cell: ArrayLike<unknown>): unknown =>
      shape.length === 1
        ? cell[k]
        : (cell[Math.floor(k / shape[1])] as ArrayLike<unknown>)[k % shape[1]];
    return { name, cells: Array.from(column.cells, (cell) => (isList(cell) ? pick(cell) : null)) };
  });
  return { shape, elements };
}
