import { areBands, isBand } from "./bands";
import { badCell, findCell, isMissing, parseNumeral, type RawColumn } from "./cells";
import { isDateText } from "./date-text";

/** A number with marks around or within it: `<5`, `12*`, `1,234`, `45%`, `$3`. */
const MARKED_NUMBER = /^[-+−<>≤≥=~(\p{Sc} ]*[.,]?\d[\d.,'’\s]*[%*†+)\p{Sc}]*$/u;

/** A cell as a number: NaN if it is missing, undefined if it is something else. */
export function numberOf(cell: unknown): number | undefined {
  if (typeof cell === "number") return cell;
  if (isMissing(cell)) return NaN;
  if (typeof cell === "bigint" || typeof cell === "boolean") return Number(cell);
  return typeof cell === "string" ? parseNumeral(cell.trim()) : undefined;
}

function isMeantAsNumber(cell: unknown): boolean {
  if (isMissing(cell)) return false;
  if (numberOf(cell) !== undefined) return true;
  return typeof cell === "string" && MARKED_NUMBER.test(cell.trim()) && !isDateText(cell);
}

function holdsBands({ name, cells }: RawColumn): boolean {
  if (findCell(cells, (cell) => typeof cell === "string" && isBand(cell.trim())) < 0) return false;
  const distinct = [...new Set(Array.from(cells))].filter((cell) => !isMissing(cell));
  return areBands(
    name,
    distinct.map((cell) => String(cell).trim()),
  );
}

/** False only for a column of words, labels, dates or objects. One number makes a column numeric. */
export function isNumeric(column: RawColumn): boolean {
  const { cells } = column;
  if (holdsBands(column)) return false;
  return findCell(cells, isMeantAsNumber) >= 0 || findCell(cells, (c) => !isMissing(c)) < 0;
}

/** A copy of the column as finite numbers, NaN where missing. Anything else is an error. */
export function readNumbers(column: RawColumn, hint?: string): Float64Array {
  const values = new Float64Array(column.cells.length);
  for (let i = 0; i < values.length; i++) {
    const cell = column.cells[i];
    const value = numberOf(cell);
    if (value === undefined) throw badCell(column, i, "is not a number", hint);
    if (Math.abs(value) === Infinity) throw badCell(column, i, "is not finite", hint);
    if (typeof cell === "bigint" && BigInt(value) !== cell) {
      throw badCell(column, i, "has too many digits to be held exactly", hint);
    }
    values[i] = value;
  }
  return values;
}
