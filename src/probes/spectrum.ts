import { LeastSquares } from "../numeric/least-squares";
import { biweight, smoothedPeriodogram } from "../numeric/spectrum";
import { makeProbe, type Evaluator } from "./built-in";
import type { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

/** The degree of the trend that each choice removes. A periodogram leaves out the mean anyway. */
export const TREND_DEGREES = { none: 0, mean: 0, linear: 1, quadratic: 2 };

export interface SpectrumSettings {
  readonly vars: readonly string[];
  readonly kernelWidth: number;
  readonly detrend: keyof typeof TREND_DEGREES;
  readonly transform: ProbeTransform | undefined;
}

function polynomialTrend(n: number, degree: number): LeastSquares {
  const trend = new LeastSquares(n, degree + 1);
  trend.columns.forEach((column, power) =>
    column.set(column.map((_, i) => (i / n - 0.5) ** power)),
  );
  trend.factor();
  return trend;
}

function spectrumEvaluator(
  all: readonly Series[],
  { kernelWidth, detrend }: SpectrumSettings,
): Evaluator {
  const n = all[0].length;
  const periodogram = smoothedPeriodogram(n, biweight, kernelWidth);
  const trend = TREND_DEGREES[detrend] > 0 ? polynomialTrend(n, TREND_DEGREES[detrend]) : null;
  const centred = all.map((series) => series.centred());
  const residuals = new Float64Array(n);
  const power = new Float64Array(Math.floor(n / 2));
  return (out, at) => {
    for (let j = 0; j < centred.length; j++) {
      residuals.set(centred[j]);
      trend?.removeFit(residuals);
      periodogram(residuals, power);
      for (let k = 0; k < power.length; k++) out[at + j * power.length + k] = Math.log10(power[k]);
    }
  };
}

/**
 * The base-10 logarithm of the smoothed periodogram of each variable, for series of `n` values with
 * no gaps. It is not public, so each thread makes its own from the settings.
 */
export function spectrumProbe(settings: SpectrumSettings, n: number): BuiltInProbe<number[]> {
  const { vars, transform } = settings;
  return makeProbe("spect", [vars, { transform }], ["transform"], () => ({
    name: "spectrum",
    vars,
    keys: Array.from({ length: Math.floor(n / 2) }, (_, k) => k + 1),
    forEachVar: true,
    prepare: (series) => spectrumEvaluator(series, settings),
  }));
}
