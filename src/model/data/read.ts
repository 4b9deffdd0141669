import { checkNames } from "../../base/check";
import { PompError } from "../../base/errors";
import { indexOfName } from "../../base/suggest";
import { formatTime, intervalBefore, type Time, toTime } from "../calendar";
import type { RawColumn } from "./cells";
import { columnsOf, type Data } from "./sources";
import {
  type DateOptions,
  findTimes,
  isTimeWord,
  readAlong,
  readVariables,
  type TimeColumn,
} from "./time-column";
import { timeWarning } from "./time-warning";
import type { Columns, Model } from "../types";

export type { ColumnNames, Data } from "./sources";

/** How a table becomes a model's times and observations. */
export interface DataOptions extends DateOptions {
  /** The name of the time column; by default `time` or `t`, else the first column if it is sorted. */
  readonly times?: string;
  /**
   * When the process starts; by default one observation interval before the first time. With dated
   * data it is a date, or a number of time units from the first date: -1 is one unit before it.
   */
  readonly t0?: Time;
  /** The columns that are observables; by default every other numeric one. */
  readonly obsnames?: string | readonly string[];
}

export const DATA_OPTIONS = ["times", "t0", "obsnames", "timeUnit", "dateOrder"] as const;

const MEND = "Correct the value, or write null if it is missing.";

function namedObservables(axis: TimeColumn, columns: RawColumn[], names: string[]): Columns {
  if (names.includes(axis.column.name)) {
    throw new PompError(`"${axis.column.name}" cannot be both the time and an observable`);
  }
  const others = columns.filter((column) => column !== axis.column);
  const known = others.map(({ name }) => name);
  const values = names.map((name) =>
    // Beside bare times, the names declare observables that have no data yet.
    others.length === 0
      ? new Float64Array(axis.times.length).fill(NaN)
      : readAlong(axis, others[indexOfName("column", name, known)], MEND),
  );
  return { names, values };
}

/** True for a column such as `day` that is named like a time and keeps pace with the dates. */
function countsDates({ times, calendar }: TimeColumn, name: string, values: Float64Array): boolean {
  if (!calendar || !isTimeWord(name)) return false;
  const known = [...values.keys()].filter((i) => !Number.isNaN(values[i]));
  const [first, last] = [known[0], known[known.length - 1]];
  const pace = (values[last] - values[first]) / (times[last] - times[first]);
  // The allowance is for months, whose lengths differ by up to a tenth.
  const keepsPace = (i: number, before: number): boolean => {
    const step = values[i] - values[before];
    return Math.abs(step - pace * (times[i] - times[before])) <= 0.11 * step;
  };
  return pace > 0 && known.every((i, k) => k === 0 || keepsPace(i, known[k - 1]));
}

function otherObservables(axis: TimeColumn, columns: RawColumn[]): Columns {
  const hint = `${MEND} To leave the column out, list the others in obsnames.`;
  const { names, values } = readVariables(axis, columns, hint);
  const kept = names.map((name, j) => !countsDates(axis, name, values[j]));
  return { names: names.filter((_, j) => kept[j]), values: values.filter((_, j) => kept[j]) };
}

function startTime({ times, calendar, dateOrder }: TimeColumn, given: Time | undefined): number {
  if (given === undefined) return intervalBefore(times, calendar);
  const t0 = toTime("t0", given, calendar, dateOrder);
  if (t0 <= times[0]) return t0;
  const counting = calendar && typeof given === "number";
  throw new PompError("t0 is after the first time", {
    details: [`t0: ${formatTime(t0, calendar)}`, `first time: ${formatTime(times[0], calendar)}`],
    hint: counting
      ? `With dated data a number counts ${calendar.unit}s from the first date: give 0 or less, or a date.`
      : "The process must start at or before the first observation.",
  });
}

/** Copies a user's table into times and observations. The caller checks for unknown options. */
export function readData(
  data: Data,
  options: DataOptions = {},
  warn?: (text: string) => void,
): Pick<Model, "timeName" | "times" | "t0" | "calendar" | "obs"> {
  const columns = columnsOf(data);
  const axis = findTimes(columns, options.times, options);
  const obs =
    options.obsnames === undefined
      ? otherObservables(axis, columns)
      : namedObservables(axis, columns, checkNames("obsnames", options.obsnames));
  const doubt = timeWarning(axis, columns, options.times !== undefined);
  if (doubt) warn?.(doubt);
  const { column, times, calendar } = axis;
  return { timeName: column.name, times, t0: startTime(axis, options.t0), calendar, obs };
}
