import { checkNumber } from "../../base/check";
import { inVerb } from "../../base/errors";
import { PANEL_OPTIONS } from "../../charts/drawing/variables";
import type { SimulationsOptions } from "../../charts/simulation/simulate";
import type { View } from "../../charts/view";
import {
  forecastMeans,
  forecastQuantiles,
  type ForecastOutcome,
} from "../../methods/simulation/forecast";
import type { SimulationsOutcome } from "../../methods/simulation/simulate";
import { readColumns, zipRecord, type Variable } from "../../model/columns";
import { withTimes } from "../../model/retime";
import type { Chart } from "../../notebook/chart";
import { presented } from "../../notebook/displayable";
import type { Row } from "../core/base";
import { chartOf } from "../core/chart";
import { registerKind, wrap } from "../core/kinds";
import { rowsOverTime } from "../core/rows";
import type { Simulations } from "../simulation/simulations";
import { Verbs } from "../verbs";
import {
  drawForecast,
  forecastView,
  STATISTICS,
  statisticsOf,
  type ForecastBands,
  type ForecastSummary,
} from "./forecast-summary";

/**
 * The observables and the states after the data, given all of them. `time()`, `obs()` and the verbs
 * are still those of the model that was filtered.
 *
 * @example
 * const ahead = flu.window({ end: 14 }).pfilter({ Np: 500, seed: 1 }).forecast({ horizon: 7, seed: 2 });
 * [ahead.times, ahead.mean("cases"), ahead.summary().variables.I.q975];
 */
export class ForecastResult<Known = unknown> extends Verbs<Known, ForecastOutcome> {
  /** The times of the forecast. */
  get times(): number[] {
    return Array.from(this.outcome.times);
  }

  /**
   * The mean at each of `times`, of one observable or state, or of several.
   *
   * @example
   * flu.pfilter({ Np: 200, seed: 1 }).forecast({ horizon: 3, seed: 2 }).mean("cases");
   */
  mean(variable: Variable): number[];
  mean(variables?: readonly Variable[]): Record<string, number[]>;
  mean(which?: Variable | readonly Variable[]): number[] | Record<string, number[]> {
    return inVerb("mean", () => readColumns("variable", forecastMeans(this.outcome), which));
  }

  /**
   * The quantile `prob` at each of `times`.
   *
   * @example
   * flu.pfilter({ Np: 200, seed: 1 }).forecast({ horizon: 3, seed: 2 }).quantile(0.9, "cases");
   */
  quantile(prob: number, variable: Variable): number[];
  quantile(prob: number, variables?: readonly Variable[]): Record<string, number[]>;
  quantile(
    prob: number,
    which?: Variable | readonly Variable[],
  ): number[] | Record<string, number[]> {
    return inVerb("quantile", () =>
      readColumns(
        "variable",
        forecastQuantiles(this.outcome, checkNumber("prob", prob, 0, 1)),
        which,
      ),
    );
  }

  /**
   * The `nsim` simulated futures, for a question about whole paths, such as a total or a peak.
   *
   * @example
   * const futures = flu.pfilter({ Np: 200, seed: 1 }).forecast({ horizon: 7, nsim: 100, seed: 2 }).simulations();
   * [...futures].map((future) => Math.max(...future.obs("cases")));
   */
  simulations(): Simulations<Known> {
    const { model, times, nsim, obs, states, sets, seed, warnings } = this.outcome;
    const simulated: SimulationsOutcome = {
      kind: "simulate",
      title: "Forecast",
      model: withTimes(model, times, model.t0),
      ...(sets ? { sets, nsim: 1 } : { sets: [model.params], nsim }),
      ...{ obs, states, options: {}, seed, warnings },
    };
    return wrap(simulated);
  }

  /** One row for each variable and time, with the mean, the sd and the quantiles of the bands. */
  toRows(): Row[] {
    const { model, times } = this.outcome;
    const tables = statisticsOf(this.outcome);
    return tables[0].names.flatMap((variable, j) => {
      const values = tables.map((table) => table.values[j]);
      return rowsOverTime({ ...model, times }, { names: STATISTICS, values }, { variable });
    });
  }

  /** Each variable's mean, sd and quantiles, at every time of the forecast. */
  summary(): ForecastSummary {
    const { outcome } = this;
    const tables = statisticsOf(outcome);
    const bandsOf = (j: number): unknown =>
      zipRecord(
        STATISTICS,
        tables.map(({ values }) => Array.from(values[j])),
      );
    const { names } = tables[0];
    const variables = zipRecord(
      names,
      names.map((_, j) => bandsOf(j) as ForecastBands),
    );
    const summary = { times: this.times, nsim: outcome.nsim, variables };
    return presented(summary, () => forecastView(outcome, summary));
  }

  /** The data, then the forecast's median and central 50% and 95%; `states: true` adds the states. */
  plot(options: SimulationsOptions = {}): Chart {
    return chartOf(options, [...PANEL_OPTIONS, "states"], () =>
      drawForecast(this.outcome, options),
    );
  }

  protected view(): View {
    return {
      ...forecastView(this.outcome, this.summary()),
      chart: () => drawForecast(this.outcome, {}),
    };
  }
}

registerKind("forecast", ForecastResult);
