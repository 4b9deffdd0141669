import { assignments, counted } from "../../../base/text";
import { formatTime } from "../../../model/calendar";
import type { Model } from "../../../model/types";

/** `day 3 (cases = 5)`: an observation, for a message. */
export function describeObservation({ timeName, times, calendar, obs }: Model, k: number): string {
  const values = obs.values.map((series) => series[k]);
  const observed = values.length > 0 ? ` (${assignments(obs.names, values)})` : "";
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
