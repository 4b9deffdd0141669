import { PompError } from "../../../base/errors";
import type { Columns } from "../../../model/types";
import { LeastSquares } from "../../../numeric/least-squares";
import { dot, subtractMultiple } from "../../../numeric/linalg";
import { fillTerms, seasonsAt, termCount } from "./basis";
import type { Range } from "./basis";
import type { Design } from "./settings";

/** Forecasts of the data by a regression that was fitted to a simulation. */
export interface Forecasts {
  /** A column for each observable; NaN where a lagged value is missing or precedes the data. */
  readonly means: Float64Array[];
  /** The covariance of the errors in the simulation, row after row. */
  readonly covariance: Float64Array;
}

function rangeOf(values: Float64Array, name: string): Range {
  const low = values.reduce((a, b) => Math.min(a, b));
  const width = values.reduce((a, b) => Math.max(a, b)) - low;
  if (width > 0) return { low, width };
  throw new PompError(`the simulated "${name}" is constant from ti to tf`, {
    hint: "Nonlinear forecasting suits a model that goes on fluctuating, not one that dies out.",
  });
}

/** Prepares to forecast `data`, which lie at `dataTimes`, from any simulation at `times`. */
export function forecaster(
  design: Design,
  data: Columns,
  dataTimes: Float64Array,
  times: Float64Array,
): (simulated: readonly Float64Array[]) => Forecasts {
  const reach = Math.max(...design.lags);
  const terms = termCount(design, data.names.length);
  const [seasons, dataSeasons] = [times, dataTimes].map((t) =>
    seasonsAt(design, t.subarray(reach)),
  );
  const rows = times.length - reach;
  const regression = new LeastSquares(rows, terms);
  const dataTerms = Array.from({ length: terms }, () => new Float64Array(dataTimes.length - reach));
  const coefficients = new Float64Array(terms);

  function forecast(values: Float64Array): Float64Array {
    regression.solve(values.slice(reach), coefficients, 0);
    const means = new Float64Array(dataTimes.length).fill(NaN, 0, reach);
    dataTerms.forEach((term, b) => subtractMultiple(means.subarray(reach), -coefficients[b], term));
    return means;
  }

  return (simulated) => {
    const ranges = simulated.map((values, j) => rangeOf(values, data.names[j]));
    fillTerms(design, simulated, [ranges, seasons], regression.columns);
    fillTerms(design, data.values, [ranges, dataSeasons], dataTerms);
    regression.factor();
    const errors = simulated.map((values) => values.slice(reach));
    for (const values of errors) regression.removeFit(values);
    const covariances = errors.flatMap((a) => errors.map((b) => dot(a, b) / (rows - 1)));
    return { means: simulated.map(forecast), covariance: Float64Array.from(covariances) };
  };
}
