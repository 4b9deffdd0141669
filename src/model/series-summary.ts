import { mean, variance } from "../numeric/moments";

/** One observable or state, over the times at which it is not missing. */
export interface SeriesSummary {
  readonly n: number;
  readonly missing: number;
  readonly mean: number;
  readonly sd: number;
  readonly min: number;
  readonly max: number;
}

export function summariseSeries(series: Float64Array): SeriesSummary {
  const present = series.filter((value) => !Number.isNaN(value));
  const n = present.length;
  const extreme = (pick: (a: number, b: number) => number): number =>
    n === 0 ? NaN : present.reduce((a, b) => pick(a, b));
  const sd = n < 2 ? NaN : Math.sqrt(variance(present));
  return {
    n,
    missing: series.length - n,
    mean: n === 0 ? NaN : mean(present),
    sd,
    min: extreme(Math.min),
    max: extreme(Math.max),
  };
}
