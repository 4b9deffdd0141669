import { isDate } from "node:util/types";
import { checkChoice, checkString } from "../../base/check";
import { PompError } from "../../base/errors";
import { indexOfName } from "../../base/suggest";
import { describe, quoted } from "../../base/text";
import { calendarOf, fromMillis } from "../calendar";
import type { Calendar, Columns } from "../types";
import { findCell, firstOutOfOrder, isMissing, placeOf, type RawColumn } from "./cells";
import { validDay } from "./civil";
import { readDates } from "./date-column";
import { DATE_ORDERS, type DateOrder, isDateText } from "./date-text";
import { isNumeric, numberOf, readNumbers } from "./number-column";

/** How dates are turned into times. */
export interface DateOptions {
  /** What one unit of time is when the times are dates; `"day"` by default. Time 0 is the first date. */
  readonly timeUnit?: "day" | "week" | "year";
  /** Settles dates such as `03/04/2020`: `"dmy"` is day first and `"mdy"` month first. */
  readonly dateOrder?: DateOrder;
}

/** A table's times, oldest first. */
export interface TimeColumn {
  readonly column: RawColumn;
  readonly times: Float64Array;
  readonly calendar: Calendar | null;
  readonly dateOrder: DateOrder | undefined;
  /** Whether the rows came newest first. */
  readonly reversed: boolean;
}

/** True for a name that is commonly given to a column of times. */
export function isTimeWord(name: string): boolean {
  return /^(?:t|(?:time|date|hour|day|week|month|year)s?)$/i.test(name);
}

export function checkDateOrder(value: unknown): DateOrder | undefined {
  return value === undefined ? undefined : checkChoice("dateOrder", value, DATE_ORDERS);
}

export function startsWithDate({ cells }: RawColumn): boolean {
  return isDate(cells[0]) || isDateText(cells[0]);
}

/** Dates written as 20200301 would otherwise jump by 70 at the end of each month. */
function compactDates(numbers: Float64Array): Float64Array | undefined {
  if (!numbers.every((n) => Number.isInteger(n) && n > 15e6 && n < 22e6)) return undefined;
  const days = numbers.map((n) =>
    validDay(Math.floor(n / 1e4), Math.floor(n / 100) % 100, n % 100),
  );
  return days.some(Number.isNaN) ? undefined : days;
}

function isNewestFirst(column: RawColumn, values: Float64Array): boolean {
  const direction = values[values.length - 1] < values[0] ? -1 : 1;
  const i = firstOutOfOrder(values, direction);
  if (i < 0) return direction < 0;
  throw new PompError("the times are not sorted", {
    details: [i - 1, i].map((k) => `${placeOf(column, k)}: ${describe(column.cells[k])}`),
    hint: "Sort the rows by time. If the table holds several series, keep the rows of one.",
  });
}

/** Reads a column of numbers or dates as times. */
export function readTimes(column: RawColumn, options: DateOptions): TimeColumn {
  const unit = checkChoice("timeUnit", options.timeUnit ?? "day", ["day", "week", "year"]);
  const order = checkDateOrder(options.dateOrder);
  const gap = findCell(column.cells, isMissing);
  if (gap >= 0) {
    throw new PompError(`the time is missing in ${placeOf(column, gap)}`, {
      hint: "Give that row a time, or remove it.",
    });
  }
  const dated = startsWithDate(column) || !isNumeric(column);
  const dates = dated ? readDates(column, order) : undefined;
  const numbers = dates?.millis ?? readNumbers(column, "Times must be finite numbers, or dates.");
  const millis = dates?.millis ?? compactDates(numbers);
  const values = millis ?? numbers;
  const reversed = isNewestFirst(column, values);
  if (reversed) values.reverse();
  if (!millis && options.timeUnit !== undefined) {
    throw new PompError(`timeUnit is for dates, but column "${column.name}" holds numbers`, {
      hint: "Leave timeUnit out: numeric times are used as they are.",
    });
  }
  const calendar = millis ? calendarOf(millis, unit) : null;
  const times = calendar ? values.map((date) => fromMillis(date, calendar)) : values;
  return { column, times, calendar, dateOrder: dates?.order, reversed };
}

/** The column of that name, or else the only one that differs from it in letter case alone. */
export function findColumn(columns: readonly RawColumn[], name: string): RawColumn | undefined {
  const alike = columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0] : alike.find((column) => column.name === name);
}

/** Falling numbers under an ordinary name are more likely an observable than newest-first times. */
function isRising({ cells }: RawColumn): boolean {
  const numbers = Float64Array.from(cells, (cell) => numberOf(cell) ?? NaN);
  return numbers.every(Number.isFinite) && firstOutOfOrder(numbers, 1) < 0;
}

function defaultColumn(columns: readonly RawColumn[]): RawColumn {
  const [first] = columns;
  const named = findColumn(columns, "time") ?? columns.find(({ name }) => name === "t");
  if (named) return named;
  if (isTimeWord(first.name) || startsWithDate(first)) return first;
  // A capital T is as often a temperature or a cell count, so it must look like times too.
  const capital = findColumn(columns, "T");
  if (capital && isRising(capital)) return capital;
  if (isRising(first)) return first;
  const dated = columns.filter(startsWithDate);
  if (dated.length === 1) return dated[0];
  const names = columns.map(({ name }) => name);
  const likely = names.find(isTimeWord);
  throw new PompError("cannot tell which column holds the times", {
    details: [`none is called "time" or "t", and the first, "${first.name}", is not sorted times`],
    hint: `Set the option times to ${likely ? `"${likely}", or another` : "one"} of ${quoted(names)}.`,
  });
}

/** The times in the column called `name`; by default `time` or `t`, else the first if sorted. */
export function findTimes(
  columns: readonly RawColumn[],
  name: unknown,
  options: DateOptions,
): TimeColumn {
  if (name === undefined) return readTimes(defaultColumn(columns), options);
  const wanted = checkString("times", name);
  const names = columns.map((column) => column.name);
  const column = findColumn(columns, wanted) ?? columns[indexOfName("time column", wanted, names)];
  return readTimes(column, options);
}

/** A copy of a numeric column, in the order of the times. */
export function readAlong(axis: TimeColumn, column: RawColumn, hint?: string): Float64Array {
  const values = readNumbers(column, hint);
  return axis.reversed ? values.reverse() : values;
}

/** The numeric columns beside the times. Columns of text or dates are left out. */
export function readVariables(
  axis: TimeColumn,
  columns: readonly RawColumn[],
  hint: string,
): Columns {
  const numeric = columns.filter((column) => column !== axis.column && isNumeric(column));
  return {
    names: numeric.map(({ name }) => name),
    values: numeric.map((column) => readAlong(axis, column, hint)),
  };
}
