// A covariate cannot be missing, so a group that lacks a row is interpolated across it, exactly as
// if the group had a table of its own.
import { PompError } from "../../base/errors";
import { formatTime } from "../calendar";
import { lookup } from "../covariates";
import type { Covariates } from "../types";
import { describeElement } from "./by-columns";
import type { TimeColumn } from "./time-column";
import type { TableVariable } from "./variables";

function interpolate(
  times: Float64Array,
  present: readonly number[],
  series: readonly Float64Array[],
  order: Covariates["order"],
): void {
  const kept = (values: Float64Array): Float64Array => Float64Array.from(present, (k) => values[k]);
  const columns = { names: [], values: series.map(kept) };
  const own = { timeName: "", times: kept(times), calendar: null, columns, order };
  const found = new Float64Array(series.length);
  times.forEach((t, k) => {
    if (!Number.isNaN(series[0][k])) return;
    lookup(own, t, found);
    series.forEach((values, j) => (values[k] = found[j]));
  });
}

/** Fills in the series that were just read from a long table. Gives a warning if it extrapolates. */
export function fillAbsentRows(
  { times, calendar, long }: TimeColumn,
  variables: readonly TableVariable[],
  order: Covariates["order"],
): string | undefined {
  let warning: string | undefined;
  long?.rows.forEach((rows, element) => {
    if (!rows.includes(-1)) return;
    const group = describeElement(long.by, element);
    const present = [...rows.keys()].filter((k) => rows[k] >= 0);
    if (present.length === 0) {
      throw new PompError(`the table has no row for ${group}`, {
        hint: "A covariate cannot be missing, so every pair of labels needs at least one row.",
      });
    }
    const series = variables.flatMap((variable) => {
      const width = variable.series.length / long.rows.length;
      return variable.series.slice(element * width, (element + 1) * width);
    });
    interpolate(times, present, series, order);
    const [first, last] = [present[0], present[present.length - 1]];
    if (first === 0 && (last === times.length - 1 || order === "constant")) return;
    const span = (from: number, to: number): string =>
      `from ${formatTime(times[from], calendar)} to ${formatTime(times[to], calendar)}`;
    warning ??= `The table runs ${span(0, times.length - 1)}, but the rows for ${group} only ${span(first, last)}, so the rest of its values are extrapolated. Add rows at the ends to set them.`;
  });
  return warning;
}
