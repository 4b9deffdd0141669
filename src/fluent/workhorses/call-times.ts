import { invalid, isList, isRecord } from "../../base/check";
import { PompError } from "../../base/errors";
import { indexOfName } from "../../base/suggest";
import { counted } from "../../base/text";
import { expandRecord } from "../../model/arrays/values";
import { formatTime, toTime, type Time } from "../../model/calendar";
import { zipRecord } from "../../model/columns";
import { checkTimes } from "../../model/retime";
import type { Columns, Model } from "../../model/types";

/** The times of one call of a public workhorse, and what goes with each. */
export class CallTimes {
  readonly times: Float64Array;
  /** One time was given, so the results have no entry for each time. */
  private readonly single: boolean;

  constructor(
    private readonly model: Model,
    given: unknown,
  ) {
    this.single = given !== undefined && !isList(given);
    if (this.single) this.times = Float64Array.of(toTime("times", given as Time, model.calendar));
    else this.times = given === undefined ? model.times : checkTimes("times", given, model);
  }

  each<T>(make: (t: number, k: number) => T): T | T[] {
    return this.single ? make(this.times[0], 0) : Array.from(this.times, make);
  }

  /** An option's value at each time; without one, the rows of the model's own columns. */
  values(name: "x" | "y", given: unknown, own: Columns): unknown[] {
    const { length } = this.times;
    if (given === undefined) return this.rows(name, own);
    if (this.single || !isList(given)) return Array.from({ length }, () => given);
    if (given.length === length) return Array.from(given);
    throw new PompError(
      `${name} has ${counted(given.length, "entry", "entries")}, but times has ${length}`,
      {
        hint: `With an array of times, ${name} has an entry for each. Give one time as a number, not in an array.`,
      },
    );
  }

  private rows(name: string, { names, values }: Columns): unknown[] {
    const { times, calendar } = this.model;
    let row = -1;
    return Array.from(this.times, (t) => {
      if (names.length === 0) return {};
      // A repeated time takes the model's rows at that time in turn.
      const later = times.indexOf(t, row + 1);
      row = later >= 0 ? later : times.lastIndexOf(t);
      if (row >= 0)
        return zipRecord(
          names,
          values.map((series) => series[row]),
        );
      throw new PompError(`the model has no row at time ${formatTime(t, calendar)}`, {
        hint: `Give ${name}.`,
      });
    });
  }
}

/** One row of observations in the order of `obs`. Those left out are missing. */
export function observationVector(y: unknown, obs: readonly string[]): Float64Array {
  if (!isRecord(y)) throw invalid("y", "an object such as { cases: 3 }", y);
  const vector = new Float64Array(obs.length).fill(NaN);
  for (const [name, value] of Object.entries(expandRecord("y", y, obs))) {
    if (value != null && typeof value !== "number")
      throw invalid(`"${name}" in y`, "a number", value);
    vector[indexOfName("observable", name, obs)] = value ?? NaN;
  }
  return vector;
}
