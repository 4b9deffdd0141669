import { checkChoice, checkOptions } from "../../base/check";
import { inVerb, PompError, withContext } from "../../base/errors";
import { quoted } from "../../base/text";
import { sizeOf } from "../../model/arrays/names";
import { findGroups, shapeBy } from "../../model/data/by-columns";
import { findColumn, type RawColumn } from "../../model/data/cells";
import { DAY, isoText, startOfDay, startOfWeek, type WeekRule } from "../../model/data/civil";
import { isWeekText, checkWeeks } from "../../model/data/week-numbers";
import { columnsOf, type Data } from "../../model/data/sources";
import { namedTimeColumn, parseTimes, startsWithDate } from "../../model/data/time-column";
import { checkRowsFit, makeRows } from "./rows";

/** How `fromLineList` counts cases. */
export interface LineListOptions<By extends string = string> {
  /** The column of dates; by default the one called `date`, or the only one that holds dates. */
  readonly date?: string;
  /** The period to count in; `"day"` by default. Each is dated by its first day. */
  readonly per?: "day" | "week" | "month";
  /** A column of groups to count apart, or two such columns. */
  readonly by?: By | readonly By[];
  /** Weeks start on Monday under `"iso"`, the default, and on Sunday under `"mmwr"`. */
  readonly weeks?: "iso" | "mmwr";
  /** Settles dates such as `03/04/2020`: `"dmy"` is day first and `"mdy"` month first. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  /** Says that numbers such as 43855 are a spreadsheet's dates; 1904 if it counts from that year. */
  readonly serialDates?: boolean | 1900 | 1904;
}

/** Periods numbered in a row: the number of the one that holds a moment, and the start of each. */
interface Periods {
  numberOf(millis: number): number;
  start(number: number): number;
}

function periodsOf(per: "day" | "week" | "month", rule: WeekRule): Periods {
  if (per === "month") {
    return {
      numberOf: (millis) => 12 * new Date(millis).getUTCFullYear() + new Date(millis).getUTCMonth(),
      start: (number) => startOfDay(Math.floor(number / 12), (number % 12) + 1, 1),
    };
  }
  const [zero, length] = per === "day" ? [0, DAY] : [startOfWeek(0, rule), 7 * DAY];
  return {
    numberOf: (millis) => Math.floor((millis - zero) / length),
    start: (number) => zero + number * length,
  };
}

function dateColumn(table: readonly RawColumn[], name: unknown): RawColumn {
  if (name !== undefined) return namedTimeColumn(table, name, "date");
  const dated = table.filter(startsWithDate);
  const column = findColumn(table, "date") ?? (dated.length === 1 ? dated[0] : undefined);
  if (column) return column;
  const names = (dated.length > 0 ? dated : table).map((it) => it.name);
  throw new PompError("cannot tell which column holds the dates", {
    hint: `Set the option date to one of ${quoted(names)}.`,
  });
}

function countCases(data: Data, options: LineListOptions): Record<string, unknown>[] {
  const per = checkChoice("per", options.per ?? "day", ["day", "week", "month"] as const);
  const weeks = checkWeeks(options.weeks);
  const table = columnsOf(data);
  const column = dateColumn(table, options.date);
  const isWeekly = isWeekText(column.cells[0]);
  if (per !== "week" && (weeks || isWeekly)) {
    const cause = isWeekly ? `column "${column.name}" holds weeks` : "weeks is set";
    throw new PompError(`${cause}, so per must be "week"`);
  }
  const { values, dated } = parseTimes(column, { ...options, weeks: isWeekly ? weeks : undefined });
  if (!dated) {
    throw new PompError(`column "${column.name}" holds numbers, not dates`, {
      hint: "If they are a spreadsheet's day numbers, set the option serialDates to true.",
    });
  }
  const groups = findGroups(table, options.by);
  const by = groups?.by ?? [];
  const clash = by.find(({ name }) => ["date", "count", column.name].includes(name));
  if (clash)
    throw new PompError(`"${clash.name}" cannot be in by, beside the dates and the counts`);

  const periods = periodsOf(per, weeks ?? "iso");
  const numbers = values.map(periods.numberOf);
  const first = numbers.reduce((a, b) => Math.min(a, b));
  const last = numbers.reduce((a, b) => Math.max(a, b));
  const size = sizeOf(shapeBy(by));
  try {
    checkRowsFit((last - first + 1) * size, by.length + 2);
  } catch (error) {
    const ends = [first, last].map((number) => isoText(periods.start(number)));
    throw withContext(error, { details: [`the dates run from ${ends.join(" to ")}`] });
  }
  const dates = Array.from({ length: last - first + 1 }, (_, k) =>
    isoText(periods.start(first + k)),
  );
  const counts = new Uint32Array(dates.length * size);
  numbers.forEach((number, i) => counts[(number - first) * size + (groups?.elementOf[i] ?? 0)]++);

  const width = by[1]?.labels.length ?? 1;
  return makeRows(["date", ...by.map(({ name }) => name), "count"], counts.length, (i, j) => {
    if (j === 0) return dates[Math.floor(i / size)];
    if (j > by.length) return counts[i];
    return by[j - 1].labels[j === 1 ? Math.floor((i % size) / width) : i % width];
  });
}

/**
 * Counts a list with one row for each case. The result has a row of `date` and `count` for every
 * day, week or month from the first case to the last, with zeros where there were none. With `by`,
 * it has such a row for every group, ready for `pomp(rows, { by })`.
 *
 * @example
 * const onsets = [{ onset: "2020-03-01" }, { onset: "2020-03-03" }, { onset: "2020-03-03" }];
 * fromLineList(onsets, { date: "onset", per: "day" }).map((row) => row.count); // [1, 0, 2]
 */
export function fromLineList<By extends string = never>(
  rows: Data,
  options: LineListOptions<By> = {},
): { [Name in "date" | By | "count"]: Name extends "count" ? number : string }[] {
  return inVerb("fromLineList", () => {
    checkOptions(options, ["date", "per", "by", "weeks", "dateOrder", "serialDates"]);
    return countCases(rows, options) as never;
  });
}
