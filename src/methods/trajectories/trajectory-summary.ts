import { zipRecord } from "../../model/columns";
import { summariseSeries } from "../../model/series-summary";
import { sumOf } from "../../numeric/moments";
import type { TrajectoryFit, TrajectoryOutcome } from "./trajectory";

/** One state, over the times of a trajectory. */
export interface StateSummary {
  readonly mean: number;
  readonly min: number;
  readonly max: number;
  readonly last: number;
}

export interface TrajectorySummary {
  readonly coef: Record<string, number>;
  readonly states: Record<string, StateSummary>;
  /** The log likelihood of the data; NaN if there is none, for the reason that `logLik()` gives. */
  readonly logLik: number;
}

export function logLikOrNaN({ condLogLik }: TrajectoryFit): number {
  return "headline" in condLogLik ? NaN : sumOf(condLogLik);
}

export function summariseTrajectory(outcome: TrajectoryOutcome): TrajectorySummary {
  const { states, params } = outcome.model;
  const described = states.values.map((series) => {
    const { mean, min, max } = summariseSeries(series);
    return { mean, min, max, last: series[series.length - 1] };
  });
  return {
    coef: { ...params },
    states: zipRecord(states.names, described),
    logLik: logLikOrNaN(outcome),
  };
}
