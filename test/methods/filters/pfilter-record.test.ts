import { describe, expect, it } from "vitest";
import { discreteTime, dist, pomp } from "pomp-ts";

const pair = pomp({ time: [1, 2, 3, 4], a: [1, NaN, 2, 1], b: [3, 2, NaN, 4] }, { t0: 0 }).with({
  params: { X_0: 1 },
  rprocess: discreteTime(({ X }, rng) => ({ X: rng.normal(0.8 * X, 1) })),
  measure: ({ X }) => ({ b: dist.normal(2 * X, 2), a: dist.normal(X, 1) }),
});
const R = [
  [1, 0],
  [0, 4],
];
const exact = pair.kalmanFilter({ A: 0.8, Q: 1, C: [[1], [2]], R });
const keep = { forecastMean: true, forecastVar: true };

describe("one-step predictions of the observables", () => {
  it.each([
    ["pfilter", { Np: 20_001 }],
    ["pfilter", { Np: (k) => 5000 + k, reps: 4 }],
    ["wpfilter", { Np: 20_001, trigger: 0 }],
  ])("from %s %o are those of the Kalman filter", (verb, options) => {
    const fit = pair[verb]({ ...options, ...keep, threads: 1, seed: 1 });
    for (const name of ["a", "b"]) {
      const [means, variances] = [exact.forecastMean(name), exact.forecastVar(name)];
      // Four standard errors, at an effective size of 4,000.
      const error = 4 / Math.sqrt(4000);
      means.forEach((mean, k) => {
        expect(Math.abs(fit.forecastMean(name)[k] - mean)).toBeLessThan(
          error * Math.sqrt(variances[k]),
        );
        expect(Math.abs(fit.forecastVar(name)[k] / variances[k] - 1)).toBeLessThan(error);
      });
    }
  });

  it("are kept only on request, and leave the likelihood as it was", () => {
    const [plain, kept] = [{}, keep].map((more) => pair.pfilter({ Np: 50, seed: 1, ...more }));
    expect(kept.logLik()).toBe(plain.logLik());
    expect(kept.toRows()[0]["forecastMean.b"]).toBe(kept.forecastMean("b")[0]);
    expect(() => plain.forecastMean()).toThrow(/forecastMean: true/);
  });

  it("need emeasure, and vmeasure only for the variance", () => {
    const bare = pair.with({ measure: null, dmeasure: () => 0 });
    expect(() => bare.pfilter({ Np: 5, forecastMean: true })).toThrow(/emeasure/);
    const expecting = bare.with({ emeasure: () => ({ a: 1, b: 2 }) });
    expect(expecting.pfilter({ Np: 5, forecastMean: true }).forecastMean("b")).toEqual([
      2, 2, 2, 2,
    ]);
    expect(() => expecting.pfilter({ Np: 5, ...keep })).toThrow(/vmeasure/);
  });
});
