/* eslint-disable require-yield -- one long simulation cannot be shared among threads */
import { PompError } from "../../../base/errors";
import { counted, formatCount } from "../../../base/text";
import { covariateWarning } from "../../../hitch/schedule";
import { workhorses } from "../../../hitch/workhorses";
import { formatTime } from "../../../model/calendar";
import type { Columns, Model, Params } from "../../../model/types";
import { sumOf } from "../../../numeric/moments";
import { streamOf } from "../../../random/streams";
import type { Predicted } from "../../kalman/errors";
import { REDUNDANT, rowScorer } from "../../kalman/innovation";
import { matchMethod } from "../match";
import { objfunMethod } from "../objective";
import type { Criterion } from "../objective";
import { SIMULATED_CONTROL } from "../replicates";
import type { Outcome, Run } from "../../driver/method";
import { newBlock } from "../../driver/harness";
import { forecaster } from "./autoregression";
import { termCount } from "./basis";
import { readDesign, readTransforms, simulationTimes } from "./settings";
import type { NlfOptions, Transform } from "./settings";

/** How well the data are forecast, on the scale of `transformData`. */
export interface NlfFit extends Predicted {
  readonly transformed: boolean;
  /** 0 for a row that could not be forecast. */
  readonly condLogLik: Float64Array;
}

export interface NlfFitOutcome extends Outcome<NlfOptions>, NlfFit {
  readonly kind: "nlfFit";
}

function transformed(model: Model, transforms: Transform[], simulated: boolean): Float64Array[] {
  return model.obs.values.map((values, j) =>
    values.map((x, k) => {
      const value = Number.isNaN(x) ? x : transforms[j](x);
      if (Number.isFinite(value) || (Number.isNaN(x) && !simulated)) return value;
      const what = `the ${simulated ? "simulated" : "observed"} "${model.obs.names[j]}"`;
      const change = Object.is(value, x) ? "" : `, which transformData turns into ${value}`;
      throw new PompError(
        `${what} is ${x} at time ${formatTime(model.times[k], model.calendar)}${change}`,
        {
          hint: "Each observable must be simulated, and be finite after any transform. Math.log1p and Math.sqrt allow zeros.",
        },
      );
    }),
  );
}

function checkRoom(rows: number, terms: number, run: Run): void {
  const text = `from ti to tf there are ${counted(Math.max(0, rows), "value")} to fit ${counted(terms, "coefficient")}`;
  const hint = `Raise tf until there are ${formatCount(30 * terms)}, or use fewer lags or a smaller nrbf.`;
  if (rows <= 10 * terms) throw new PompError(text, { hint });
  if (rows < 30 * terms) run.warn(`The forecasts will be rough: ${text}. ${hint}`);
}

function checkForecastable({ values }: Columns, lags: readonly number[]): void {
  const known = (k: number): boolean => k >= 0 && values.every((y) => !Number.isNaN(y[k]));
  const usable = (y: number, k: number): boolean =>
    !Number.isNaN(y) && lags.every((lag) => known(k - lag));
  if (values.some((series) => series.some(usable))) return;
  throw new PompError("no observation has data at all its lags", {
    hint: "The model needs data, and lags that are shorter than the stretches between gaps.",
  });
}

function prepareFit(model: Model, options: NlfOptions, run: Run): (params: Params) => NlfFit {
  const design = readDesign(options);
  const { names } = model.obs;
  const transforms = readTransforms(model, options);
  const data = { names, values: transformed(model, transforms, false) };
  checkForecastable(data, design.lags);
  const terms = termCount(design, names.length);
  const all = simulationTimes(model, options, 8 * (terms + 4 * names.length + 16));
  const times = all.subarray(1);
  checkRoom(times.length - Math.max(...design.lags), terms, run);
  const horses = workhorses(model, { needs: ["rinit", "rprocess", "rmeasure"] });
  const timeline = horses.timeline(model.t0, all);
  [...horses.notes, ...covariateWarning(model, model.t0, all[all.length - 1])].forEach(run.warn);
  const forecast = forecaster(design, data, model.times, times);
  const series = new Float64Array(horses.layout.obs.length * all.length);
  const obs = {
    names,
    values: names.map((_, j) => series.subarray(j * all.length + 1, (j + 1) * all.length)),
  };

  return (params) => {
    const block = newBlock(horses.layout, params, 1);
    horses.simulate(block, timeline, series.fill(NaN), null, streamOf(run.seed, "nlf"));
    const { means, covariance } = forecast(transformed({ ...model, times, obs }, transforms, true));
    const score = rowScorer({ ...model, obs: data }, REDUNDANT, () => {
      throw new PompError("the simulated observables have linearly dependent forecast errors");
    });
    return {
      data,
      transformed: options.transformData !== undefined,
      forecastMean: { names, values: means },
      forecastVar: {
        names,
        values: names.map((_, j) => model.times.map(() => covariance[j * names.length + j])),
      },
      condLogLik: model.times.map(
        (_, k) => score(k, { mean: means.map((m) => m[k]), covariance }).logLik,
      ),
    };
  };
}

const quasiLikelihood: Criterion<NlfOptions> = {
  objfun: "nlfObjfun",
  match: "nlf",
  valueName: "negative log quasi-likelihood",
  control: SIMULATED_CONTROL,
  display: {
    verb: "nlfFit",
    options: ["lags", "nrbf", "ti", "tf", "transformData", "period", "tensor"],
    *plan(model, options, run) {
      return { kind: "nlfFit", model, ...prepareFit(model, options, run)(model.params) };
    },
  },
  prepare(model, options, run) {
    const fitAt = prepareFit(model, options, run);
    return function* (params) {
      return -sumOf(fitAt(params).condLogLik);
    };
  },
};

export const nlfObjfun = objfunMethod(quasiLikelihood);
export const nlf = matchMethod(quasiLikelihood);
