import { checkCount, checkString } from "../base/check";
import { PompError } from "../base/errors";
import { counted } from "../base/text";
import { fourierPower } from "../numeric/fourier";
import { makeProbe, type Kernel } from "./built-in";
import type { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

function periodKernel(series: Series, width: number): Kernel {
  const n = series.length;
  if (series.hasGaps) {
    throw new PompError("a periodogram needs a series with no missing values", {
      hint: "Use probeAcf, which allows gaps, or a window of the data that has none.",
    });
  }
  if (n < 2 || n <= 2 * width) {
    throw new PompError(`kernelWidth ${width} is too wide for ${counted(n, "observation")}`, {
      hint: "It must be less than half the length of the series.",
    });
  }
  const centred = series.centred();
  const periodogram = fourierPower(n);
  const power = new Float64Array(n);
  return (out, at) => {
    periodogram(centred, power);
    // Centring empties the zero frequency, which would drag down its neighbours when smoothed.
    power[0] = (power[1] + power[n - 1]) / 2;
    let highest = -1;
    out[at] = NaN;
    for (let k = 1; 2 * k <= n; k++) {
      let sum = (power[(k - width + n) % n] + power[(k + width) % n]) / 2;
      for (let j = 1 - width; j < width; j++) sum += power[(k + j + n) % n];
      if (sum > highest) {
        highest = sum;
        out[at] = n / k;
      }
    }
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
    const width = checkCount("kernelWidth", options.kernelWidth, 0);
    return {
      name: "period",
      vars: [checkString("the variable", variable)],
      prepare: ([series]) => periodKernel(series, width),
    };
  });
}
