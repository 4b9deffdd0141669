import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { dist, mvnDiagRw, pomp, probeMean } from "pomp-ts";
import { outcomeOf } from "#lib/fluent/outcomes";
import { priorSupports, priorToDraw, withPriorParams } from "#lib/methods/posterior/prior";
import { printed } from "../../support/printed";

const bare = pomp({ time: [1], y: [1], z: [-2] }, { t0: 0 });
const recordOf = (model) => outcomeOf(model).model;
const supportsOf = (model) => Object.fromEntries(priorSupports(recordOf(model)));
const filled = (model) => withPriorParams(recordOf(model));
const logNormal = (x, mean, sd) =>
  -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd * Math.sqrt(2 * Math.PI));

describe("a prior on an array", () => {
  const params = { rho: [0.1, 0.2, 0.5] };
  const logBeta25 = (x) => Math.log(30 * x * (1 - x) ** 4);

  it("stands for each element, in either order, and follows a change of shape", () => {
    const prior = { rho: dist.beta(2, 5) };
    const exact = logBeta25(0.1) + logBeta25(0.2) + logBeta25(0.5);
    expect(bare.with({ params }).with({ prior }).dprior()).toBeCloseTo(exact, 12);
    const model = bare.with({ prior }).with({ params });
    expect(model.dprior()).toBeCloseTo(exact, 12);
    const square = [0.1, 0.5].map((x) => [x, x]);
    expect(model.with({ params: { rho: square } }).dprior()).toBeCloseTo(
      2 * logBeta25(0.1) + 2 * logBeta25(0.5),
      12,
    );
    expect(model.with({ params: { rho: 0.2 } }).dprior()).toBeCloseTo(3 * logBeta25(0.2), 12);
    const plain = model.with({ params: { rho: 0.2 }, dmeasure: ({ rho }) => -rho });
    expect(plain.dprior()).toBeCloseTo(logBeta25(0.2), 12);
    expect(priorToDraw(recordOf(model)).names).toEqual(["rho[0]", "rho[1]", "rho[2]"]);
  });

  it("gives way to a row's name, and that to an element's", () => {
    const [a, b, c] = [1, 2, 3].map((max) => dist.uniform(0, max));
    const M = [0, 0].map(() => [0.5, 0.5]);
    const model = bare.with({ params: { M }, prior: { "M[1][1]": c, M: a, "M[1]": b } });
    expect(supportsOf(model)).toEqual({
      "M[0][0]": [0, 1],
      "M[0][1]": [0, 1],
      "M[1][0]": [0, 2],
      "M[1][1]": [0, 3],
    });
    expect(model.dprior()).toBeCloseTo(-Math.log(6), 12);
    expect(model.with({ prior: { M: [[a, b], c] } }).dprior()).toBeCloseTo(-Math.log(18), 12);
  });

  it("keeps its own copy of an array of distributions", () => {
    const each = [1, 2, 4].map((max) => dist.uniform(0, max));
    const model = bare.with({ params, prior: { rho: each } });
    each.pop();
    expect(model.dprior()).toBeCloseTo(-Math.log(8), 12);
  });

  it("may be a function that reads arrays, and gives one distribution or one for each", () => {
    const model = bare.with({
      params: { mu: [1, 2], b: [0, 4], c: [3, 3, 5] },
      prior: {
        c: ({ b }) => dist.normal(b[0] + b[1], 1),
        b: ({ mu }) => mu.map((m) => dist.normal(m, 2)),
      },
    });
    const exact = logNormal(0, 1, 2) + logNormal(4, 2, 2) + 3 * logNormal(3, 4, 1);
    expect(model.dprior()).toBeCloseTo(exact, 12);
    const { names, values } = priorToDraw(recordOf(model));
    const c = values[names.indexOf("c[2]")];
    const variance = c.reduce((sum, x) => sum + (x - 3) ** 2, 0) / c.length;
    expect(Math.abs(variance / 9 - 1)).toBeLessThan(4 * Math.sqrt(2 / c.length));
  });

  it("lets one element depend on another, but not on itself", () => {
    const model = bare.with({
      params: { x: [1, 3] },
      prior: { x: dist.normal(0, 1), "x[1]": ({ x }) => dist.normal(x[0], 2) },
    });
    expect(model.dprior()).toBeCloseTo(logNormal(1, 0, 1) + logNormal(3, 1, 2), 12);
    expect(() =>
      model.with({ prior: { "x[1]": ({ x }) => dist.normal(x[1], 2) } }).dprior(),
    ).toThrow(/cycle: "x\[1\]" depends on "x\[1\]"/);
  });

  it("names what is wrong", () => {
    const under = (prior) => () => bare.with({ params: { ...params, a: 1 }, prior }).dprior();
    const one = dist.uniform();
    expect(under({ rho: [one, one] })).toThrow(
      'the prior of "rho" is for an array of 2, but "rho" is an array of 3',
    );
    expect(under({ rho: () => [one] })).toThrow('is for an array of 1, but "rho" is an array of 3');
    expect(under({ a: [one, one] })).toThrow('is for an array of 2, but "a" is a number');
    expect(under({ "rho[3]": one })).toThrow('prior has "rho[3]", but "rho" is an array of 3');
    expect(under({ rho: [one, 2, one] })).toThrow(/the prior of "rho" must be a distribution/);
    expect(under({ rho: [] })).toThrow(/the prior of "rho" must be a distribution/);
    expect(under({ rh: one })).toThrow('Did you mean "rho"?');
    expect(under({ a: ({ rho }) => ((rho[0] = 1), one) })).toThrow('writes to "rho"');
    expect(inspect(bare.with({ params, prior: { rho: [one, one] } }))).toContain("uniform(0, 1)");
  });
});

describe("a prior on an array with no value", () => {
  const one = dist.normal();

  it("takes the shape from the prior, running it if need be", () => {
    const model = filled(
      bare.with({
        prior: {
          b: ({ mu }) => mu.map((m) => [dist.normal(m, 1), one]),
          mu: [one, one],
          "mu[1]": dist.uniform(5, 6),
        },
      }),
    );
    expect(Object.keys(model.params)).toEqual([
      "b[0][0]",
      "b[0][1]",
      "b[1][0]",
      "b[1][1]",
      "mu[0]",
      "mu[1]",
    ]);
    expect(model.arrays).toEqual(["b", "mu"]);
    expect(model.params["mu[1]"]).toBeGreaterThan(5);
  });

  it("is refused if the prior does not tell the shape", () => {
    const model = bare.with({
      measure: ({ rho }) => ({ y: dist.normal(rho[0], 1) }),
      prior: { rho: one },
    });
    expect(() => model.abcRejection({ probes: probeMean("y"), nsim: 100 })).toThrow(
      '"rho" is an array with no value, and its prior does not tell its shape',
    );
    expect(() => model.rprior()).toThrow(/"rho" has a prior, but is not among the parameters/);
  });

  it("leaves plain numbers with names such as x[0] as they are", () => {
    const model = filled(bare.with({ params: { "x[0]": 1 }, prior: { x: one, "w[0]": one } }));
    expect(Object.keys(model.params)).toEqual(["x[0]", "x", "w[0]"]);
    expect(model.arrays).toBeUndefined();
  });
});

describe("a fit with a prior on an array", () => {
  const model = bare.with({
    params: { mu: [0, 0], held: [1, 1, 1] },
    measure: ({ mu }) => ({ y: dist.normal(mu[0], 1), z: dist.normal(mu[1], 1) }),
    prior: { mu: dist.normal(0, 1) },
  });
  const run = { seed: 1, threads: 1 };

  it("summarises the elements, and holds their means as an array", () => {
    const fit = printed(() => model.pmcmc({ Np: 10, Nmcmc: 2000, ...run })).result;
    const { params } = fit.summary();
    expect(Object.keys(params)).toEqual(["mu[0]", "mu[1]"]);
    [0.5, -1].forEach((mean, k) => {
      expect(Math.abs(fit.model.coef().mu[k] - mean)).toBeLessThan(4 * params[`mu[${k}]`].mcse);
    });
  });

  it("keeps a search within each element's support", () => {
    const boxed = model.with({ prior: { mu: dist.uniform(-1, 0.5) } });
    const { mu } = printed(() =>
      boxed.mif2({ rwSd: { mu: 0.3 }, Np: 200, Nmif: 30, ...run }),
    ).result.coef();
    expect(mu.every((x) => x >= -1 && x <= 0.5)).toBe(true);
    expect(mu[0] - mu[1]).toBeGreaterThan(0.5);
  });

  it("warns once of an array that the proposal leaves fixed", () => {
    const both = model.with({ prior: { mu: dist.normal(0, 1), held: dist.normal(0, 1) } });
    const fit = printed(() =>
      both.pmcmc({ Np: 10, proposal: mvnDiagRw({ "mu[0]": 1 }), ...run }),
    ).result;
    expect(fit.warnings.flatMap((text) => /"(.*)" has a prior/.exec(text)?.[1] ?? [])).toEqual([
      "mu[1]",
      "held",
    ]);
  });

  it("has a calibration for each element", () => {
    const probes = [probeMean("y"), probeMean("z")];
    const checked = printed(() =>
      model
        .abcRejection({ probes, nsim: 5000, ...run })
        .adjust()
        .calibration({ tests: 100, threads: 1 }),
    ).result;
    const { params } = checked.summary();
    expect(Object.keys(params)).toEqual(["mu[0]", "mu[1]"]);
  });
});
