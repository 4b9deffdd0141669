import { isMissing } from "../../model/data/cells";
import { isDateText } from "../../model/data/date-text";
import { isTimeWord } from "../../model/data/time-column";
import { isNumeral } from "./numerals";

/** A record near the top of a file. Lines count from 1. */
export interface Sampled {
  readonly text: string;
  readonly fields: readonly string[];
  readonly line: number;
  readonly lastLine: number;
}

/** What the rows of a table look like, judged from those least likely to be titles. */
export interface Shape {
  readonly width: number;
  readonly rows: readonly Sampled[];
  /** The positions of the columns with anything in them, and of those with numbers or dates. */
  readonly used: readonly number[];
  readonly valued: readonly number[];
}

export function isValue(field: string): boolean {
  return isNumeral(field) || isDateText(field);
}

/** The number of fields up to the last that holds something. */
export function filledWidth(fields: readonly string[]): number {
  return fields.findLastIndex((field) => field !== "") + 1;
}

export function shapeOf(records: readonly Sampled[]): Shape {
  const later = records.slice(records.length >> 1);
  const ofWidth = (n: number): Sampled[] => later.filter(({ fields }) => fields.length === n);
  const rows = later
    .map(({ fields }) => ofWidth(fields.length))
    .reduce((most, next) => (next.length > most.length ? next : most));
  const positions = rows[0].fields.map((_, j) => j);
  const holding = (test: (field: string) => boolean): number[] =>
    positions.filter((j) => rows.some(({ fields }) => test(fields[j])));
  const used = holding((field) => field !== "");
  return { width: positions.length, rows, used, valued: holding(isValue) };
}

function isData({ fields }: Sampled, { width, valued }: Shape): boolean {
  if (valued.length === 0 || fields.length <= valued[0] || filledWidth(fields) > width)
    return false;
  const cells = valued.map((j) => fields[j] ?? "");
  if (isValue(cells[0]) && fields.length === width) return true;
  return cells.every((cell) => isValue(cell) || isMissing(cell));
}

/** True if the record has a name for every column in use, save perhaps R's row names. */
export function namesAll({ fields }: Sampled, { width, used }: Shape): boolean {
  const named = used.every((j) => fields[j] || (j === 0 && used.length > 1));
  return named && fields.length >= width - 1 && filledWidth(fields) <= width;
}

/** R's `write.table` leaves the row names out of the header. */
export function lacksFirstName({ fields }: Sampled, { width, used }: Shape): boolean {
  return fields.length === width - 1 && !fields.includes("") && used.includes(width - 1);
}

/** Of several lines above the data that could be the header, the first of the most likely. */
function likeliest(candidates: Sampled[], records: readonly Sampled[], shape: Shape): Sampled {
  const signs: ((record: Sampled) => boolean)[] = [
    ({ fields }) => fields.some(isTimeWord),
    ({ fields }) => !fields.some(isValue),
    ({ lastLine }) => records.some(({ line }) => line === lastLine + 1),
    (record) => namesAll(record, shape),
    ({ text }) => !/[,;:] /.test(text),
  ];
  return signs.reduce((left, sign) => (left.some(sign) ? left.filter(sign) : left), candidates)[0];
}

/**
 * The header among the records above the first row of data; those before it are titles. Taking a
 * title for the header leads to an error at the real header, so a row of data is never lost.
 */
export function findHeader(
  records: readonly Sampled[],
  shape: Shape,
  commentAbove: (record: Sampled) => Sampled | undefined,
): Sampled | undefined {
  const start = records.findIndex((record) => isData(record, shape));
  const fits = (record: Sampled): boolean =>
    namesAll(record, shape) || lacksFirstName(record, shape);
  if (start < 0) return records.find(fits) ?? records[0];
  const above = records.slice(0, start);
  // NumPy and gnuplot write the header as a comment.
  const comment = commentAbove(records[start]);
  if (above.some(fits)) return likeliest(above.filter(fits), records, shape);
  if (comment && namesAll(comment, shape)) return comment;
  if (start > 0) return above[start - 1];
  const [first, second] = records.map(({ text }) => text.startsWith('"'));
  return first && !second ? records[0] : undefined;
}
