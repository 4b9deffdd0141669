import { joinColumns } from "../../../model/columns";
import type { Columns } from "../../../model/types";
import { mean, variance } from "../../../numeric/moments";
import { quantiles } from "../../../numeric/quantile";
import { normalQuantile } from "../../../numeric/special";
import type { SeriesSet } from "../simulate";
import type { ForecastOutcome } from "./forecast";

/** A statistic of each variable at each time of a forecast, from the futures' values there. */
function across(
  { obs, states, times, nsim }: ForecastOutcome,
  of: (draws: Float64Array) => number,
): Columns {
  const draws = new Float64Array(nsim);
  const columnsOf = ({ names, values }: SeriesSet): Columns => ({
    names,
    values: names.map((_, j) =>
      times.map((_, k) => {
        for (let i = 0; i < nsim; i++) draws[i] = values[(i * names.length + j) * times.length + k];
        return of(draws);
      }),
    ),
  });
  return joinColumns(columnsOf(obs), columnsOf(states));
}

/** The observables' means, then the states'. */
export function forecastMeans(outcome: ForecastOutcome): Columns {
  return outcome.exact?.mean ?? across(outcome, mean);
}

export function forecastSds(outcome: ForecastOutcome): Columns {
  const { names, values } = outcome.exact?.variance ?? across(outcome, variance);
  return { names, values: values.map((series) => series.map(Math.sqrt)) };
}

export function forecastQuantiles(outcome: ForecastOutcome, prob: number): Columns {
  const { exact } = outcome;
  if (!exact) return across(outcome, (draws) => quantiles(draws, [prob])[0]);
  const z = normalQuantile(prob);
  const at = (variance: number, centre: number): number =>
    centre + (variance > 0 ? z * Math.sqrt(variance) : 0);
  const values = exact.variance.values.map((series, j) =>
    series.map((v, k) => at(v, exact.mean.values[j][k])),
  );
  return { names: exact.mean.names, values };
}
