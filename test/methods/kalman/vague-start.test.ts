import { expect, test } from "vitest";
import { discreteTime, dist, pomp } from "pomp-ts";
import { expectClose } from "../../support/close";

const twice = (unit = 1) => pomp({ time: [1], y: [0.01 * unit], z: [0.012 * unit] }, { t0: 0 });
const level = { X0: 0, A: 1, Q: 0, C: [[1], [1]] };
/** The mean of the two readings has variance P0, and their difference 2e-6. */
const exact = (P0) => -Math.log(2 * Math.PI) - Math.log(2e-6 * P0) / 2 - 1;

test.each([1e7, 1e15])("two precise readings both count after a start of variance %d", (P0) => {
  for (const unit of [1e-7, 1, 1e7]) {
    const fit = twice(unit).kalmanFilter({ ...level, P0: P0 * unit ** 2, R: 1e-6 * unit ** 2 });
    expectClose(fit.logLik() + 2 * Math.log(unit), exact(P0), 1e-9);
    expectClose(fit.filterMean("X"), [0.011 * unit], 1e-9);
    expect(fit.warnings).toEqual([]);
  }
});

test("readings with no noise contradict each other, however vague the start", () => {
  expect(
    twice()
      .kalmanFilter({ ...level, P0: 1e7, R: 0 })
      .logLik(),
  ).toBe(-Infinity);
});

test("a tol that is given still leaves a reading out", () => {
  const fit = twice().kalmanFilter({ ...level, P0: 1e7, R: 1e-6, tol: 1e-12 });
  expect(fit.warnings.join()).toContain("fixed by the other");
});

test.each(["enkf", "eakf"])("%s keeps both readings too", (verb) => {
  const Np = 1000;
  const fit = twice()[verb]({
    params: { sd: Math.sqrt(1e7) },
    rinit: ({ sd }, rng) => ({ x: rng.normal(0, sd) }),
    rprocess: discreteTime(({ x }) => ({ x })),
    measure: ({ x }) => ({ y: dist.normal(x, 1e-3), z: dist.normal(x, 1e-3) }),
    Np,
    seed: 1,
  });
  // The only Monte Carlo error is that of the log of the ensemble's sd.
  expectClose(fit.logLik(), exact(1e7), 0, 4 / Math.sqrt(2 * Np));
  expectClose(fit.filterMean("x"), [0.011], 1e-6);
});
