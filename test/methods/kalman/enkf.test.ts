import { describe, expect, it } from "vitest";
import { datasets, discreteTime, dist, pomp } from "pomp-ts";
import { expectClose, fixture } from "../../support/close";
import { fluModel } from "../../support/models";
import { gappyModel, nileLogLik, nileWalk, system } from "./support";

describe.each(["enkf", "eakf"])("%s", (verb) => {
  it("agrees with the exact likelihood of the Nile within Monte Carlo error", () => {
    const model = nileWalk();
    const runs = Array.from({ length: 10 }, (_, seed) =>
      model[verb]({ Np: 1000, seed, threads: 1 }).logLik(),
    );
    const mean = runs.reduce((a, b) => a + b) / 10;
    const se = Math.sqrt(runs.reduce((sum, x) => sum + (x - mean) ** 2, 0) / 90);
    expect(se).toBeLessThan(0.15);
    expectClose(mean, nileLogLik, 0, 4 * se);
  });

  it("agrees with the exact filter on partly missing rows with correlated errors", () => {
    const Np = 10_000;
    const [found, exact] = [
      gappyModel()[verb]({ Np, seed: 1, threads: 1 }),
      gappyModel().kalmanFilter(system),
    ];
    const error = 4 / Math.sqrt(Np);
    expectClose(found.condLogLik(), exact.condLogLik(), 0, 2 * error);
    expect(found.condLogLik()[2]).toBe(0);
    const values = (filtered, name) => Object.values(filtered[name]()).flat();
    for (const kind of ["pred", "filter", "forecast"]) {
      expectClose(values(found, `${kind}Mean`), values(exact, `${kind}Mean`), 0, 2 * error);
      expectClose(values(found, `${kind}Var`), values(exact, `${kind}Var`), Math.SQRT2 * error);
    }
  });

  it("agrees with R pomp on a model that is not linear", () => {
    const { Np, logLik, sdOfOneRun } = fixture("reference/kalman.json")[verb];
    const model = pomp(datasets.lynx())
      .window({ end: 1860 })
      .with({
        params: { X_0: 5.5 },
        rprocess: discreteTime(({ X }, rng) => ({ X: rng.normal(6.7 + 0.7 * (X - 6.7), 0.6) })),
        emeasure: ({ X }) => ({ trapped: Math.exp(X) }),
        vmeasure: ({ X }) => ({ trapped: 5e4 * X }),
      });
    const mean = [1, 2, 3, 4].reduce(
      (sum, seed) => sum + model[verb]({ Np, seed, threads: 1 }).logLik() / 4,
      0,
    );
    expectClose(mean, logLik, 0, 4 * sdOfOneRun * Math.sqrt(1 / 4 + 1 / 20));
  });

  it("follows observations that have no noise", () => {
    const model = nileWalk().window({ end: 1875 });
    const exact = model[verb]({ params: { r: 0 }, Np: 50, seed: 1 });
    expectClose(exact.filterMean("level"), exact.obs("flow"), 1e-12);
    expectClose(exact.filterVar("level"), [0, 0, 0, 0, 0], 0, 1e-15);
  });

  it("explains why a model of counts fails", () => {
    expect(() => fluModel()[verb]({ Np: 50, seed: 1 })).toThrow(/rprocess at time 1.*fractional/s);
  });
});

describe("the ensemble filters", () => {
  it("eakf moves a small ensemble's moments exactly as Kalman's filter would", () => {
    const filtered = nileWalk().eakf({ Np: 5, seed: 1 });
    const [noise, flow] = [filtered.coef("r") ** 2, filtered.obs("flow")];
    const gains = filtered.predVar("level").map((variance) => variance / (variance + noise));
    const means = filtered.predMean("level").map((mean, k) => mean + gains[k] * (flow[k] - mean));
    expectClose(filtered.filterMean("level"), means, 1e-12);
    expectClose(
      filtered.filterVar("level"),
      gains.map((gain) => gain * noise),
      1e-10,
    );
  });

  it("add the mean of the measurement's variance to the variance of its mean", () => {
    const Np = 10_000;
    const filtered = pomp({ time: [1], y: [0] }).enkf({
      params: { X_0: 0 },
      rprocess: discreteTime((_, rng) => ({ X: rng.normal(0, 1) })),
      measure: ({ X }) => ({ y: dist.normal(X, Math.abs(X)) }),
      Np,
      seed: 1,
    });
    expectClose(filtered.forecastVar("y"), [2], 4 * Math.sqrt(2 / Np));
  });

  it("re-run with their old size", () => {
    expect(gappyModel().eakf({ Np: 7 }).enkf().summary().Np).toBe(7);
  });

  it("leave out, and name, a column that the measurement model does not describe", () => {
    const partial = gappyModel().enkf({ emeasure: ({ u }) => ({ a: u }), Np: 50, seed: 1 });
    expect(partial.warnings.join()).toContain('no mean for "b", "c"');
    expect(partial.condLogLik().map((value) => value === 0)).toEqual([
      false,
      true,
      true,
      false,
      false,
      true,
    ]);
  });

  it.each([
    [{ Np: 1 }, "Np must be a whole number, at least 2"],
    [{ Np: 1e13 }, "of memory"],
    [{ vmeasure: null }, "the model has no vmeasure"],
    [{ vmeasure: () => ({ a: 1, b: 1 }) }, "c = NaN"],
    [
      { vmeasure: () => ({ a: -0.01, b: 1, c: 1 }) },
      "vmeasure gives no covariance matrix at time 1",
    ],
    [{ vmeasure: () => ({ a: -99, b: 1, c: 1 }) }, "vmeasure gives no covariance matrix at time 1"],
    [
      { emeasure: ({ u }) => ({ a: Math.exp(1000 * u), b: 0, c: 0 }) },
      'no finite mean for "a" at time 1',
    ],
    [{ rprocess: discreteTime(({ u }) => ({ u: 1e300 * u })) }, '"u" overflow at time 1'],
  ])("explain bad input %#", (options, message) => {
    expect(() => gappyModel().enkf({ Np: 50, seed: 1, ...options })).toThrow(message);
  });
});
