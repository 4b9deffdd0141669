import { describe, expect, it } from "vitest";
import { discreteTime, dist, pomp } from "pomp-ts";
import { expectClose } from "../../support/close";
import { followAdvice } from "../../support/remedy";

const run = { Np: 300, Nmif: 50, seed: 1, threads: 1 };
const oneRow = (row) => pomp([{ time: 1, ...row }], { t0: 0 });

describe("the verdict of mif2", () => {
  const y = Array.from({ length: 20 }, (_, k) => (k % 2 ? 970 : 1030));
  const level = pomp({ time: y.map((_, k) => k + 1), y }, { t0: 0 }).with({
    params: { mu: 800, X_0: 0 },
    rprocess: discreteTime(({ mu }, rng) => ({ X: rng.normal(mu, 100) })),
    measure: ({ X }) => ({ y: dist.normal(X, 50) }),
  });

  it.each([
    [0.02, /steps of "mu" are too small/],
    [150, /steps of "mu" are still large/],
  ])("finds fault with steps of %d, and its remedy reaches the top", (mu, fault) => {
    const fit = level.mif2({ ...run, Np: 1000, rwSd: { mu } });
    const { converged, verdict } = fit.summary();
    expect([converged, verdict]).toEqual([false, expect.stringMatching(fault)]);
    const mended = followAdvice(fit, verdict);
    // The standard error of mu is 25, so this is half a log unit.
    expectClose(mended.coef("mu"), 1000, 0, 25);
    expect(mended.summary().verdict).not.toMatch(fault);
  });

  it("sees along a ridge, on which no one parameter can gain", () => {
    const fit = oneRow({ y: 0, z: 0 }).mif2({
      ...run,
      params: { a: 300, b: 300 },
      measure: ({ a, b }) => ({ y: dist.normal(a - b, 1), z: dist.normal(a + b, 100) }),
      rwSd: { a: 0.3, b: 0.3 },
    });
    expect(fit.summary().converged).toBe(false);
    expectClose(followAdvice(fit, fit.summary().verdict).coef("a"), 0, 0, 50);
  });
});
