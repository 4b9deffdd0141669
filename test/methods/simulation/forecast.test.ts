import { describe, expect, it } from "vitest";
import { covariateTable, discreteTime, dist, pomp } from "pomp-ts";
import { expectClose } from "../../support/close";
import { conjugateNormal, fluModel } from "../../support/models";
import { gappy, gappyModel, jointNormal, nileSystem, nileWalk, system } from "../kalman/support";

const Z975 = 1.959963984540054;
const walk = { X0: 0, A: 1, Q: 1, C: 1, R: 1 };

describe("forecast", () => {
  it("is exact after kalmanFilter, and its simulations have the same distribution", () => {
    const nsim = 4000;
    const ahead = pomp(gappy)
      .kalmanFilter(system)
      .forecast({ times: [7, 10], nsim, seed: 1 });
    const known = jointNormal(10)(6);
    const futures = ahead.simulations().toRows();
    for (const [name, bands] of Object.entries(ahead.summary().variables)) {
      ahead.times.forEach((time, k) => {
        const { mean, variance } = known.at(name, time);
        const sd = Math.sqrt(variance);
        expectClose(
          [bands.mean[k], bands.sd[k], bands.q975[k]],
          [mean, sd, mean + Z975 * sd],
          1e-10,
        );
        const z = futures.filter((row) => row.time === time).map((row) => (row[name] - mean) / sd);
        const moments = [1, 2].map((power) => z.reduce((sum, x) => sum + x ** power, 0) / nsim);
        expectClose(moments, [0, 1], 0, 4 * Math.sqrt(2 / nsim));
      });
    }
    expect(Object.keys(ahead.mean())).toEqual(["a", "b", "c", "u", "v"]);
  });

  it.each(["pfilter", "wpfilter", "enkf", "eakf"])("after %s agrees with the exact one", (verb) => {
    const [Np, model] = [10_000, nileWalk().window({ end: 1890 })];
    const exact = model.kalmanFilter(nileSystem).forecast({ horizon: 5, nsim: 1 });
    const found = model[verb]({ Np, seed: 1, threads: 1 }).forecast({
      horizon: 5,
      nsim: Np,
      seed: 2,
    });
    expect(found.times).toEqual([1891, 1892, 1893, 1894, 1895]);
    for (const name of ["flow", "level"]) {
      // The filter and the simulations each err, and a 10% quantile 1.7 times as much as a mean.
      const error = (4 * 2 * exact.summary().variables[name].sd[4]) / Math.sqrt(Np);
      expectClose(found.mean(name), exact.mean(name), 0, error);
      expectClose(found.quantile(0.1, name), exact.quantile(0.1, name), 0, 1.7 * error);
    }
  });

  it("after bsmc2 is the posterior predictive, unless a parameter is set", () => {
    const [nsim, seed] = [10_000, 1];
    const fit = conjugateNormal().bsmc2({ Np: nsim, seed });
    const moments = (params) => {
      const { mean, sd } = fit.forecast({ horizon: 1, nsim, params, seed }).summary().variables.y;
      return [...mean, ...sd];
    };
    expectClose(moments({}), [1, Math.sqrt(1.5)], 0, (4 * 2) / Math.sqrt(nsim));
    expectClose(moments({ mu: 5 }), [5, 1], 0, 4 / Math.sqrt(nsim));
    const measure = ({ mu }) => ({ y: dist.normal(mu, 0) });
    const future = fit.forecast({ horizon: 1, nsim: 100, measure, seed }).simulations().at(-1);
    expect(future.obs("y")).toEqual([future.coef("mu")]);
  });

  it("goes on with the process's own steps, its covariates and its accumulators", () => {
    const filtered = pomp({ time: [1.5, 2.5], y: [0, 0] }, { t0: 0 })
      .with({
        params: { n_0: 0, C_0: 0 },
        accumvars: "C",
        covar: covariateTable({ time: [0, 6], z: [0, 60] }),
        rprocess: discreteTime(({ n, C, z }) => ({ n: n + 1, C: C + z })),
        measure: ({ n }) => ({ y: dist.normal(n, 1) }),
      })
      .pfilter({ Np: 2, seed: 1 });
    const ahead = filtered.forecast({ times: [3, 4], nsim: 3 });
    expect([ahead.mean(["n", "C"]), ahead.warnings]).toEqual([{ n: [3, 4], C: [20, 30] }, []]);
    const { warnings } = filtered.forecast({ times: 9, nsim: 3 });
    expect(warnings.join()).toMatch(/covariates span 0 to 6.*"C" will accumulate/);
  });

  it("follows changed parameters", () => {
    const filtered = fluModel().window({ end: 12 }).pfilter({ Np: 200, seed: 1 });
    const total = (params) =>
      filtered.forecast({ horizon: 5, params, nsim: 50, seed: 1 }).mean("C");
    expect(total({ R0: 0 })).toEqual([0, 0, 0, 0, 0]);
    expect(total({})[0]).toBeGreaterThan(5);
  });

  it("counts calendar months", () => {
    const months = pomp({ month: ["2020-10-31", "2020-11-30", "2020-12-31"], y: [1, 2, 3] });
    const filtered = months.kalmanFilter(walk);
    const rows = filtered.forecast({ horizon: 3, nsim: 1 }).toRows();
    expect(rows.slice(0, 3).map((row) => row.month)).toEqual([
      "2021-01-31",
      "2021-02-28",
      "2021-03-31",
    ]);
    expect(filtered.forecast({ times: "2021-03-31", nsim: 1 }).toRows()[0]).toEqual(rows[2]);
  });

  it("gives the states alone without rmeasure, and warns after a failed filter", () => {
    const ahead = gappyModel().enkf({ Np: 20, seed: 1 }).forecast({ horizon: 1, nsim: 5 });
    expect([Object.keys(ahead.mean()), ahead.warnings.length]).toEqual([["u", "v"], 1]);
    const measure = () => ({ cases: dist.poisson(0) });
    const failed = fluModel()
      .pfilter({ measure, Np: 5, seed: 1 })
      .forecast({ horizon: 1, nsim: 5 });
    expect(failed.warnings.join()).toContain("impossible");
  });

  it.each([
    [undefined, /times or horizon is needed.*forecastMean/s],
    [{ times: [6, 7] }, "times must come after the data, which end at 6"],
    [{ times: [7.5] }, "time 7.5 falls between two steps"],
    [{ times: [7], horizon: 1 }, "not both"],
    [{ times: [1e12] }, "too many steps"],
    [{ horizon: 1e12 }, "of memory"],
    [{ horizon: 1, params: { a: 1 } }, "params has no effect"],
  ])("explains %j", (options, message) => {
    expect(() => pomp(gappy).kalmanFilter(system).forecast(options)).toThrow(message);
  });
});
