// Parts of a posterior that a pilot run can easily lose.
import { expect, it } from "vitest";
import { dist, pomp } from "pomp-ts";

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
