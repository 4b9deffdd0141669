import { describe, expect, it } from "vitest";
import { dist, mvnDiagRw } from "pomp-ts";
import { expectAverage, observing, y } from "./support";

const { normal, logUniform, uniform } = dist;
const options = { probes: y, seed: 1, threads: 1 };
const single = (value, prior, law) =>
  observing(value, { params: { a: 1 }, prior: { a: prior }, measure: ({ a }) => ({ y: law(a) }) });

describe("a prior with a spike", () => {
  const model = observing(2, {
    params: { a: 1, k: 1 },
    prior: { k: dist.binomial(1, 0.5), a: ({ k }) => normal(0, 10 * k) },
    measure: ({ a }) => ({ y: normal(a, 1) }),
  });
  const odds = Math.exp(normal(0, Math.sqrt(101)).logDensity(2) - normal(0, 1).logDensity(2));
  const slab = odds / (1 + odds);

  it.each([
    ["adjust", () => model.abcRejection({ ...options, nsim: 30_000, keep: 1000 }).adjust()],
    ["abcSmc", () => model.abcSmc({ ...options, Np: 500 })],
  ])("keeps its weight and its place under %s", (_, run) => {
    const fit = run();
    expectAverage(fit, fit.draws.k, slab);
    expectAverage(fit, fit.draws.a, (slab * 200) / 101);
    expect(fit.draws.a.every((a, i) => fit.draws.k[i] === 1 || a === 0)).toBe(true);
    expect(fit.summary().converged).toBe(true);
  });
});

it.each([
  [/simulations match the data/, 0.2, single(0, logUniform(1e-6, 1e3), dist.poisson)],
  [/far from normal/, 200, single(1, uniform(0, 1000), (a) => dist.negBinomial(0.5, a))],
])("bsl on small counts is not converged, and says %s", (reason, step, model) => {
  const { converged, verdict } = model
    .bsl({ ...options, proposal: mvnDiagRw({ a: step }), Nmcmc: 1000 })
    .summary();
  expect([converged, verdict]).toEqual([false, expect.stringMatching(reason)]);
  expect(verdict).toContain("Try abcSmc()");
});

it("abcSmc keeps a plateau of the likelihood", () => {
  const model = single(0.97, logUniform(1e-3, 1e5), (a) => normal(a / (1 + a), 0.01));
  const fit = model.abcSmc({ ...options, seed: 8 });
  // By quadrature, 5.1% of the posterior lies above 1,000.
  const far = fit.draws.a.map((a) => Number(a > 1000));
  expect(far.filter(Boolean).length).toBeGreaterThan(8);
  expectAverage(fit, far, 0.051);
});

it("blames a tolerance that moves the mean, and not the length of the run", () => {
  const model = single(8, dist.truncated(normal(0, 10), { upper: 4 }), (a) => normal(a, 1));
  const { verdict } = model.abc({ ...options, Nabc: 8000, chains: 4 }).summary();
  expect(verdict).toMatch(/The tolerance lowers the mean of "a"/);
  expect(verdict).not.toMatch(/less than 10%|continue/);
});

it("explains a method that is called apart from its distribution", () => {
  for (const law of [normal(), dist.truncated(normal(), { lower: 0 })]) {
    expect(() => [0.1].map(law.quantile)).toThrow(/quantile was called without its distribution/);
  }
});
