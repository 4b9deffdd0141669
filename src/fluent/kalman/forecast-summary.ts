import { counted } from "../../base/text";
import { PROBABILITIES } from "../../charts/drawing/bands";
import { evenIndices } from "../../charts/drawing/thin";
import { simulationsChart, type SimulationsOptions } from "../../charts/simulation/simulate";
import type { Spec, View } from "../../charts/view";
import {
  forecastMeans,
  forecastQuantiles,
  forecastSds,
  type ForecastOutcome,
} from "../../methods/simulation/forecast";
import { formatTime } from "../../model/calendar";
import type { Columns } from "../../model/types";
import { timeSpan } from "../model/describe";

/** One variable's distribution, with an entry for each time of the forecast. */
export interface ForecastBands {
  readonly mean: number[];
  readonly sd: number[];
  /** The 2.5%, 25%, 50%, 75% and 97.5% quantiles. */
  readonly q025: number[];
  readonly q25: number[];
  readonly q50: number[];
  readonly q75: number[];
  readonly q975: number[];
}

export interface ForecastSummary {
  readonly times: number[];
  readonly nsim: number;
  /** The observables, then the states. */
  readonly variables: Record<string, ForecastBands>;
}

export const STATISTICS = ["mean", "sd", "q025", "q25", "q50", "q75", "q975"] as const;

/** Rows of the table that a forecast shows of itself. */
const MOST_ROWS = 12;

/** A table of every variable for each of `STATISTICS`. */
export function statisticsOf(outcome: ForecastOutcome): Columns[] {
  const quantiles = PROBABILITIES.map((prob) => forecastQuantiles(outcome, prob));
  return [forecastMeans(outcome), forecastSds(outcome), ...quantiles];
}

export function forecastView(outcome: ForecastOutcome, { variables }: ForecastSummary): View {
  const { model, times, nsim, obs, exact } = outcome;
  const shown = (obs.names.length > 0 ? obs.names : Object.keys(variables)).slice(0, MOST_ROWS / 2);
  const at = evenIndices(times.length, Math.floor(MOST_ROWS / shown.length));
  const fields = ["mean", "sd", "q025", "q50", "q975"] as const;
  const rows = shown.flatMap((name) =>
    at.map((k) => [
      name,
      formatTime(times[k], model.calendar),
      ...fields.map((field) => variables[name][field][k]),
    ]),
  );
  const cut = at.length < times.length || shown.length < obs.names.length;
  const doubt = outcome.sets
    ? "include the uncertainty of the estimated parameters"
    : "take the parameters as known";
  return {
    title: `Forecast of ${timeSpan({ ...model, times })}`,
    notes: [
      `The bands ${exact ? "are exact" : `come from ${counted(nsim, "simulation")}`}, and ${doubt}.`,
    ],
    tables: [
      {
        caption: cut ? "Some of the rows; toRows() has all" : undefined,
        columns: ["variable", model.timeName, ...fields],
        rows,
      },
    ],
  };
}

export function drawForecast(outcome: ForecastOutcome, options: SimulationsOptions): Spec {
  const { model, times, obs } = outcome;
  const bands = PROBABILITIES.map((prob) => forecastQuantiles(outcome, prob));
  const variables = bands[0].names.map((name, j) => ({
    name,
    state: j >= obs.names.length,
    runs: [],
    quantiles: bands.map(({ values }) => values[j]),
    data: model.obs.values[model.obs.names.indexOf(name)],
  }));
  return simulationsChart({ ...model, times, dataTimes: model.times, variables }, options);
}
