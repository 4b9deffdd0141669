import { PompError, inVerb } from "../../base/errors";
import { counted } from "../../base/text";
import { trajectoryChart } from "../../charts/trajectories/trajectory";
import { PANEL_OPTIONS } from "../../charts/drawing/variables";
import type { PanelOptions } from "../../charts/drawing/variables";
import type { Spec, View } from "../../charts/view";
import type { TrajectoryFit, TrajectoryOutcome } from "../../methods/trajectories/trajectory";
import { joinColumns, prefixed, readColumns, zipRecord } from "../../model/columns";
import type { Variable } from "../../model/columns";
import type { Chart } from "../../notebook/chart";
import { presented } from "../../notebook/displayable";
import { sumOf } from "../../numeric/moments";
import type { Row } from "../core/base";
import { chartOf } from "../core/chart";
import { registerKind } from "../core/kinds";
import { rowsOverTime } from "../core/rows";
import { tableOf } from "../core/tables";
import { formatLogLik } from "../filters/describe";
import { MatchResult } from "../matching/match-result";
import { summariseSeries, timeSpan } from "../model/describe";
import { Verbs } from "../verbs";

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

export function trajectoryRows({ model, fitted }: TrajectoryOutcome, leading?: Row): Row[] {
  const columns = [model.obs, model.states, prefixed("fitted", fitted)].reduce(joinColumns);
  return rowsOverTime(model, columns, leading);
}

function terms({ condLogLik }: TrajectoryFit, verb: string): Float64Array {
  if ("headline" in condLogLik) throw new PompError(condLogLik.headline, { ...condLogLik, verb });
  return condLogLik;
}

function draw({ model, fitted }: TrajectoryOutcome, options: PanelOptions): Spec {
  return trajectoryChart(model, [{ states: model.states, fitted }], options);
}

/**
 * A model that holds the trajectory of its skeleton as its `states()`.
 *
 * @example
 * const skeleton = map(({ N, r }) => ({ N: r * N * Math.exp(-N) }));
 * pomp({ time: [1, 2, 3] }).trajectory({ skeleton, params: { r: 10, N_0: 1 } }).summary().states.N.max;
 */
export class TrajectoryResult<Known = unknown> extends Verbs<Known, TrajectoryOutcome> {
  /** The log likelihood of the data, if the states were exactly these. */
  logLik(): number {
    return sumOf(terms(this.outcome, "logLik"));
  }

  /** The terms of `logLik()`, one for each observation. */
  condLogLik(): number[] {
    return Array.from(terms(this.outcome, "condLogLik"));
  }

  /**
   * Each observable's mean along the trajectory, by `measure` or `emeasure`.
   *
   * @example
   * const skeleton = map(({ S, I }) => ({ S: S - 0.002 * S * I, I: 0.6 * I + 0.002 * S * I, C: 0.002 * S * I }));
   * flu.trajectory({ skeleton }).fitted("cases");
   */
  fitted(observable: Variable): number[];
  fitted(observables?: readonly Variable[]): Record<string, number[]>;
  fitted(which?: Variable | readonly Variable[]): number[] | Record<string, number[]> {
    return inVerb("fitted", () => {
      const { fitted } = this.outcome;
      if (fitted.names.length > 0) return readColumns("observable", fitted, which);
      throw new PompError("there are no means along this trajectory", {
        hint: "The model needs measure or emeasure. If it has one, .emeasure() shows why that failed.",
      });
    });
  }

  /** One row for each time: the data, the states, and means such as `fitted.cases`. */
  toRows(): Row[] {
    return trajectoryRows(this.outcome);
  }

  /** Each state's range and last value, and the log likelihood. */
  summary(): TrajectorySummary {
    const { states, params } = this.outcome.model;
    const described = states.values.map((series) => {
      const { mean, min, max } = summariseSeries(series);
      return { mean, min, max, last: series[series.length - 1] };
    });
    const summary = {
      coef: { ...params },
      states: zipRecord(states.names, described),
      logLik: logLikOrNaN(this.outcome),
    };
    return presented(summary, () => this.summaryView());
  }

  /** The data over their means, then a panel for each state. */
  plot(options: PanelOptions = {}): Chart {
    return chartOf(options, PANEL_OPTIONS, () => draw(this.outcome, options));
  }

  protected view(): View {
    return { ...this.summaryView(), chart: () => draw(this.outcome, {}) };
  }

  private summaryView(): View {
    const { model } = this.outcome;
    const { states, logLik } = this.summary();
    const fit = Number.isNaN(logLik) ? "" : `: log likelihood ${formatLogLik(logLik)}`;
    return {
      title: `Trajectory at ${counted(model.times.length, "time")}, ${timeSpan(model)}${fit}`,
      tables: [tableOf("state", states, ["mean", "min", "max", "last"])],
    };
  }
}

registerKind("trajectory", TrajectoryResult);
registerKind("trajMatch", MatchResult);
