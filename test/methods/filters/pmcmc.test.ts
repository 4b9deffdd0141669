import { describe, expect, it } from "vitest";
import { concat, discreteTime, dist, mvnDiagRw, mvnRw, pomp } from "pomp-ts";
import { diagnose } from "#lib/numeric/diagnostics";
import { expectClose } from "../../support/close";
import { conjugateNormal, estimates, fluModel } from "../../support/models";
import { average, expectWithin, spread } from "./support";

const flu = fluModel();

/** mu, x - mu and y - x are standard normal. Given y = 3, mu has mean 1 and x mean 2, with variances 2/3. */
const hidden = pomp({ time: [1], y: [3] }, { t0: 0 }).with({
  params: { mu: 0, x_0: 0 },
  rprocess: discreteTime(({ mu }, rng) => ({ x: rng.normal(mu, 1) })),
  measure: ({ x }) => ({ y: dist.normal(x, 1) }),
  prior: { mu: dist.normal(0, 1) },
});

describe("pmcmc", () => {
  it("samples the exact posterior of parameter and state, even with two particles", () => {
    const fit = hidden.pmcmc({ Np: 2, Nmcmc: 20_000, seed: 1 });
    const { mean, sd, mcse, ess } = fit.summary().params.mu;
    const exactSd = Math.sqrt(2 / 3);
    expectWithin(mean, 1, mcse);
    expectWithin(sd, exactSd, exactSd / Math.sqrt(2 * ess));
    const x = fit
      .filterTraj("x")[0]
      .slice(4000)
      .map((path) => path[1]);
    const worth = diagnose([Float64Array.from(x)]).ess;
    expectWithin(average(x), 2, exactSd / Math.sqrt(worth));
    expectWithin(spread(x), exactSd, exactSd / Math.sqrt(2 * worth));
  });

  it("gives R pomp's posterior for the school outbreak, with a proposal of its own choosing", () => {
    const { params } = flu.pmcmc({ Np: 30, Nmcmc: 4000, seed: 1 }).summary();
    expect(Object.keys(params)).toEqual(["R0", "rho"]);
    for (const [name, { mean, sd }] of Object.entries(estimates.fluPosteriorByPmcmc)) {
      expect(params[name].ess).toBeGreaterThan(60);
      expectWithin(params[name].mean, mean, params[name].mcse);
      expectWithin(params[name].sd, sd, sd / Math.sqrt(params[name].ess));
    }
  });

  it("accepts a proposal that is 1,000 log units better", () => {
    const fit = conjugateNormal().pmcmc({
      dmeasure: ({ mu }) => 1000 * mu,
      proposal: ({ mu }) => ({ mu: mu + 1 }),
      Np: 1,
      Nmcmc: 2,
    });
    const [{ mu, loglik, logPrior }] = fit.traces();
    expect([mu, loglik, fit.logLik()]).toEqual([[0, 1, 2], [0, 1000, 2000], 2000]);
    expectClose(
      logPrior,
      mu.map((value) => dist.normal(0, 1).logDensity(value)),
    );
  });

  it("keeps a whole-number parameter whole", () => {
    const fit = conjugateNormal().pmcmc({
      prior: { mu: dist.poisson(3) },
      Np: 1,
      Nmcmc: 5000,
      seed: 1,
    });
    const weights = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((k) =>
      Math.exp(dist.poisson(3).logDensity(k) - (k - 2) ** 2 / 2),
    );
    const { mean, mcse } = fit.summary().params.mu;
    expectWithin(mean, average(weights.map((w, k) => w * k)) / average(weights), mcse);
  });

  it("leaves an impossible start, and drops what came before", () => {
    const dmeasure = ({ mu }) => (mu > 1 ? 0 : -Infinity);
    const options = { dmeasure, Np: 1, Nmcmc: 200, seed: 1 };
    const fit = conjugateNormal().pmcmc({ ...options, proposal: mvnDiagRw({ mu: 0.45 }) });
    const [{ mu }] = fit.traces();
    expect(Math.min(...mu.slice(fit.summary().burnin))).toBeGreaterThan(1);
    const lost = conjugateNormal().pmcmc({ ...options, proposal: mvnDiagRw({ mu: 0.01 }) });
    expect(lost.warnings.join()).toMatch(/-Infinity at the start and at every proposal/);
    expect(String(lost)).toMatch(/Not converged/);
  });

  it("continues with the bits of one longer run, with or without trajectories", () => {
    const run = (Nmcmc, more) => hidden.pmcmc({ Np: 5, Nmcmc, chains: 2, seed: 1, ...more });
    const [whole, parts] = [run(500), run(300).continue({ Nmcmc: 200 })];
    expect(parts.traces()).toEqual(whole.traces());
    expect(parts.filterTraj()).toEqual(whole.filterTraj());
    expect(run(500, { filterTraj: false }).traces()).toEqual(whole.traces());
    expect(() => run(1, { filterTraj: false }).filterTraj()).toThrow("filterTraj: true");
  });

  it("estimates the likelihood anew when the model changes", () => {
    const fit = conjugateNormal().pmcmc({ dmeasure: () => 500, Np: 1, Nmcmc: 10, seed: 1 });
    const changed = fit.continue({ dmeasure: () => -3 });
    expect(changed.traces()[0].loglik.slice(10, 12)).toEqual([500, -3]);
    expect(changed.warnings.join()).toMatch(/changed at iteration 10/);
  });

  it("joins runs, and lends its covariance to another", () => {
    const first = hidden.pmcmc({ Np: 5, Nmcmc: 100, seed: 1 });
    const second = first.pmcmc({ proposal: mvnRw(first.covmat()), Np: 9, Nmcmc: 150, seed: 2 });
    const both = concat(first, second);
    expect(both.filterTraj().map(({ x }) => x.length)).toEqual([101, 151]);
    expect(both.warnings).toEqual([]);
    expect(both.continue({ Nmcmc: 5 }).chain(1).traces()).toEqual(
      second.continue({ Nmcmc: 5 }).traces(),
    );
  });

  it.each([
    [{ Np: undefined }, /Np.*is required/],
    [{ prior: null }, /nothing says what to estimate/],
    [{ starts: { R0: 9 } }, /prior density is 0/],
    [{ proposal: mvnDiagRw({ R00: 1 }) }, /Did you mean "R0"/],
    [{ Np: 1e10 }, /would need about/],
    [{ Nmcmc: 1e12 }, /filterTraj: false/],
  ])("refuses %o", (options, message) => {
    expect(() => flu.pmcmc({ Np: 10, ...options })).toThrow(message);
  });
});
