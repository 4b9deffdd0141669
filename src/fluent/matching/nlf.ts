import { PANEL_OPTIONS, type PanelOptions } from "../../charts/drawing/variables";
import { filterChart } from "../../charts/filters/pfilter";
import type { View } from "../../charts/view";
import type { NlfFitOutcome } from "../../methods/matching/nlf";
import { summariseNlf, type NlfSummary } from "../../methods/matching/nlf-summary";
import { joinColumns, prefixed } from "../../model/columns";
import type { Chart } from "../../notebook/chart";
import { errorsTable } from "../kalman/describe";
import { registerKind } from "../outcomes";
import { compactView } from "../presenting/arrays";
import { chartOf } from "../presenting/chart";
import { rowsOverTime, type Row } from "../presenting/rows";
import { Verbs } from "../verbs";

/** The forecasts of the data at the estimates. Users see it only through the result of `nlf`. */
class NlfFit extends Verbs<unknown, NlfFitOutcome> {
  toRows(): Row[] {
    const { model, data, forecastMean } = this.outcome;
    return rowsOverTime(model, joinColumns(data, prefixed("forecastMean", forecastMean)));
  }

  summary(): NlfSummary {
    return summariseNlf(this.outcome);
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
    return compactView(this.outcome.model, {
      title: "Nonlinear forecasts",
      tables: [errorsTable(this.summary().errors)],
    });
  }
}

registerKind("nlfFit", NlfFit);
