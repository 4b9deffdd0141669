import { counted, formatNumber } from "../../../base/text";
import { groupByArray, placesIn } from "../../../model/arrays/places";
import { formatTime } from "../../../model/calendar";
import type { Model } from "../../../model/types";

/** The elements of an array that a message lists. */
const MOST_VALUES = 6;

/** `day 3 (cases = 5)`: an observation, for a message. */
export function describeObservation(model: Model, k: number): string {
  const { timeName, times, calendar, obs } = model;
  const groups = groupByArray([...obs.names.keys()], (j) => obs.names[j], placesIn(model));
  const values = groups.map(({ name, isArray, items }) => {
    const first = items.slice(0, MOST_VALUES).map((j) => obs.values[j][k]);
    if (!isArray) return `${name} = ${first[0]}`;
    const more = items.length > MOST_VALUES ? ", …" : "";
    return `${name} = [${first.map((value) => formatNumber(value)).join(", ")}${more}]`;
  });
  const observed = values.length > 0 ? ` (${values.join(", ")})` : "";
  return `${timeName} ${formatTime(times[k], calendar)}${observed}`;
}

/** Where no particle could have given the data, for a warning; undefined if that never happened. */
export function describeFailure(model: Model, condLogLik: Float64Array): string | undefined {
  const first = condLogLik.indexOf(-Infinity);
  if (first < 0) return undefined;
  const later = condLogLik.filter((value) => value === -Infinity).length - 1;
  const more = later > 0 ? `, nor at ${counted(later, "later time")}` : "";
  return `no particle could have given the observation at ${describeObservation(model, first)}${more}`;
}

export const FAILURE_ADVICE =
  "Try other parameters, more particles, or a measurement model under which nothing is impossible.";
