// Parts of a posterior that a pilot run can easily lose.
import { expect, it } from "vitest";
import { dist, pomp, probeMean, probeSd } from "pomp-ts";
import { fluModel } from "../support/models";

// By quadrature, 99.7% of the posterior is in a peak at 3.59 with sd 0.15, and the rest near 59.6.
it.each([1, 2, 3, 4, 5, 6, 7, 8])("costly filters keep a narrow main mode (seed %i)", (seed) => {
  const fit = pomp([{ time: 1, y: 3, z: 0 }], { t0: 0 }).pmcmc({
    params: { a: 100 },
    measure: ({ a }) => ({ y: dist.normal(a * Math.exp(-a / 20), 0.1), z: dist.normal(a, 15) }),
    prior: { a: dist.uniform(0, 1000) },
    Np: 10_000,
    Nmcmc: 100,
    seed,
    threads: 1,
  });
  expect(Math.abs(fit.summary().params.a.q50 - 3.59)).toBeLessThan(0.3);
});

// Outbreaks that barely take off seldom match, but a vague prior gives them weight. Plain rejection
// from five million simulations, at such tolerances, puts 2.0% to 2.5% of the posterior above 0.8.
it("abc reaches a tail in which few simulations match", () => {
  const model = fluModel().with({
    prior: {
      R0: dist.logUniform(0.1, 100),
      rho: dist.uniform(0, 1),
      gamma: dist.logUniform(0.01, 10),
    },
  });
  const timing = ({ cases }) =>
    cases.reduce((sum, n, i) => sum + (i + 1) * n, 0) / (cases.reduce((sum, n) => sum + n, 0) + 1);
  const probes = [probeMean("cases"), probeSd("cases"), timing];
  const shares = [11, 12, 13, 14, 15].map((seed) => {
    const fit = model.abc({ probes, Nabc: 20_000, chains: 4, seed, threads: 1 });
    const draws = fit.traces().flatMap(({ rho }) => rho);
    return draws.filter((rho) => rho > 0.8).length / draws.length;
  });
  // One run's share rests on a few long visits, so most runs must come within a factor of 3.
  const median = shares.sort((a, b) => a - b)[2];
  expect(Math.abs(Math.log(median / 0.022))).toBeLessThan(Math.log(3));
});
