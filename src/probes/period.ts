import { checkCount, checkString } from "../base/check";
import { PompError } from "../base/errors";
import { modifiedDaniell, smoothedPeriodogram } from "../numeric/spectrum";
import { makeProbe, type Evaluator } from "./built-in";
import type { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

function periodEvaluator(series: Series, width: number): Evaluator {
  const n = series.length;
  if (series.hasGaps) {
    throw new PompError("a periodogram needs a series with no missing values", {
      hint: "Use probeAcf, which allows gaps, or a window of the data that has none.",
    });
  }
  const centred = series.centred();
  const periodogram = smoothedPeriodogram(n, modifiedDaniell, width);
  const power = new Float64Array(Math.floor(n / 2));
  return (out, at) => {
    periodogram(centred, power);
    let peak = 0;
    for (let k = 1; k < power.length; k++) if (power[k] > power[peak]) peak = k;
    out[at] = Number.isFinite(power[peak]) ? n / (peak + 1) : NaN;
  };
}

/**
 * The period, in observations, at which an observable has the most power. The periodogram of the
 * centred series is smoothed by a modified Daniell kernel that reaches `kernelWidth` frequencies to
 * each side. The series may have no gaps.
 *
 * @example
 * probePeriod("cases", { kernelWidth: 2 })(flu.obs());
 */
export function probePeriod(
  variable: string,
  options: { kernelWidth: number; transform?: ProbeTransform },
): BuiltInProbe<number> {
  return makeProbe("probePeriod", [variable, options], ["kernelWidth", "transform"], () => {
    const width = checkCount("kernelWidth", options.kernelWidth);
    return {
      name: "period",
      vars: [checkString("the variable", variable)],
      prepare: ([series]) => periodEvaluator(series, width),
    };
  });
}
