import { describe, expect, it } from "vitest";
import { discreteTime, dist, logmeanexp, pomp } from "pomp-ts";
import { expectClose } from "../../support/close";
import * as models from "../../support/models";
import { average, exactWalk, expectWithin, nileWalk, spread, sum } from "./support";

const { estimates, driftingWalk, conjugateNormal, fluModel } = models;
const nile = nileWalk();
const short = nileWalk(8);

const FILTERS = [
  ["pfilter", {}],
  ["wpfilter", {}],
  ["wpfilter", { trigger: 0.5, target: 0 }],
];

describe.each(FILTERS)("%s %o on a Gaussian random walk", (verb, settings) => {
  it("agrees with the exact likelihood of the Nile data", () => {
    const { est, se } = nile[verb]({ ...settings, Np: 1200, reps: 10, seed: 1, threads: 1 }).logLik(
      {
        se: true,
      },
    );
    expect(se).toBeLessThan(0.2);
    expectWithin(est, estimates.nileRandomWalk.logLik, se);
  });

  it("is unbiased for the likelihood with only three particles", () => {
    const { logLiks } = short[verb]({
      ...settings,
      Np: 3,
      reps: 3000,
      seed: 2,
      threads: 1,
    }).summary();
    const { logLik } = exactWalk(short);
    const ratios = logLiks.map((value) => Math.exp(value - logLik));
    expectWithin(average(ratios), 1, spread(ratios) / Math.sqrt(ratios.length));
  });

  it("gives the exact moments and conditional likelihoods", () => {
    const Np = 20_000;
    const keep = { predMean: true, predVar: true, filterMean: true };
    const fit = short[verb]({ ...settings, ...keep, Np, seed: 3 });
    const exact = exactWalk(short);
    // Four standard errors, if the particles are worth a quarter of their number.
    const error = 4 / Math.sqrt(Np / 4);
    const sd = Math.sqrt(Math.max(...exact.predVar));
    expectClose(fit.predMean("x"), exact.predMean, 0, error * sd);
    expectClose(fit.filterMean().x, exact.filterMean, 0, error * sd);
    expectClose(fit.predVar(0), exact.predVar, error * Math.SQRT2);
    expectClose(fit.condLogLik(), exact.condLogLik, 0, error);
  });

  it("draws trajectories from the smoothing distribution", () => {
    const paths = Array.from({ length: 250 }, (_, seed) =>
      short[verb]({ ...settings, Np: 100, filterTraj: true, seed }).filterTraj("x"),
    );
    const { smoothMean, smoothVar } = exactWalk(short);
    expect(paths.every((path) => path.length === 9 && path[0] === 1120)).toBe(true);
    smoothMean.forEach((mean, k) => {
      const [values, sd] = [paths.map((path) => path[k + 1]), Math.sqrt(smoothVar[k])];
      expectWithin(average(values), mean, sd / Math.sqrt(250));
      expectWithin(spread(values), sd, sd / Math.sqrt(500));
    });
  });

  it("saves particles from which its own figures follow", () => {
    const run = (saveStates) =>
      short[verb]({ ...settings, Np: 700, filterMean: true, saveStates, seed: 4 });
    const [plain, predicted, filtered] = ["no", "prediction", "filter"].map(run);
    expect(predicted.condLogLik()).toEqual(plain.condLogLik());
    const meanOf = ({ states: { x }, logWeights = x.map(() => 0) }) =>
      sum(x.map((value, i) => value * Math.exp(logWeights[i]))) / sum(logWeights.map(Math.exp));
    const saved = predicted.savedStates();
    const pooled = saved.map(({ logWeights }) => logmeanexp(logWeights, { ess: true }));
    expect(saved.map(({ time }) => time)).toEqual(short.time());
    expectClose(
      pooled.map(({ est }) => est),
      plain.condLogLik(),
    );
    expectClose(
      pooled.map(({ ess }) => ess),
      plain.effSampleSize(),
    );
    expectClose(saved.map(meanOf), plain.filterMean("x"));
    expectClose(
      filtered.savedStates().map(meanOf),
      plain.filterMean("x"),
      0,
      (4 * 70) / Math.sqrt(700),
    );
  });

  it("lets the number of particles vary", () => {
    const Np = (k) => (k % 2 === 0 ? 3000 : 1100);
    const fit = short[verb]({
      ...settings,
      Np,
      saveStates: "filter",
      reps: 8,
      seed: 5,
      threads: 1,
    });
    const counts = Array.from({ length: 9 }, (_, k) => Np(k));
    expect(fit.savedStates().map(({ states }) => states.x.length)).toEqual(counts.slice(1));
    expect(fit[verb]({ Np: counts, seed: 5 }).logLik()).toBe(fit.logLik());
    expectWithin(fit.logLik(), exactWalk(short).logLik, fit.summary().se);
  });
});

describe("pfilter", () => {
  it.each([
    ["flu", 1000],
    ["ricker", 4000],
    ["sir", 600],
    ["seasonal", 300],
  ])("gives R pomp's likelihood for the %s model", (name, Np) => {
    const reference = estimates.filters[name];
    const fit = models[`${name}Model`]().pfilter({ Np, reps: 2, seed: 1, threads: 1 });
    const error = reference.sdOfOneRun * Math.sqrt(reference.Np / Np / 2 + 0.25);
    expectWithin(fit.logLik(), reference.logLik, error);
  });

  it("is exact for a model without states", () => {
    const fit = conjugateNormal().pfilter({ Np: 5 });
    expectClose(fit.logLik(), dist.normal(0, 1).logDensity(2));
    expect(fit.effSampleSize()).toEqual([5]);
  });

  it("combines replicates as logmeanexp does", () => {
    const fit = nile.pfilter({ Np: 50, reps: 6, seed: 1 });
    const { logLiks, se, sd } = fit.summary();
    expectClose(sd, spread(logLiks));
    expect(new Set(logLiks).size).toBe(6);
    expect(fit.logLik({ se: true })).toEqual(logmeanexp(logLiks, { se: true }));
    expect(se).toBe(fit.logLik({ se: true }).se);
    expectClose(sum(fit.condLogLik()), fit.logLik());
    expect(nile.pfilter({ Np: 50, seed: 1 }).logLik()).toBe(logLiks[0]);
  });

  it("follows one lineage through many prunings of the tree", () => {
    const times = Array.from({ length: 300 }, (_, k) => k + 1);
    const fit = pomp({ time: times, y: times.map(() => 0) }).pfilter({
      rinit: (_, rng) => ({ x: rng.normal(), before: 0 }),
      rprocess: discreteTime(({ x }, rng) => ({ x: rng.normal(0.5 * x), before: x })),
      measure: ({ x }) => ({ y: dist.normal(x, 2) }),
      Np: 1500,
      filterTraj: true,
      seed: 1,
    });
    const { x, before } = fit.filterTraj();
    expect(before.slice(1)).toEqual(x.slice(0, -1));
    expect(new Set(x).size).toBe(301);
  });

  it("re-runs with its options, and lends Np to other methods", () => {
    const fit = short.pfilter({ Np: 30, filterMean: true, seed: 1 });
    expect(fit.pfilter({ seed: 1 }).filterMean()).toEqual(fit.filterMean());
    expect(fit.pfilter().logLik()).not.toBe(fit.logLik());
    expect(fit.wpfilter().summary().Np).toBe(30);
    expect(
      fit
        .mif2({ rwSd: { tau: 0.1 } })
        .pfilter()
        .summary().Np,
    ).toBe(30);
  });
});

describe("wpfilter", () => {
  it("is pfilter when it always resamples fully", () => {
    const weighted = nile.wpfilter({ Np: 200, trigger: 2, target: 0, seed: 1 });
    expectClose(weighted.condLogLik(), nile.pfilter({ Np: 200, seed: 1 }).condLogLik(), 1e-12);
  });

  it("keeps the power `target` of each weight, and resamples only when triggered", () => {
    const once = pomp({ time: [1, 2], y: [0, null] }).with({
      rinit: (_, rng) => ({ x: rng.normal() }),
      rprocess: discreteTime(({ x }) => ({ x })),
      measure: ({ x }) => ({ y: dist.normal(x, 0.1) }),
    });
    const share = (options) =>
      once.wpfilter({ Np: 20_000, seed: 1, ...options }).effSampleSize()[1] / 20_000;
    // Under a standard normal, the power p of the weight has mean 1 / √(1 + 100 p).
    const moment = (p) => 1 / Math.sqrt(1 + 100 * p);
    const exact = (target) => moment(1) ** 2 / (moment(1 - target) * moment(1 + target));
    for (const target of [0, 0.5, 1]) expectClose(share({ target }), exact(target), 0, 0.015);
    expectClose(share({ trigger: 0.1, target: 0 }), exact(1), 0, 0.015);
  });
});

describe.each(["pfilter", "wpfilter"])("%s with awkward data", (verb) => {
  const counts = (y) =>
    pomp({ time: y.map((_, k) => k + 1), y }, { t0: 0 }).with({
      params: { x_0: 0 },
      rprocess: discreteTime(({ x }) => ({ x })),
      measure: ({ x }) => ({ y: dist.poisson(x) }),
    });

  it("scores only what was observed, and adds 0 for an empty row", () => {
    const fit = pomp([{ time: 1, a: 3, b: null }, { time: 2 }, { time: 3, a: 1, b: 2 }])[verb]({
      measure: () => ({ a: dist.poisson(2), b: dist.poisson(5) }),
      Np: 10,
    });
    const [a, b] = [dist.poisson(2), dist.poisson(5)];
    expectClose(fit.condLogLik(), [a.logDensity(3), 0, a.logDensity(1) + b.logDensity(2)]);

    const gappy = pomp({ year: [1871, 1872, 1873], flow: [900, null, 1000] }, { t0: 1870 });
    const { sigma, tau } = nile.coef();
    const walk = gappy.with({
      params: nile.coef(),
      rprocess: discreteTime(({ x }, rng) => ({ x: x + rng.normal(0, sigma) })),
      measure: ({ x }) => ({ flow: dist.normal(x, tau) }),
    });
    const filtered = walk[verb]({ Np: 500, reps: 10, seed: 1 });
    expect(filtered.condLogLik()[1]).toBe(0);
    expectWithin(filtered.logLik(), exactWalk(walk).logLik, filtered.summary().se);
  });

  it("explains a hand-written dmeasure that trips on a missing value", () => {
    const dmeasure = ({ x, y }) => -((y - x) ** 2);
    expect(() => driftingWalk()[verb]({ dmeasure, Np: 10 })).toThrow(
      /dmeasure at time 3.*NaN[^]*"y" is missing.*use measure/,
    );
  });

  it("gives -Infinity, and names the first impossible observation", () => {
    for (const reps of [1, 3]) {
      const fit = counts([0, 1, 0, 4])[verb]({ Np: 20, reps, filterMean: true });
      expect(fit.logLik()).toBe(-Infinity);
      expect(fit.condLogLik()).toEqual([0, -Infinity, 0, -Infinity]);
      expect(fit.effSampleSize()).toEqual([20, 0, 20, 0]);
      expect(fit.filterMean("x")).toEqual([0, 0, 0, 0]);
      expect(fit.warnings).toEqual([
        expect.stringMatching(/-Infinity.*time 2 \(y = 1\).*1 later time/),
      ]);
    }
  });

  it("explains an infinite likelihood at t0", () => {
    const model = counts([0]).withTimezero(1);
    const measure = ({ x }) => ({ y: dist.normal(x, 0) });
    expect(() => model[verb]({ measure, Np: 5 })).toThrow(/makes the likelihood infinite/);
  });

  it("finds the one possible particle among many blocks, however unlikely", () => {
    const fit = pomp({ time: [1], y: [0] })[verb]({
      rinit: (_, rng) => ({ x: rng.uniform() }),
      rprocess: discreteTime(({ x }) => ({ x })),
      dmeasure: ({ x }) => (x < 0.99 ? -Infinity : -1e7 * (2 - x)),
      Np: 3000,
      saveStates: "prediction",
      filterTraj: true,
      seed: 1,
    });
    const best = Math.max(...fit.savedStates()[0].states.x);
    expect(fit.filterTraj("x")).toEqual([best, best]);
    expectClose(fit.logLik(), -1e7 * (2 - best) - Math.log(3000), 1e-12);
  });
});

describe("a filter's guards", () => {
  const flu = fluModel();
  it.each([
    [{}, /pfilter: Np.*is required/],
    [{ Np: 2.5 }, /Np must be a whole number/],
    [{ Np: [10, 10] }, /2 entries, but needs 33/],
    [{ Np: (k) => 5 - k }, /Np\(5\) must be/],
    [{ Np: 1e10 }, /10,000,000,000 particles would need about \d+ GB/],
    [{ Np: 1e10, saveStates: "filter" }, /saved at 32 times, would need about/],
    [{ Np: 10, reps: 1e10 }, /10,000,000,000 replicates would need about/],
    [{ Np: 10, saveStates: "filtre" }, /Did you mean "filter"/],
    [{ Np: 10, filterMeans: true }, /Did you mean "filterMean"/],
    [{ Np: 10, measure: null }, /dmeasure/],
    [{ Np: 10, reps: 2, params: { gamma: -1 } }, /rprocess at time[^]*replicate: 0/],
  ])("refuses %o", (options, message) => {
    expect(() => flu.pfilter(options)).toThrow(message);
  });

  it("refuses a model with no data", () => {
    const measure = () => ({ y: dist.normal(0, 1) });
    expect(() => pomp({ time: [1] }).pfilter({ measure, Np: 5 })).toThrow(/no data/);
  });

  it("says how to get what was not kept", () => {
    const fit = flu.wpfilter({ Np: 10, seed: 1 });
    expect(() => fit.predVar()).toThrow(".wpfilter({ predVar: true })");
    expect(() => fit.savedStates()).toThrow("saveStates");
    expect(() => fit.logLik({ se: true })).toThrow("reps: 10");
  });
});
