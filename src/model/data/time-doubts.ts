import { describe } from "../../base/text";
import { findCell, type RawColumn } from "./cells";
import { isNumeric } from "./number-column";
import { startsWithDate, type TimeAxis } from "./time-column";

/** The rows, as given, whose time is that of the row before. */
function repeatedRows({ times, reversed }: TimeAxis): number[] {
  const rows: number[] = [];
  for (let k = 1; k < times.length; k++) {
    if (times[k] === times[k - 1]) rows.push(reversed ? times.length - k : k);
  }
  return rows;
}

/** A warning if a table reads without error, but likely not as the one series that was meant. */
export function doubtAboutTimes(
  axis: TimeAxis,
  columns: readonly RawColumn[],
  chosen: boolean,
): string | undefined {
  const { name, cells } = axis.column;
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
