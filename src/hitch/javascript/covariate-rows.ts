import { lookup } from "../../model/covariates";
import type { Covariates } from "../../model/types";
import type { Schedule } from "../schedule";

/** The most values that are tabulated for one timeline: 8 MB. */
const MOST_VALUES = 2 ** 20;

const tables = new WeakMap<Schedule, Float64Array | null>();

/**
 * The covariates as one simulation meets them: for each interval, a row for each step and then one
 * for its end. Null if there would be too many.
 */
export function covariateRows(covar: Covariates, schedule: Schedule): Float64Array | null {
  const known = tables.get(schedule);
  if (known !== undefined) return known;
  const { times, steps, counts, dts, bases, offsets } = schedule;
  const row = new Float64Array(covar.columns.names.length);
  const size = (steps + times.length) * row.length;
  const table = size <= MOST_VALUES ? new Float64Array(size) : null;
  for (let k = 0, at = 0; table && k < times.length; k++) {
    for (let s = 0; s <= counts[k]; s++, at += row.length) {
      lookup(covar, s < counts[k] ? bases[k] + (offsets[k] + s) * dts[k] : times[k], row);
      table.set(row, at);
    }
  }
  tables.set(schedule, table);
  return table;
}
