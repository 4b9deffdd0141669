import { describe, expect, it, vi } from "vitest";
import { discreteTime, dist, pomp, vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { fluModel } from "../../support/models";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const run = { Np: 300, Nmif: 50, seed: 1, threads: 1 };
const oneRow = (row) => pomp([{ time: 1, ...row }], { t0: 0 });

describe("the walk of mif2", () => {
  const flu = fluModel().with({ partrans: null });
  const rwSd = { R0: 0.05, rho: 0.1 };
  const dprior = ({ R0, rho }) => (R0 > 0 && rho > 0 && rho < 1 ? 0 : -Infinity);

  it.each([{}, { prior: null, dprior }])("keeps to the prior's support: %#", (prior) => {
    const { R0, rho } = flu.mif2({ ...run, ...prior, rwSd }).coef();
    // Within the standard errors of the estimates.
    expectClose(R0, 2.05, 0, 0.25);
    expectClose(rho, 0.42, 0, 0.08);
  });

  it("says to add a prior or a transform when the model fails without one", () => {
    expect(() => flu.mif2({ ...run, prior: null, rwSd })).toThrow(
      /add a prior for it, or a transform/,
    );
  });

  it("warns when a bound holds it back, and is free if it starts outside or has a transform", () => {
    const model = oneRow({ y: 10 }).with({
      params: { mu: 1 },
      measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
      prior: { mu: dist.uniform(0, 5) },
    });
    const search = (more) => model.mif2({ ...run, rwSd: { mu: 0.3 }, ...more });
    expectClose(search({}).coef("mu"), 5, 0, 0.2);
    expect(search({}).warnings.join()).toMatch(/"mu" at a bound of the prior/);
    expect(search({}).summary().verdict).toMatch(/"mu" at a bound of the prior/);
    expect(search({ params: { mu: 6 } }).summary().verdict).not.toMatch(/bound/);
    for (const more of [
      { params: { mu: 6 } },
      { partrans: { log: "mu" } },
      { prior: { mu: dist.uniform(0, 50) } },
    ]) {
      expectClose(search(more).coef("mu"), 10, 0, 0.3);
    }
  });
});

describe("a barycentric group", () => {
  const shares = oneRow({ y: 30, z: 50 }).with({
    params: { a: 0.2, b: 0.3, c: 0.5, x_0: 0 },
    partrans: { barycentric: ["a", "b", "c"] },
    skeleton: vectorfield(() => ({ x: 0 })),
    rprocess: discreteTime(({ x }) => ({ x })),
    measure: ({ a, b }) => ({ y: dist.poisson(100 * a), z: dist.poisson(100 * b) }),
  });
  const abc = (fit) => Object.values(fit.coef(["a", "b", "c"]));

  it("may be moved in part", () => {
    expectClose(abc(shares.mif2({ ...run, rwSd: { a: 0.1, b: 0.1 } })), [0.3, 0.5, 0.2], 0, 0.02);
    expectClose(abc(shares.trajMatch({ est: ["a", "b"] })), [0.3, 0.5, 0.2], 1e-3);
    const prior = { a: dist.uniform(0, 1), b: dist.uniform(0, 1) };
    // The posteriors are gammas, and the 5,000 particles are worth about 200.
    expectClose(abc(shares.bsmc2({ prior, Np: 5000, seed: 1 })), [0.31, 0.51, 0.5], 0, 0.02);
  });

  it("keeps a share of 0", () => {
    const edge = shares.with({ params: { a: 0.5, b: 0.5, c: 0 } });
    const fits = [
      edge.mif2({ ...run, rwSd: { a: 0.1, b: 0.1, c: 0.1 } }),
      edge.trajMatch({ est: ["a", "b", "c"] }),
    ];
    for (const fit of fits) {
      expectClose(abc(fit), [0.375, 0.625, 0], 0, 0.02);
      expect(fit.coef("c")).toBe(0);
    }
  });
});
