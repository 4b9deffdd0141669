import {
  checkBoolean,
  checkCount,
  checkFunction,
  checkNumber,
  checkNumbers,
  invalid,
  isRecord,
} from "../../../base/check";
import { PompError } from "../../../base/errors";
import { checkMemory } from "../../../base/limits";
import { indexOfName } from "../../../base/suggest";
import { counted, formatNumber } from "../../../base/text";
import { formatTime, toTime } from "../../../model/calendar";
import type { Time } from "../../../model/calendar";
import { oddInterval, usualInterval } from "../../../model/spacing";
import type { Model } from "../../../model/types";

export type Transform = (x: number) => number;

export interface NlfOptions {
  /** How many observations back each predictor lies. The least is how far ahead it forecasts. */
  lags?: number | readonly number[];
  /** The number of radial basis functions for each lag of each observable. Default: 4. */
  nrbf?: number;
  /** The simulated series starts at this time, by when the start should be forgotten. */
  ti?: Time;
  /** It ends at this time, which should give at least 30 values for each coefficient. */
  tf?: Time;
  /** Applied to data and simulations, to make forecast errors normal: one function, or one by observable. */
  transformData?: Transform | Readonly<Record<string, Transform>>;
  /** The period of any seasonal forcing. */
  period?: number;
  /** With a period: whether every coefficient varies with the season (the default), or only the intercept. */
  tensor?: boolean;
}

/** The shape of the autoregression. */
export interface Design {
  readonly lags: readonly number[];
  readonly nrbf: number;
  /** Undefined if there are no seasons. */
  readonly period: number | undefined;
  readonly tensor: boolean;
}

export function readDesign({ lags, nrbf = 4, period, tensor = true }: NlfOptions): Design {
  if (lags === undefined) {
    throw new PompError("lags is needed", {
      hint: "To predict from the last two values, give lags: [1, 2].",
    });
  }
  const list = checkNumbers("lags", lags).map((lag) => checkCount("each lag", lag));
  if (list.length === 0 || new Set(list).size < list.length) {
    throw invalid("lags", "one or more different lags", lags);
  }
  // As in R pomp, a period that is missing or not above 0 means that there is none.
  const seasonal = period != null && !Number.isNaN(period) && checkNumber("period", period) > 0;
  return {
    lags: list,
    nrbf: checkCount("nrbf", nrbf, 2),
    period: seasonal ? period : undefined,
    tensor: checkBoolean("tensor", tensor),
  };
}

/** One transform for each of the data's observables. */
export function readTransforms({ obs }: Model, { transformData }: NlfOptions): Transform[] {
  const same: Transform = (x) => x;
  if (!isRecord(transformData)) {
    return obs.names.map(() => checkFunction("transformData", transformData ?? same));
  }
  const transforms = obs.names.map(() => same);
  for (const [name, transform] of Object.entries(transformData)) {
    const j = indexOfName("observable", name, obs.names);
    transforms[j] = checkFunction(`transformData.${name}`, transform as Transform);
  }
  return transforms;
}

/**
 * The times from `ti` to `tf` that continue the data's, so that both meet the same seasons. One
 * more comes first, which empties the accumulators and is then dropped.
 */
export function simulationTimes(
  model: Model,
  options: NlfOptions,
  bytesEach: number,
): Float64Array {
  const { times, calendar } = model;
  const odd = oddInterval(times);
  if (odd) {
    const [from, to] = [odd.from, odd.to].map((t) => formatTime(t, calendar));
    throw new PompError("nonlinear forecasting needs equally spaced times", {
      details: [`the interval from ${from} to ${to} is not the usual ${formatNumber(odd.usual)}`],
      hint: "Fill any gap with rows of missing values.",
    });
  }
  if (options.ti === undefined || options.tf === undefined) {
    throw new PompError("ti and tf are needed", {
      hint: "The model is simulated from ti, after its transients, to tf, a few thousand observations later.",
    });
  }
  const [ti, tf] = [toTime("ti", options.ti, calendar), toTime("tf", options.tf, calendar)];
  if (ti < model.t0 || tf <= ti) {
    const [t0, from, to] = [model.t0, ti, tf].map((t) => formatTime(t, calendar));
    throw new PompError(`t0 (${t0}), ti (${from}) and tf (${to}) must come in that order`);
  }
  const interval = usualInterval(times);
  const position = (t: number): number => (t - times[0]) / interval;
  const first = Math.max(Math.ceil(position(ti) - 1e-6) - 1, Math.ceil(position(model.t0) - 1e-6));
  const length = Math.max(1, Math.floor(position(tf) + 1e-6) - first + 1);
  checkMemory(`a simulation of ${counted(length, "time")}`, length * bytesEach);
  return Float64Array.from({ length }, (_, k) =>
    Math.max(model.t0, times[0] + (first + k) * interval),
  );
}
