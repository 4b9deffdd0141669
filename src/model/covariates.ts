import { checkChoice, checkOptions, invalid, isList } from "../base/check";
import { PompError, withContext } from "../base/errors";
import { describe } from "../base/text";
import { timeSlack } from "../numeric/time-slack";
import { formatTime, fromMillis, type Time, toMillis } from "./calendar";
import { findCell, isMissing, placeOf, type RawColumn } from "./data/cells";
import { checkShape, columnsOf, type Data, isTable } from "./data/sources";
import {
  type DateOptions,
  findColumn,
  findTimes,
  readTimes,
  readVariables,
  type TimeColumn,
} from "./data/time-column";
import type { Calendar, Covariates } from "./types";

/** How a table becomes covariates. In a model, dates take the origin and unit of the data. */
export interface CovariateOptions extends DateOptions {
  /** The name of the time column, or the times themselves; by default found as `pomp` finds it. */
  readonly times?: string | ArrayLike<Time>;
  /** `"linear"` (the default) interpolates; `"constant"` holds each value until the next time. */
  readonly order?: "linear" | "constant";
}

function tablesOf(data: unknown): RawColumn[][] {
  if (!Array.isArray(data) || !isTable(data[0])) return [columnsOf(data)];
  return data.map((table, k) => {
    try {
      return columnsOf(table);
    } catch (error) {
      throw withContext(error, { details: [`in table ${k + 1}`] });
    }
  });
}

function timesOf(tables: RawColumn[][], options: CovariateOptions): TimeColumn {
  const { times } = options;
  if (isList(times)) {
    const place = (i: number): string => `times[${i}]`;
    const column = { name: "time", cells: times, place };
    if (times.length > 0) return readTimes(column, options);
  }
  if (times !== undefined && typeof times !== "string") {
    throw invalid("times", "the name of a column or an array of times", times);
  }
  const holder = tables.find((table) => findColumn(table, times ?? "time")) ?? tables[0];
  return findTimes(holder, times, options);
}

/** Refuses a further table's time column unless it holds the same times in the same rows. */
function checkSameTimes(axis: TimeColumn, column: RawColumn, options: DateOptions): void {
  checkShape([axis.column, { ...column, name: `${column.name} (of a further table)` }]);
  const other = readTimes(column, options);
  const [ours, theirs] = [axis, other].map(({ times, calendar, reversed }) => {
    const values = times.map((t) => (calendar ? toMillis(t, calendar) : t));
    return reversed ? values.reverse() : values;
  });
  const i = ours.findIndex((time, k) => time !== theirs[k]);
  if (i < 0) return;
  const cells = [axis.column, column].map(({ cells }) => describe(cells[i]));
  throw new PompError("the tables have different times", {
    details: [`${placeOf(column, i)}: ${cells.join(" and ")}`],
    hint: "Tables are bound row by row, so each needs the same times in the same order.",
  });
}

/** Copies one table, or an array of tables bound side by side, into covariates. */
export function makeCovariates(
  data: Data | readonly Data[],
  options: CovariateOptions = {},
): Covariates {
  checkOptions(options, ["times", "order", "timeUnit", "dateOrder"]);
  const order = checkChoice("order", options.order ?? "linear", ["linear", "constant"]);
  const tables = tablesOf(data);
  const axis = timesOf(tables, options);
  const timeName = axis.column.name;
  const variables = tables.flatMap((table) => {
    const times = findColumn(table, timeName);
    if (times && times !== axis.column) checkSameTimes(axis, times, options);
    return table.filter((column) => column !== times);
  });
  checkShape([axis.column, ...variables]);
  const columns = readVariables(axis, variables, "Correct the value, or remove the column.");
  if (columns.names.length === 0) {
    throw new PompError(`the table has no numeric column beside the times in "${timeName}"`);
  }
  for (const column of variables.filter(({ name }) => columns.names.includes(name))) {
    const i = findCell(column.cells, isMissing);
    if (i < 0) continue;
    throw new PompError(`a covariate is missing in ${placeOf(column, i)}`, {
      details: [`time: ${describe(axis.column.cells[i])}`],
      hint: "Fill in the value, or remove the row so that the table interpolates across it.",
    });
  }
  return { timeName, times: axis.times, calendar: axis.calendar, columns, order };
}

/** The same covariates with their times on a model's calendar. */
export function alignCovariates(covar: Covariates, calendar: Calendar | null): Covariates {
  const own = covar.calendar;
  if (own === calendar) return covar;
  if (own && calendar) {
    return {
      ...covar,
      calendar,
      times: covar.times.map((t) => fromMillis(toMillis(t, own), calendar)),
    };
  }
  const [dated, numbered] = own ? ["covariates", "data"] : ["data", "covariates"];
  throw new PompError(
    `the times of the ${dated} are dates, but those of the ${numbered} are numbers`,
    {
      details: [`first time of the covariates: ${formatTime(covar.times[0], own)}`],
      hint: "Give both as dates, or both as numbers.",
    },
  );
}

/** The last row whose time is at most `t`; the first row if there is none. */
export function rowAt(times: Float64Array, t: number): number {
  let low = 0;
  let high = times.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (times[middle] <= t) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Whether `t`, in `row`, falls short of a jump only by rounding, as the start of a step may. */
function reachesJump({ times, order }: Covariates, row: number, t: number): boolean {
  if (row + 1 >= times.length || times[row + 1] - t > timeSlack(t)) return false;
  return order === "constant" || times[row + 2] === times[row + 1];
}

/**
 * Writes each covariate's value at `t` to `out`. At a repeated time the later row applies. Beyond
 * either end a linear table continues its outermost segment, unless that is a jump.
 */
export function lookup(covar: Covariates, t: number, out: Float64Array): void {
  const { times } = covar;
  const { values } = covar.columns;
  const row = rowAt(times, t);
  if (reachesJump(covar, row, t)) return lookup(covar, times[row + 1], out);
  const other = row + 1 < times.length ? row + 1 : Math.max(row - 1, 0);
  const span = times[other] - times[row];
  const share = covar.order === "linear" && span !== 0 ? (t - times[row]) / span : 0;
  for (let j = 0; j < values.length; j++) {
    const column = values[j];
    out[j] = column[row] + share * (column[other] - column[row]);
  }
}
