import { PompError } from "../base/errors";
import { timeSlack, timeTolerance } from "../numeric/time-slack";
import { formatTime, fromMillis, toMillis } from "./calendar";
import type { Calendar, Covariates } from "./types";

/** The same covariates with their times on a model's calendar. */
export function alignCovariates(covar: Covariates, calendar: Calendar | null): Covariates {
  const own = covar.calendar;
  if (own === calendar) return covar;
  if (own && calendar) {
    if ((own.assumesIso && calendar.weeks) || (calendar.assumesIso && own.weeks)) {
      const [told, untold] = own.weeks ? ["covariates", "data"] : ["data", "covariates"];
      throw new PompError(
        `the ${told} are in MMWR weeks, but the weeks of the ${untold} have no rule`,
        {
          hint: `The two rules can be six days apart. Give the ${untold} the option weeks too, as "mmwr" or "iso".`,
        },
      );
    }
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

/** How far short of a jump `t` may fall and still meet it. A table of steps may have rounded times. */
export function jumpSlack(order: Covariates["order"], t: number): number {
  return timeSlack(t) + (order === "constant" ? timeTolerance(t) : 0);
}

/** Whether `t`, in `row`, falls short of a jump only by rounding, as the start of a step may. */
function reachesJump({ times, order }: Covariates, row: number, t: number): boolean {
  if (row + 1 >= times.length || times[row + 1] - t > jumpSlack(order, t)) return false;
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
