import { covariateTable, discreteTime, dist, euler, map, pomp, vectorfield } from "pomp-ts";
import { describe, expect, test, vi } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { expectClose, fixture } from "../../support/close";
import { driftingWalk, fluModel } from "../../support/models";

const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
const flu = fluModel();

/** The numbers of nested arrays and records, in the order of R's arrays. */
const flat = (value) => (typeof value === "number" ? [value] : Object.values(value).flatMap(flat));

describe.each([
  ["generated loops", (fn) => fn],
  ["functions called as written", (fn) => fn.bind(null)],
])("with %s, and a covariate in every component that may read one", (_, as) => {
  const expected = fixture("workhorses/expected.json");
  const model = pomp({ time: [0.5, 1.25, 3], y: [3, 0, 7], z: [0.4, -1, 2] }, { t0: -0.5 }).with({
    params: { a: 0.7, s: 1.3 },
    covar: covariateTable({ time: [-1, 1, 4], w: [1, 3, 0.5] }, { times: "time" }),
    rinit: as(({ a, w }) => ({ X: a * w, C: 0 })),
    dinit: as(({ X, a, w }) => dist.normal(a, w).logDensity(X)),
    rprocess: euler(
      as(({ X, C, a, w, t, dt }) => ({ X: X + (w - a * X + t) * dt, C: C + X * dt })),
      { deltaT: 0.3 },
    ),
    accumvars: ["C"],
    dprocess: as(({ X_1, X_2, t_1, t_2, s, w }) =>
      dist.normal(X_1 + w, s * Math.sqrt(t_2 - t_1)).logDensity(X_2),
    ),
    measure: as(({ X, C, s, w }) => ({ y: dist.negBinomial(4, C * w), z: dist.normal(X - w, s) })),
    rmeasure: as(({ X, C, w }) => ({ y: C * w, z: X - w })),
    skeleton: vectorfield(as(({ X, a, w, t }) => ({ X: w - a * X + t, C: X }))),
    prior: { a: dist.beta(2, 3), s: dist.gamma(2, 0.5) },
  });
  const params = [{}, { a: 0.2 }];
  const x0 = model.rinit({ params });
  const x = model.rprocess({ x0, params });
  const states = { rinit: {}, dprior: {}, dinit: { x: x0 }, rprocess: { x: x0 } };

  test.each(Object.keys(expected))("%s gives the values of R pomp", (name) => {
    expectClose(flat(model[name]({ params, ...(states[name] ?? { x }) })), expected[name], 1e-12);
  });
});

describe("the shape of a result", () => {
  const x = { S: 300, I: 20, C: 12 };

  test("follows the particles and the times", () => {
    const mean = { cases: 6.1 };
    expect(flu.rinit()).toEqual({ S: 368, I: 2, C: 0 });
    expect(flu.rinit({ nsim: 1 })).toEqual([{ S: 368, I: 2, C: 0 }]);
    expect(flu.emeasure({ x, times: 5 })).toEqual(mean);
    expect(flu.emeasure({ x: [x, x], times: 5 })).toEqual([mean, mean]);
    expect(flu.emeasure({ x, times: [5, 6] })).toEqual([mean, mean]);
    expect(flu.emeasure({ x: [[x], [x]], times: [5, 6] })).toEqual([[mean], [mean]]);
    expect(flu.vmeasure({ x, times: 5 })).toEqual({ cases: { cases: 6.1 } });
  });

  test("repeats the fewer of the particles and the sets of parameters", () => {
    const params = [{ rho: 0 }, { rho: 1 }];
    const means = flu.emeasure({ x: [x, x, x, { ...x, C: 1 }], params, times: 5 });
    expect(flat(means)).toEqual([0.1, 12.1, 0.1, 1.1]);
    const starts = flu.rinit({ params: [{ I_0: 1 }, { I_0: 3 }], nsim: 2 });
    expect(starts.map(({ I }) => I)).toEqual([1, 3, 1, 3]);
  });

  test("of a map holds the states that it leaves alone", () => {
    const model = bare({ skeleton: map(({ X, dt }) => ({ X: X * dt }), { deltaT: 0.5 }) });
    expect(model.skeleton({ x: { X: 3, Y: 7 }, times: 0 })).toEqual({ X: 1.5, Y: 7 });
  });
});

test("a simulated model supplies its own states and observations", () => {
  const simulated = flu.simulate({ seed: 1 });
  const [C, cases] = [simulated.states("C"), simulated.obs("cases")];
  const exact = C.map((c, k) => dist.poisson(0.5 * c + 0.1).logDensity(cases[k]));
  expect(simulated.dmeasure()).toEqual(exact);
  expect(simulated.dmeasure({ times: 3 })).toBe(exact[2]);
});

test("one seed repeats its draws, and gives fresh ones at each time", () => {
  const noise = bare({
    params: { X_0: 0 },
    rprocess: discreteTime((_, rng) => ({ X: rng.uniform() })),
    rmeasure: (_, rng) => ({ y: rng.uniform() }),
  });
  const step = (t, seed) => noise.rprocess({ x: { X: 0 }, t0: t - 1, times: t, seed }).X;
  const seen = (t, seed) => noise.rmeasure({ x: { X: 0 }, times: t, seed }).y;
  expect([step(1, 1), seen(1, 1)]).toEqual([step(1, 1), seen(1, 1)]);
  const draws = [step(1, 1), step(2, 1), step(1, 2), step(1), step(1), seen(1, 1), seen(2, 1)];
  expect(new Set(draws).size).toBe(draws.length);
});

test("rprior draws what has a prior, and dprior is flat by default", () => {
  const nsim = 4000;
  const draws = flu.with({ prior: { k: dist.normal(3, 1) } }).rprior({ nsim, seed: 1 });
  expect(draws[0]).toMatchObject(flu.coef());
  const mean = draws.reduce((sum, { k }) => sum + k / nsim, 0);
  expect(Math.abs(mean - 3)).toBeLessThan(4 / Math.sqrt(nsim));
  expect(flu.dprior({ params: [{}, { R0: 10 }] })).toEqual([
    expect.closeTo(-Math.log(4.2 * 0.9), 12),
    -Infinity,
  ]);
  expect(flu.with({ prior: null }).dprior({ params: { R0: 10 } })).toBe(0);
});

test("a filter written with the workhorses finds the exact likelihood", () => {
  const [model, Np] = [driftingWalk().window({ end: 1 }).withCoef({ tau: 3 }), 20_000];
  const x = model.rprocess({ x: model.rinit({ nsim: Np }), times: 1, seed: 1 });
  const weights = model.dmeasure({ x, y: { y: 1 }, times: 1 }).map(Math.exp);
  const found = Math.log(weights.reduce((sum, w) => sum + w / Np, 0));
  // The weights' coefficient of variation is 0.23.
  const exact = dist.normal(1, Math.hypot(2, 3)).logDensity(1);
  expect(Math.abs(found - exact)).toBeLessThan((4 * 0.23) / Math.sqrt(Np));
});

test("a call in a loop warns once", () => {
  const covar = covariateTable({ time: [0, 1], w: [0, 1] }, { times: "time" });
  const model = bare({ covar, emeasure: ({ w }) => ({ y: w }) });
  stderr.mockClear();
  const means = [2, 3, 4].map((t) => model.emeasure({ x: {}, times: t }).y);
  expect(means).toEqual([2, 3, 4]);
  expect(stderr.mock.calls).toEqual([[expect.stringContaining("covariates span 0 to 1")]]);
});

const x = { S: 300, I: 20, C: 12 };
test.each([
  ["rinit", { nsims: 2 }, /^rinit: .*"nsims"[^]*"nsim"/],
  ["rinit", { nsim: 1e12 }, /memory/],
  ["rinit", { params: [{}, { k: 1 }] }, /params\[1\] has other names/],
  ["rprocess", { x, x0: x }, /x or x0, not both/],
  ["rprocess", { x, t0: 5, times: 4 }, /4 follows 5/],
  ["rprocess", { x: { S: 1, I: 1 } }, /no value for the state "C"/],
  ["rprocess", { x: { ...x, Ii: 1 } }, /"Ii"[^]*"I"/],
  ["rprocess", { x: { ...x, S: NaN } }, /"S".*NaN/],
  ["rprocess", { x: [] }, /x /],
  ["rprocess", { x: [x, x, x], params: [{}, {}] }, /3 particles, but params has 2 sets/],
  ["emeasure", {}, /holds no states\nGive x/],
  ["emeasure", { x: [x, x], times: [1] }, /x has 2 entries, but times has 1/],
  ["dmeasure", { x, times: 0.5 }, /no row at time 0.5\nGive y/],
  ["dmeasure", { x, times: 1, y: { case: 1 } }, /"case"[^]*"cases"/],
  ["dmeasure", { x, times: 1, y: { cases: "1" } }, /"cases" in y must be a number/],
  ["dprocess", { x, times: [1, 2] }, /no dprocess/],
])("%s refuses %j", (name, options, message) => {
  expect(messageOf(() => flu[name](options))).toMatch(message);
});

describe("spy", () => {
  test("says how each component runs, and shows the generated code", () => {
    const text = flu.spy();
    expect(text).toMatch(/^rinit: generated loop\nrprocess: generated loop\n/);
    expect(text).toContain("dmeasure (from measure): generated loop");
    expect(text).toContain("rprior: the distributions of prior");
    expect(text).toContain("function rprocess(");
  });

  test("gives the reason for calling a function as written", () => {
    let calls = 0;
    const model = flu.with({ rinit: () => ({ S: ++calls, I: 1, C: 0 }) });
    expect(model.spy()).toMatch(/^rinit: called as written.*outer variable "calls"/);
  });

  test("works on a broken model, and on an empty one", () => {
    const text = flu.with({ emeasure: ({ rhoo }) => ({ cases: rhoo }) }).spy();
    expect(text).toMatch(/emeasure: cannot run: .*"rhoo"/);
    expect(text).toContain("rprocess: generated loop");
    expect(bare({}).spy()).toBe("The model has no components.");
  });
});
