import { describe, expect, it } from "vitest";
import { discreteTime, dist, ivp, nelderMead, pomp, rwSd } from "pomp-ts";
import { expectClose } from "../../support/close";
import { fluModel } from "../../support/models";
import { average, exactWalk, expectWithin, nileWalk, spread } from "./support";
import { coolingFactor } from "#lib/methods/filters/mif2-stepper";

const nile = nileWalk();
const short = nileWalk(8);
const steps = { sigma: 0.05, tau: 0.05 };

describe("mif2", () => {
  it.each(["geometric", "hyperbolic"])(
    "comes within 0.5 of the exact maximum, with %s cooling",
    (coolingType) => {
      const loss = ([a, b]) => -exactWalk(nile, { sigma: Math.exp(a), tau: Math.exp(b) }).logLik;
      const top = -nelderMead([3, 5], loss).value;
      const params = { sigma: 150, tau: 40 };
      expect(exactWalk(nile, params).logLik).toBeLessThan(top - 10);
      const fit = nile.mif2({
        params,
        rwSd: steps,
        coolingType,
        coolingFraction50: 0.05,
        Nmif: 50,
        Np: 400,
        seed: 1,
      });
      expect(exactWalk(nile, fit.coef()).logLik).toBeGreaterThan(top - 0.5);
      expect(fit.coef("x_0")).toBe(1120);
      expect(fit.summary().verdict).toMatch(/levelled off/);
    },
  );

  it("estimates an initial value", () => {
    const top = -nelderMead([1000], ([x_0]) => -exactWalk(short, { x_0 }).logLik).value;
    const fit = short.mif2({
      params: { x_0: 700 },
      rwSd: rwSd({ x_0: ivp(30) }),
      Nmif: 30,
      Np: 500,
      seed: 1,
    });
    expect(exactWalk(short, fit.coef()).logLik).toBeGreaterThan(top - 0.05);
  });

  it("cools as the paper's schedules say", () => {
    const [N, alpha, m, n] = [7, 0.3, 12, 4];
    const s = (50 * N * alpha - 1) / (1 - alpha);
    const factor = (type, fraction) => coolingFactor({ type, fraction }, m, n - 1, N);
    expectClose(factor("geometric", alpha), alpha ** ((n - 1 + (m - 1) * N) / (50 * N)));
    expectClose(factor("hyperbolic", alpha), (s + 1) / (s + n + (m - 1) * N));
    expect([factor("geometric", 1), factor("hyperbolic", 1)]).toEqual([1, 1]);
  });

  it("perturbs each parameter when, and by as much as, rwSd says", () => {
    const seen = [[], [], [], []];
    const Np = 2000;
    pomp({ time: [10, 20, 30], y: [0, 0, 0] }, { t0: 0 }).mif2({
      params: { a: 1, b: 0, c: 0, d: 0, e: 0, fixed: 3 },
      partrans: { log: ["a"] },
      rinit: ({ a, b, c, d, e, fixed }) => (
        seen[0].push([Math.log(a), b, c, d, e, fixed]),
        { x: 0 }
      ),
      rprocess: discreteTime(({ x }) => ({ x }), { deltaT: 10 }),
      dmeasure: ({ t, a, b, c, d, e, fixed }) => (
        seen[t / 10].push([Math.log(a), b, c, d, e, fixed]),
        0
      ),
      rwSd: {
        a: 1,
        b: ivp(2),
        c: ivp(2, { lags: 3 }),
        d: (time) => (time === 20 ? 3 : 0),
        e: [0, 3, 4],
        fixed: 0,
      },
      coolingFraction50: 1,
      Np,
      seed: 1,
    });
    const expected = [
      [1, 2, 0, 0, 0, 0],
      [1, 2, 0, 0, 0, 0],
      [Math.SQRT2, 2, 0, 3, 3, 0],
      [Math.sqrt(3), 2, 2, 3, 5, 0],
    ];
    seen.forEach((rows, k) => {
      const sds = expected[k].map((_, j) => spread(rows.slice(-Np).map((row) => row[j])));
      expectClose(sds, expected[k], 4 / Math.sqrt(2 * Np));
    });
  });

  it("is one step of Bayes' rule from its perturbation", () => {
    const model = pomp({ time: [1], y: [2] }).with({
      params: { mu: 0 },
      measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
    });
    const { chains } = model
      .mif2({ rwSd: { mu: 1 }, Np: 2000, chains: 20, seed: 1, threads: 1 })
      .summary();
    const [means, logLiks] = [
      chains.map(({ coef }) => coef.mu),
      chains.map(({ logLik }) => logLik),
    ];
    expectWithin(average(means), 1, spread(means) / Math.sqrt(20));
    expectWithin(
      average(logLiks),
      dist.normal(0, Math.SQRT2).logDensity(2),
      spread(logLiks) / Math.sqrt(20),
    );
  });

  it("runs many starts, which may differ in fixed parameters, and stands for the best", () => {
    const starts = [{ x_0: 300 }, { x_0: 1100, tau: 100 }, { x_0: 2000 }];
    const fit = short.mif2({ rwSd: { tau: 0.01 }, starts, Nmif: 3, Np: 100, seed: 1 });
    const traces = fit.traces();
    expect(traces.map(({ x_0 }) => x_0)).toEqual(starts.map(({ x_0 }) => Array(4).fill(x_0)));
    expect([traces[1].tau[0], traces[1].loglik[0]]).toEqual([100, NaN]);
    expect([fit.summary().best, fit.coef("x_0"), fit.logLik()]).toEqual([
      1,
      1100,
      traces[1].loglik[3],
    ]);
    expect(fit.chain(2).coef("tau")).toBe(traces[2].tau[3]);
    expectClose(fit.traces({ transform: true })[0].tau, traces[0].tau.map(Math.log));
    expect(fit.toRows()[5]).toMatchObject({ ".chain": 2, ".iteration": 1, tau: traces[1].tau[1] });
    expect(
      fit
        .mif2({ Nmif: 0 })
        .traces()
        .map(({ tau }) => tau[0]),
    ).toEqual(traces.map(({ tau }) => tau[3]));
  });

  it("continues with the bits of one longer run", () => {
    const run = (Nmif) => short.mif2({ rwSd: steps, Nmif, Np: 50, chains: 2, seed: 1 });
    expect(run(3).continue({ Nmif: 2 }).traces()).toEqual(run(5).traces());
    expect(run(0).continue({ Nmif: 5 }).traces()).toEqual(run(5).traces());
  });

  it("continues with other settings or parameters", () => {
    const fit = short.mif2({ rwSd: steps, Nmif: 2, Np: 50, seed: 1 });
    const [{ sigma, tau, x_0 }] = fit
      .continue({ rwSd: { x_0: 1e-3 }, Np: 70, params: { tau: 99 }, Nmif: 1 })
      .traces();
    expect([sigma[3], tau[3]]).toEqual([sigma[2], 99]);
    expect(x_0[3]).not.toBe(1120);
    expectClose(x_0[3], 1120, 1e-4);
  });

  it("warns of an impossible observation, and of a search that is still climbing", () => {
    const lost = fluModel().mif2({
      measure: () => ({ cases: dist.poisson(0) }),
      rwSd: { R0: 0.1 },
      Np: 10,
    });
    expect(lost.warnings.join()).toMatch(/-Infinity in the last iteration.*day 1 \(cases = 1\)/);
    const slow = short.mif2({
      params: { tau: 20 },
      rwSd: { tau: 0.005 },
      Nmif: 20,
      Np: 300,
      seed: 1,
    });
    expect(slow.summary().verdict).toMatch(/too noisy/);
    const far = slow.mif2({ params: { tau: 3000 }, rwSd: { tau: 0.02 }, seed: 1 });
    expect(far.summary().verdict).toMatch(/^The log likelihood is still rising/);
  });

  it.each([
    [{ rwSd: undefined }, /rwSd is required/],
    [{ rwSd: { sigam: 0.1 } }, /Did you mean "sigma"/],
    [{ rwSd: { tau: -1 } }, /the sd of "tau" must be/],
    [{ rwSd: { tau: 0 } }, /moves no parameter/],
    [{ rwSd: { tau: [1, 2] } }, /2 sizes for "tau", but there are 8 observations/],
    [{ rwSd: { tau: () => NaN } }, /"tau" at time 1871/],
    [{ rwSd: { tau: ivp(1, { lags: 9 }) } }, /lag 9/],
    [{ coolingFraction50: 0 }, /coolingFraction50 must be/],
    [{ coolingType: "geometrical" }, /Did you mean "geometric"/],
    [{ Np: (k) => 10 + k }, /Np must end where it starts/],
    [{ Np: 1e10 }, /would need about/],
    [{ params: { tau: -1 } }, /"tau" is declared log, but is -1/],
    [{ partrans: null, rwSd: { tau: 500 } }, /at time 1871[^]*tau = -[^]*iteration: 1/],
  ])("refuses %o", (options, message) => {
    expect(() => short.mif2({ rwSd: steps, Np: 10, seed: 1, ...options })).toThrow(message);
  });
});
