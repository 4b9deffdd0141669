import { checkChoice, checkNames, checkOptions } from "../../base/check";
import { inVerb, PompError } from "../../base/errors";
import { indexOfName } from "../../base/suggest";
import { describe, quoted } from "../../base/text";
import { findGroups } from "../../model/data/by-columns";
import { findColumn, placeOf, type RawColumn } from "../../model/data/cells";
import { longTimeColumn, readLongTimes } from "../../model/data/long-table";
import { isNumeric, readNumbers } from "../../model/data/number-column";
import { columnsOf, type Data } from "../../model/data/sources";
import { readTimes, timeColumn, type TimeColumn } from "../../model/data/time-column";
import type { SpellingOptions } from "../../model/data/date-spellings";
import { partsHint } from "../../model/data/time-parts";
import { valueColumns } from "../../model/data/variables";
import { checkRowsFit, makeRows } from "./rows";

/** How `fromCumulative` turns running totals into increments. */
export interface CumulativeOptions extends SpellingOptions {
  /** The columns of running totals. It may be left out if only one column could hold them. */
  readonly columns?: string | readonly string[];
  /** For a long table, the column of groups, or two. Each group has totals of its own. */
  readonly by?: string | readonly string[];
  /** What a fall in a total becomes: a missing value, 0, or a negative number. By default, an error. */
  readonly negative?: "missing" | "zero" | "keep";
  /** The time column, or columns, which put the rows in order; by default found as `pomp` finds it. */
  readonly times?: string | readonly string[];
  /** Settles dates such as `03/04/2020`: `"dmy"` is day first and `"mdy"` month first. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
}

const OPTIONS = ["columns", "by", "negative", "times", "weeks", "dateOrder", "serialDates"];

function axisOf(table: readonly RawColumn[], options: CumulativeOptions): TimeColumn {
  const groups = findGroups(table, options.by);
  if (!groups) return readTimes(timeColumn(table, options.times, options), options, table);
  return readLongTimes(
    longTimeColumn(table, options.times, groups, options),
    table,
    groups,
    options,
  );
}

/** For each series, its row at each time, oldest first; -1 where it has none. */
function seriesOf(axis: TimeColumn, table: readonly RawColumn[]): readonly Int32Array[] {
  const { column, times, reversed, long } = axis;
  if (long) return long.rows;
  const rows = Int32Array.from(times, (_, k) => (reversed ? times.length - 1 - k : k));
  const repeat = times.findIndex((time, k) => time === times[k - 1]);
  if (repeat < 0) return [rows];
  const i = rows[repeat];
  throw new PompError(`${placeOf(column, i)} repeats the time ${describe(column.cells[i])}`, {
    hint:
      (column.parts ? undefined : partsHint(table)) ??
      "If the table holds several series, name the column that tells them apart in the option by. Otherwise keep one row for each time.",
  });
}

function increments(
  column: RawColumn,
  series: readonly Int32Array[],
  negative: CumulativeOptions["negative"],
): Float64Array {
  const totals = readNumbers(column, "Correct the value, or write null if it is missing.");
  const steps = new Float64Array(totals.length);
  for (const rows of series) {
    let known = -1;
    rows.forEach((i, k) => {
      if (i < 0) return;
      // After a gap the rise belongs to several intervals, so it must not be scored against one.
      steps[i] = known >= 0 && known === rows[k - 1] ? totals[i] - totals[known] : NaN;
      if (known >= 0 && totals[i] < totals[known] && !negative) {
        throw new PompError(
          `the total falls from ${totals[known]} to ${totals[i]} in ${placeOf(column, i)}`,
          { hint: 'Correct it, or set the option negative to "missing", "zero" or "keep".' },
        );
      }
      if (steps[i] < 0 && negative !== "keep") steps[i] = negative === "zero" ? 0 : NaN;
      if (!Number.isNaN(totals[i])) known = i;
    });
  }
  const reports = totals.filter((total) => !Number.isNaN(total)).length;
  if (reports > 2 * series.length && steps.every(Number.isNaN)) {
    throw new PompError(
      `"${column.name}" has no two totals in neighbouring rows, so every increase would be missing`,
      {
        hint: "If it is reported less often than the other columns, give fromCumulative only the rows in which it has a value.",
      },
    );
  }
  return steps;
}

function onlyTotals(axis: TimeColumn, table: readonly RawColumn[]): RawColumn[] {
  const numeric = valueColumns(axis, table).filter(isNumeric);
  if (numeric.length === 1) return numeric;
  const names = (numeric.length > 0 ? numeric : table).map(({ name }) => name);
  throw new PompError("cannot tell which columns hold running totals", {
    hint: `Set the option columns to one or more of ${quoted(names)}.`,
  });
}

function differences(data: Data, options: CumulativeOptions): Record<string, unknown>[] {
  const negative =
    options.negative === undefined
      ? undefined
      : checkChoice("negative", options.negative, ["missing", "zero", "keep"] as const);
  const table = columnsOf(data);
  const names = table.map(({ name }) => name);
  const { length } = table[0].cells;
  checkRowsFit(length, names.length);
  const named = checkNames("columns", options.columns ?? []).map(
    (name) => findColumn(table, name) ?? table[indexOfName("column", name, names)],
  );
  // Totals rise, so they must not be left to pass for the times.
  const others = table.filter((column) => !named.includes(column));
  if (others.length === 0)
    throw new PompError("the table has no column of times beside the totals");
  const axis = axisOf(others, options);
  const series = seriesOf(axis, others);
  const totals = named.length > 0 ? named : onlyTotals(axis, table);
  const cells = table.map((it) =>
    totals.includes(it) ? increments(it, series, negative) : it.cells,
  );
  return makeRows(names, length, (i, j) => cells[j][i] ?? null);
}

/**
 * Turns running totals into the increase since the time before. The first increase is missing, and
 * so is the one after a missing total. The rows keep their order and their other columns. A total
 * that falls is an error, unless `negative` says what it should become.
 *
 * @example
 * const totals = { day: [1, 2, 3], cases: [10, 14, 21] };
 * fromCumulative(totals, { columns: "cases" }).map((row) => row.cases); // [NaN, 4, 7]
 */
export function fromCumulative<Row extends object>(
  rows: readonly Row[],
  options?: CumulativeOptions,
): Row[];
/** Turns running totals, in an object of columns or an Arquero or Arrow table, into rows of increases. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the table knows its columns
export function fromCumulative(rows: Data, options?: CumulativeOptions): Record<string, any>[];
export function fromCumulative(rows: Data, options: CumulativeOptions = {}): object[] {
  return inVerb("fromCumulative", () => {
    checkOptions(options, OPTIONS);
    return differences(rows, options);
  });
}
