import { zipRecord } from "../../model/columns";
import type { Columns } from "../../model/types";
import { dot } from "../../numeric/linalg";
import { mean, variance } from "../../numeric/moments";

/**
 * One observable's one-step errors, each divided by its predicted standard deviation. Under the
 * model they have mean 0 and sd 1, and no autocorrelation.
 */
export interface ErrorSummary {
  /** How many observations were predicted. */
  readonly n: number;
  readonly mean: number;
  readonly sd: number;
  /** The correlation of each error with the next. */
  readonly acf1: number;
}

/** The data, and the distribution that was predicted for each value. */
export interface Predicted {
  readonly data: Columns;
  readonly forecastMean: Columns;
  readonly forecastVar: Columns;
}

export function summariseErrors({
  data,
  forecastMean,
  forecastVar,
}: Predicted): Record<string, ErrorSummary> {
  const summaries = data.values.map((series, j) => {
    const errors = series.map(
      (y, k) => (y - forecastMean.values[j][k]) / Math.sqrt(forecastVar.values[j][k]),
    );
    const present = errors.filter(Number.isFinite);
    const centre = mean(present);
    const centred = errors.map((error) => (Number.isFinite(error) ? error - centre : 0));
    const acf1 = dot(centred, centred, 1) / dot(centred, centred);
    return { n: present.length, mean: centre, sd: Math.sqrt(variance(present)), acf1 };
  });
  return zipRecord(data.names, summaries);
}
