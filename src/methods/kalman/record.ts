import { PompError } from "../../base/errors";
import { checkMemory } from "../../base/limits";
import { counted } from "../../base/text";
import type { Columns, Model } from "../../model/types";

/** What every Kalman filter finds, with an entry for each time. */
export interface KalmanRecord {
  readonly condLogLik: Float64Array;
  /** The states, given the rows before. */
  readonly predMean: Columns;
  readonly predVar: Columns;
  /** The states, given this row as well. */
  readonly filterMean: Columns;
  readonly filterVar: Columns;
  /** The observables, given the rows before. */
  readonly forecastMean: Columns;
  readonly forecastVar: Columns;
}

export function requireData({ obs }: Model): void {
  if (obs.names.length > 0) return;
  throw new PompError("the model has no data to filter", {
    hint: "Give pomp() a table with observations, or call simulate() first.",
  });
}

export function emptyColumns(names: readonly string[], length: number): Columns {
  return { names, values: names.map(() => new Float64Array(length)) };
}

/** A record to be filled in. */
export function newRecord({ obs, times }: Model, states: readonly string[]): KalmanRecord {
  const columns = (names: readonly string[]): Columns => emptyColumns(names, times.length);
  const width = 4 * states.length + 2 * obs.names.length;
  checkMemory(`the moments at ${counted(times.length, "time")}`, 8 * width * times.length);
  return {
    condLogLik: new Float64Array(times.length),
    predMean: columns(states),
    predVar: columns(states),
    filterMean: columns(states),
    filterVar: columns(states),
    forecastMean: columns(obs.names),
    forecastVar: columns(obs.names),
  };
}

/** Writes the entry of each column at time `k`. */
export function writeAtTime({ values }: Columns, k: number, valueOf: (j: number) => number): void {
  values.forEach((column, j) => (column[k] = valueOf(j)));
}
