import { describe } from "../../base/text";
import { badCell, placeOf } from "../../model/data/cells";
import type { TextColumn } from "./body";
import { type DecimalMark, type MarkEvidence, markEvidence, readNumeral } from "./numerals";

const MARKS = [".", ","] as const;

function hasPlainInteger({ cells }: TextColumn): boolean {
  return cells.some((cell) => /^[-+−]?\d{1,3}$/.test(cell));
}

/** The mark of a column whose every marked number is like `1,234` or `1.234`, if anything tells. */
function markFromContext(
  column: TextColumn,
  cell: string,
  elsewhere: DecimalMark[],
  delimiter: string,
): DecimalMark | undefined {
  const dotted = cell.includes(".");
  if (elsewhere.length === 1) {
    // One mistyped comma must not multiply another column of a plain CSV file by a thousand.
    return dotted && elsewhere[0] === "," && delimiter === "," ? undefined : elsewhere[0];
  }
  if (delimiter === ";") return undefined;
  if (!dotted) return delimiter === "," && hasPlainInteger(column) ? "." : undefined;
  // No format writes 987 without decimals but 1.120 with a needless zero: that point groups digits.
  const padded = column.cells.some((other) => /\.\d\d0$/.test(other));
  return padded && hasPlainInteger(column) ? undefined : ".";
}

function markOf(
  column: TextColumn,
  evidence: MarkEvidence,
  elsewhere: DecimalMark[],
  delimiter: string,
): DecimalMark {
  const { ".": point, ",": comma, either } = evidence;
  if (point !== undefined && comma !== undefined) {
    const [first, second] = [Math.min(point, comma), Math.max(point, comma)];
    const other = `${describe(column.cells[first])} in ${placeOf(column, first)}`;
    throw badCell(column, second, `has another decimal mark than ${other}`, "Use one throughout.");
  }
  if (comma !== undefined) return ",";
  if (point !== undefined || either === undefined) return ".";
  const cell = column.cells[either];
  const mark = markFromContext(column, cell, elsewhere, delimiter);
  if (mark) return mark;
  const [withPoint, withComma] = MARKS.map((each) => readNumeral(cell, each));
  const hint = `Set the option decimal to "." for ${withPoint}, or to "," for ${withComma}.`;
  throw badCell(column, either, `could be ${withPoint} or ${withComma}`, hint);
}

/** Each numeric column's decimal mark: from its own cells, else from the rest of the file. */
export function decimalMarks(columns: readonly TextColumn[], delimiter: string): DecimalMark[] {
  const evidence = columns.map(({ cells }) => markEvidence(cells));
  const seen = MARKS.filter((mark) => evidence.some((found) => found[mark] !== undefined));
  return columns.map((column, j) => markOf(column, evidence[j], seen, delimiter));
}
