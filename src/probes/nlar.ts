import { checkNumber, checkString } from "../base/check";
import { PompError } from "../base/errors";
import { counted } from "../base/text";
import { LeastSquares } from "../numeric/least-squares";
import { checkWhole } from "./arguments";
import { makeProbe, type Evaluator } from "./built-in";
import type { Series } from "./series";
import { shortAutoregression } from "./short-autoregression";
import type { BuiltInProbe, ProbeTransform } from "./types";

/** Writes `values[places[i]] ** power`. Multiplying is many times quicker than `Math.pow`. */
function gatherPower(
  values: Float64Array,
  places: Int32Array,
  power: number,
  out: Float64Array,
): void {
  const n = places.length;
  for (let i = 0; i < n; i++) out[i] = values[places[i]];
  for (let k = 1; k < power; k++) for (let i = 0; i < n; i++) out[i] *= values[places[i]];
}

function nlarEvaluator(
  series: Series,
  lags: readonly number[],
  powers: readonly number[],
): Evaluator {
  const places = series.places();
  const times = series.present.filter((time) => lags.every((lag) => places[time - lag] >= 0));
  if (times.length < lags.length) {
    const rows = counted(times.length, "complete row");
    throw new PompError(`an autoregression of ${counted(lags.length, "term")} has only ${rows}`, {
      hint: "Use shorter lags or fewer terms.",
    });
  }
  const [now, ...before] = [0, ...lags].map((lag) => times.map((time) => places[time - lag]));
  const centred = series.centred();
  const response = new Float64Array(times.length);
  const fit = new LeastSquares(times.length, lags.length);
  const quick =
    lags.length <= 3 && !series.hasGaps ? shortAutoregression(centred, lags, powers) : null;
  return (out, at) => {
    if (quick?.(out, at)) return;
    for (let j = 0; j < before.length; j++) {
      gatherPower(centred, before[j], powers[j], fit.columns[j]);
    }
    gatherPower(centred, now, 1, response);
    fit.factor();
    fit.solve(response, out, at);
  };
}

/** At a higher power, even 2 overflows. */
const HIGHEST_POWER = 1024;

/**
 * The coefficients of a polynomial autoregression (Wood 2010): the centred series at `k`, regressed
 * with no intercept on its value at `k - lags[j]` raised to `powers[j]`. A single lag or power
 * serves every term. A term that the earlier ones explain gets 0.
 *
 * @example
 * probeNlar("cases", { lags: [1, 1, 2], powers: [1, 2, 1], transform: Math.sqrt })(flu.obs());
 */
export function probeNlar(
  variable: string,
  options: {
    lags: number | readonly number[];
    powers: number | readonly number[];
    transform?: ProbeTransform;
  },
): BuiltInProbe<number[]> {
  return makeProbe("probeNlar", [variable, options], ["lags", "powers", "transform"], () => {
    const given = [checkWhole("lags", options.lags, 1), checkWhole("powers", options.powers, 1)];
    const terms = Math.max(given[0].length, given[1].length);
    if (given.some(({ length }) => length !== 1 && length !== terms)) {
      const sizes = `${counted(given[0].length, "lag")} and ${counted(given[1].length, "power")}`;
      throw new PompError(`there are ${sizes}`, {
        hint: "Give as many of each, or one of either.",
      });
    }
    const [lags, powers] = given.map((list) =>
      Array.from({ length: terms }, (_, j) => list[j % list.length]),
    );
    for (const power of powers) checkNumber("powers", power, 1, HIGHEST_POWER);
    return {
      name: "nlar",
      vars: [checkString("the variable", variable)],
      keys: lags.map((lag, j) => `${lag}^${powers[j]}`),
      prepare: ([series]) => nlarEvaluator(series, lags, powers),
    };
  });
}
