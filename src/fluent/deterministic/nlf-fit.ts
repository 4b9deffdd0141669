import { PANEL_OPTIONS, type PanelOptions } from "../../charts/drawing/variables";
import { filterChart } from "../../charts/filters/pfilter";
import type { View } from "../../charts/view";
import { summariseErrors, type ErrorSummary } from "../../methods/kalman/residuals";
import type { NlfFitOutcome } from "../../methods/matching/nlf";
import { joinColumns, prefixed } from "../../model/columns";
import type { Chart } from "../../notebook/chart";
import { sumOf } from "../../numeric/moments";
import type { Row } from "../core/base";
import { chartOf } from "../core/chart";
import { registerKind } from "../core/kinds";
import { rowsOverTime } from "../core/rows";
import { errorsTable } from "../kalman/errors-table";
import { MatchResult } from "../matching/match-result";
import { Verbs } from "../verbs";

export interface NlfSummary {
  readonly coef: Record<string, number>;
  /** The log quasi-likelihood, on the scale of `transformData`. */
  readonly logLik: number;
  /** Each observable's standardised forecast errors. */
  readonly errors: Record<string, ErrorSummary>;
}

/** The forecasts of the data at the estimates. Users see it only through the result of `nlf`. */
class NlfFit extends Verbs<unknown, NlfFitOutcome> {
  toRows(): Row[] {
    const { model, data, forecastMean } = this.outcome;
    return rowsOverTime(model, joinColumns(data, prefixed("forecastMean", forecastMean)));
  }

  summary(): NlfSummary {
    const { model, condLogLik } = this.outcome;
    return {
      coef: { ...model.params },
      logLik: sumOf(condLogLik),
      errors: summariseErrors(this.outcome),
    };
  }

  plot(options: PanelOptions = {}): Chart {
    const { model, data, transformed } = this.outcome;
    const heading = { notes: transformed ? ["Values are on the scale of transformData."] : [] };
    const { values } = this.outcome.forecastMean;
    const condLogLik = this.outcome.condLogLik.map((term, k) =>
      Number.isNaN(values[0][k]) ? NaN : term,
    );
    const shown = { ...this.outcome, condLogLik, model: { ...model, obs: data } };
    return chartOf(options, PANEL_OPTIONS, () => filterChart(shown, options, heading));
  }

  protected view(): View {
    return { title: "Nonlinear forecasts", tables: [errorsTable(this.summary().errors)] };
  }
}

registerKind("nlfFit", NlfFit);
registerKind("nlf", MatchResult);
