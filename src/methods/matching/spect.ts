import { checkChoice, checkCount, checkFunction, checkNames, invalid } from "../../base/check";
import { PompError } from "../../base/errors";
import { counted, formatCount, formatNumber, quoted } from "../../base/text";
import { expandNames } from "../../model/arrays/names";
import { formatTime } from "../../model/calendar";
import { selectColumns } from "../../model/columns";
import { UNEVENNESS } from "../../model/spacing";
import type { Model } from "../../model/types";
import { columnMeans } from "../../numeric/linalg";
import type { Plan } from "../../parallel/task";
import { spectrumProbe, TREND_DEGREES, type SpectrumSettings } from "../../probes/spectrum";
import type { Findings, Method, Outcome, Run } from "../driver/method";
import { inheritWithin } from "./objective";
import { finiteRows } from "./probe";
import { defineReplicates, type Replicates } from "./replicates";

export interface SpectOptions {
  /** The observables to compare. Default: all. */
  vars?: string | readonly string[];
  /** How far the smoothing reaches, in frequencies to each side. 1 does not smooth. */
  kernelWidth?: number;
  /** How many simulations to compare the data with. Default: 1,000. */
  nsim?: number;
  /** Applied to each observation first, such as `Math.sqrt`. */
  transformData?: (x: number) => number;
  /** The trend to take out of each series, after the transform. Default: `"none"`. */
  detrend?: "none" | "mean" | "linear" | "quadratic";
}

export interface SpectOutcome extends Outcome<SpectOptions> {
  readonly kind: "spect";
  readonly vars: readonly string[];
  /** In cycles per unit of time. */
  readonly freq: readonly number[];
  /** Base-10 logarithms of power: every frequency of one variable, then of the next. */
  readonly datspec: Float64Array;
  /** One such row for each simulation that has a spectrum. */
  readonly simspec: Float64Array;
}

const spectrumReplicates = defineReplicates("spect", (settings: SpectrumSettings, model) =>
  spectrumProbe(settings, model.times.length),
);

function settingsOf(model: Model, options: SpectOptions): SpectrumSettings {
  const { transformData: transform, kernelWidth, detrend = "none" } = options;
  const vars = expandNames(checkNames("vars", options.vars ?? model.obs.names), model.obs.names);
  if (vars.length === 0) throw invalid("vars", "at least one observable of the data", vars);
  if (kernelWidth === undefined) {
    throw new PompError("kernelWidth is needed", {
      hint: "It is how many neighbouring frequencies the smoothing reaches; try kernelWidth: 3.",
    });
  }
  const trends = Object.keys(TREND_DEGREES) as SpectrumSettings["detrend"][];
  return {
    vars,
    kernelWidth: checkCount("kernelWidth", kernelWidth),
    detrend: checkChoice("detrend", detrend, trends),
    transform: transform === undefined ? undefined : checkFunction("transformData", transform),
  };
}

function checkSeries({ obs, times, calendar }: Model, { vars, transform }: SpectrumSettings): void {
  selectColumns("observable", obs, vars).values.forEach((values, j) => {
    const series = values.map((x) => (transform && !Number.isNaN(x) ? transform(x) : x));
    const bad = series.findIndex((x) => !Number.isFinite(x));
    if (bad >= 0) {
      const fault = Number.isNaN(values[bad]) ? "is missing" : "is not finite after any transform";
      throw new PompError(`"${vars[j]}" ${fault} at time ${formatTime(times[bad], calendar)}`, {
        hint: "A spectrum needs a finite value at every time. Choose other vars, or a window.",
      });
    }
    if (series.every((x) => x === series[0])) {
      throw new PompError(`"${vars[j]}" is constant, so it has no spectrum`);
    }
  });
}

function frequencies({ times, calendar }: Model): number[] {
  const n = times.length;
  const spacing = (times[n - 1] - times[0]) / (n - 1);
  for (let i = 1; i < n; i++) {
    const interval = times[i] - times[i - 1];
    if (Math.abs(interval - spacing) < UNEVENNESS * spacing) continue;
    const place = `the interval that ends at ${formatTime(times[i], calendar)}`;
    throw new PompError("a spectrum needs equally spaced times", {
      details: [`${place} is ${formatNumber(interval)}, and the mean is ${formatNumber(spacing)}`],
    });
  }
  return Array.from({ length: Math.floor(n / 2) }, (_, k) => (k + 1) / (n * spacing));
}

export function prepareSpectra(
  model: Model,
  options: SpectOptions,
  run: Run,
): { vars: readonly string[]; freq: number[]; replicates: Replicates } {
  const settings = settingsOf(model, options);
  const nsim = checkCount("nsim", options.nsim ?? 1000, 2);
  checkSeries(model, settings);
  const freq = frequencies(model);
  return { vars: settings.vars, freq, replicates: spectrumReplicates(model, settings, nsim, run) };
}

/** The simulations that have a spectrum, and if any are left out, a phrase that says why. */
export function usableSpectra(
  all: Float64Array,
  labels: readonly string[],
  vars: readonly string[],
): { simspec: Float64Array; fault?: string } {
  const { rows: simspec, spoilers } = finiteRows(all, labels);
  if (spoilers.length === 0) return { simspec };
  const varOf = (label: string): string =>
    vars[Math.floor((labels.indexOf(label) * vars.length) / labels.length)];
  const [nsim, kept] = [all, simspec].map(({ length }) => length / labels.length);
  const fault =
    `${formatCount(nsim - kept)} of ${counted(nsim, "simulation")}, ` +
    `${quoted([...new Set(spoilers.map(varOf))])} had no power at some frequency, or was not finite`;
  if (kept >= 2) return { simspec, fault };
  throw new PompError(`in ${fault}`, {
    hint: "Use parameters at which the series does not die out.",
  });
}

function* spectPlan(model: Model, options: SpectOptions, run: Run): Plan<Findings<SpectOutcome>> {
  const { vars, freq, replicates } = prepareSpectra(model, options, run);
  const { labels, datvals: datspec } = replicates;
  const all = yield* replicates.at(model.params, (fraction) => run.progress.update(fraction));
  const { simspec, fault } = usableSpectra(all, labels, vars);
  if (fault) run.warn(`In ${fault}. The bands and p-values leave those out.`);
  return { kind: "spect", model, vars, freq, datspec, simspec };
}

export const spect: Method<SpectOutcome> = {
  verb: "spect",
  options: ["vars", "kernelWidth", "nsim", "transformData", "detrend"],
  inherit: (earlier) => inheritWithin(["spect", "spectMatch"], earlier),
  plan: spectPlan,
};

// A spectrum is a row of base-10 logarithms of power: every frequency of one variable, then of the
// next. `simspec` holds a row for each simulation.

/**
 * The sum over variables and frequencies of the data's squared distance from the simulations' mean,
 * in units of their variance (Reuman et al. 2006). `weights` has one entry for each frequency.
 */
export function spectralMismatch(
  datspec: Float64Array,
  simspec: Float64Array,
  weights: readonly number[],
): number {
  const width = datspec.length;
  const means = columnMeans(simspec, width);
  const squares = new Float64Array(width);
  for (let at = 0; at < simspec.length; at += width) {
    for (let j = 0; j < width; j++) squares[j] += (simspec[at + j] - means[j]) ** 2;
  }
  return datspec.reduce((sum, power, j) => {
    const weight = weights[j % weights.length];
    if (weight === 0) return sum;
    if (squares[j] === 0) {
      throw new PompError("every simulation has the same spectrum", {
        hint: "The mismatch is measured in units of their spread, so the model must have noise.",
      });
    }
    return sum + (weight * (power - means[j]) ** 2 * (simspec.length / width)) / squares[j];
  }, 0);
}

/**
 * A p-value for each of `count` variables, then one for all together: the share of spectra, the
 * data's among them, that lie at least as far from their common mean as the data's. Treating the
 * data as one more simulation makes the test exact.
 */
export function spectralPvalues(
  datspec: Float64Array,
  simspec: Float64Array,
  count: number,
): number[] {
  const width = datspec.length;
  const nsim = simspec.length / width;
  const centre = columnMeans(simspec, width).map((m, j) => m + (datspec[j] - m) / (nsim + 1));
  const distances = (row: Float64Array): number[] => {
    const sums = new Array<number>(count + 1).fill(0);
    for (let j = 0; j < width; j++) {
      const square = (row[j] - centre[j]) ** 2;
      sums[Math.floor((j * count) / width)] += square;
      sums[count] += square;
    }
    return sums;
  };
  const observed = distances(datspec);
  const asFar = observed.map(() => 1);
  for (let at = 0; at < simspec.length; at += width) {
    distances(simspec.subarray(at, at + width)).forEach((distance, v) => {
      if (distance >= observed[v]) asFar[v]++;
    });
  }
  return asFar.map((spectra) => spectra / (nsim + 1));
}
