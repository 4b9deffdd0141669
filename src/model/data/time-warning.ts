import { describe } from "../../base/text";
import { findCell, type RawColumn } from "./cells";
import { isNumeric } from "./number-column";
import { startsWithDate, type TimeColumn } from "./time-column";

/** The rows, as given, whose time is that of the row before. */
function repeatedRows({ times, reversed }: TimeColumn): number[] {
  const rows: number[] = [];
  for (let k = 1; k < times.length; k++) {
    if (times[k] === times[k - 1]) rows.push(reversed ? times.length - k : k);
  }
  return rows;
}

/** Where codes such as 201912 and 202001, read as numbers, jump at the turn of a year; or -1. */
function codedNewYear({ times, calendar }: TimeColumn): number {
  const isCode = (n: number): boolean =>
    Number.isInteger(n) && n > 150000 && n < 220000 && n % 100 >= 1 && n % 100 <= 53;
  if (calendar || !times.every(isCode)) return -1;
  return times.findIndex((n, k) => k > 0 && n % 100 < times[k - 1] % 100);
}

/** A warning if a table reads without error, but likely not as the one series that was meant. */
export function timeWarning(
  axis: TimeColumn,
  columns: readonly RawColumn[],
  chosen: boolean,
): string | undefined {
  const { name, cells } = axis.column;
  const turn = codedNewYear(axis);
  if (turn >= 0) {
    return `The times in "${name}" are taken as plain numbers, which jump from ${axis.times[turn - 1]} to ${axis.times[turn]}. If they are months or weeks, write them as "2020-01" or "2020-W01".`;
  }
  const others = columns.filter((column) => column !== axis.column);
  const repeats = repeatedRows(axis);
  if (!chosen && !/^(?:time|t)$/i.test(name)) {
    const dates = axis.calendar ? undefined : others.find(startsWithDate);
    if (dates && (repeats.length > 0 || !/^(?:hour|day|week|month|year)s?$/i.test(name))) {
      return `The times are taken from "${name}", and the dates in "${dates.name}" are left out. Set the option times to the column that you mean.`;
    }
  }
  const differs = (column: RawColumn, i: number): boolean =>
    column.cells[i] !== column.cells[i - 1];
  for (const column of repeats.length > 0 ? others : []) {
    if (isNumeric(column) || findCell(column.cells, (cell) => typeof cell !== "string") >= 0)
      continue;
    if (!repeats.every((i) => differs(column, i))) continue;
    return `The time ${describe(cells[repeats[0]])} is repeated with another "${column.name}", yet all rows are taken as one series. Keep the rows of one series, or give each a column of its own.`;
  }
  if (chosen || /^(?:time|t)$/i.test(name) || repeats.length === 0) return undefined;
  return `The times are taken from "${name}", in which ${describe(cells[repeats[0]])} is repeated. Set the option times to the column that you mean.`;
}
