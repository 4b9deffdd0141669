// Each remedy that the verdict of mif2 offers, from a run that earns it to one that is at the top.
// Those for steps of the wrong size are in test/methods/filters/mif2-diagnosis.test.ts.
import { expect, it, vi } from "vitest";
import { discreteTime, dist } from "pomp-ts";
import { observing } from "../../methods/abc/support";
import { expectFault, followAdvice } from "../../support/remedy";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const { normal, uniform } = dist;
const run = { Np: 300, Nmif: 50, seed: 1, threads: 1 };
const level = observing(10, { params: { a: 5 }, measure: ({ a }) => ({ y: normal(a, 1) }) });
const remedied = (fit) => followAdvice(fit, fit.summary().verdict);

/** Within half a log unit of the top, which is at 10. */
function expectTop(fit) {
  const { converged, verdict, coef } = fit.summary();
  expect(converged, verdict).toBe(true);
  expect(Math.abs(coef.a - 10)).toBeLessThan(1);
}

it.each([
  [{ Nmif: 3, rwSd: { a: 1 } }, /Too short/],
  [{ Nmif: 20, rwSd: { a: 0.2 }, params: { a: -20 } }, /still rising/],
])("a search with %o reaches the top by the call that it offers", (options, fault) => {
  expectTop(remedied(expectFault(level.mif2({ ...run, ...options }), fault)));
});

it("a search that is taken from several is checked when it is continued", () => {
  const fit = level.mif2({ ...run, rwSd: { a: 1 }, chains: 2 });
  const other = fit.chain(1 - fit.summary().best);
  expectTop(remedied(expectFault(other, /has not been checked/)));
});

it("a search is too noisy until it has more particles", () => {
  const fit = level.mif2({
    ...run,
    params: { a: 10, x_0: 0 },
    rprocess: discreteTime(({ a }, rng) => ({ x: rng.normal(a, 1) })),
    measure: ({ x }) => ({ y: normal(x, 0.03) }),
    rwSd: { a: 0.1 },
    Np: 8,
  });
  expectTop(expectFault(fit, /too noisy.*more particles/).mif2({ ...run, Np: 2000 }));
});

it("a search stays on a lower peak until it has several starts", () => {
  const dmeasure = ({ a }) => Math.max(-((a + 10) ** 2) - 5, -((a - 10) ** 2)) / 2;
  const model = level.with({ dmeasure, params: { a: -9 } });
  const options = { ...run, rwSd: { a: 0.5 } };
  const { coef, verdict } = model.mif2(options).summary();
  expect([Math.round(coef.a), verdict]).toEqual([-10, expect.stringMatching(/several starts/)]);
  expectTop(model.mif2({ ...options, starts: [{ a: -9 }, { a: 9 }] }));
});

it("a search ends at a bound until the prior is wider", () => {
  const fit = level.mif2({ ...run, prior: { a: uniform(0, 7) } });
  expect(fit.summary().verdict).toMatch(/widen the prior/);
  expectTop(fit.mif2({ ...run, prior: { a: uniform(0, 70) } }));
});
