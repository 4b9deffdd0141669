import { expect, test } from "vitest";
import { compartments, discreteTime, dist, pomp } from "pomp-ts";
import { testArrayComponents } from "../support/array-components";

testArrayComponents("compiled", (base, options) => base.with(options));

// A bound function has no text, so it can only be called.
const called = (it) => (typeof it === "function" ? it.bind(null) : it);
testArrayComponents("called as written", (base, { rprocess, ...options }) => {
  const entries = Object.entries(options).map(([name, it]) => [name, called(it)]);
  const events = rprocess.events?.map((event) => ({ ...event, rate: called(event.rate) }));
  return base.with({
    ...Object.fromEntries(entries),
    rprocess: events ? { ...rprocess, events } : { ...rprocess, step: called(rprocess.step) },
  });
});

const empty = pomp({ time: [1, 2] }, { t0: 0 });

test("coef gives arrays, and a flat name changes one element", () => {
  const model = empty.with({
    params: {
      a: 1,
      rho: [0.1, 0.2],
      M: [
        [1, 2],
        [3, 4],
      ],
    },
  });
  expect(model.withCoef({ "rho[1]": 0.5 }).coef()).toEqual({
    a: 1,
    rho: [0.1, 0.5],
    M: [
      [1, 2],
      [3, 4],
    ],
  });
  expect([model.coef("rho"), model.coef("M[1]"), model.coef("M[1][0]")]).toEqual([
    [0.1, 0.2],
    [3, 4],
    3,
  ]);
  const params = { rho: [1, 2, 3], M: 0, a: [5] };
  expect(model.with({ params }).coef()).toEqual({
    ...params,
    M: [
      [0, 0],
      [0, 0],
    ],
  });
  expect(model.with({ params, dmeasure: ({ M }) => M }).coef()).toEqual(params);
  expect(() => model.withCoef({ "rho[2]": 1 })).toThrow(/"rho" is an array of 2/);
  expect(() => model.withCoef({ rho: [1, NaN] })).toThrow(/"rho\[1\]"/);
  expect(() => model.withCoef({ M: [[1, 2], [3]] })).toThrow(/"M\[1\]" is an array of 1/);
});

test("a parameter may set the length of a state", () => {
  const model = empty.with({
    params: { n: 2 },
    rinit: ({ n }) => ({ X: Array(n).fill(1) }),
    rprocess: discreteTime(({ X }) => ({ X: X.map((x, i) => x + i) })),
    measure: ({ X }) => ({ y: X.map((x) => dist.poisson(x)) }),
  });
  expect(model.simulate({ seed: 1 }).states("X")).toEqual([
    [1, 1],
    [2, 3],
  ]);
  expect(model.simulate({ seed: 1, params: { n: 3 } }).obs("y")).toHaveLength(3);
});

test("a shape past the limit is refused", () => {
  const model = empty.with({
    rinit: () => ({ X: Array(2e5).fill(0) }),
    rprocess: discreteTime((v) => v),
  });
  expect(() => model.simulate()).toThrow(/"X" has 200,000 elements[^]*POMP_MAX_ELEMENTS/);
});

test("an array's name may have one role only", () => {
  const model = empty.with({
    params: { X: 1 },
    rinit: () => ({ X: [1, 2] }),
    rprocess: discreteTime(() => ({})),
  });
  expect(() => model.simulate()).toThrow(/"X" is both a state and a parameter/);
});

test("a slip in rinit is reported before the names that depend on its shapes", () => {
  const model = empty.with({
    params: { size: [1, 2] },
    rinit: ({ sise }) => ({ X: sise.map((n) => n) }),
    accumvars: "X[0]",
    rprocess: discreteTime(() => ({})),
  });
  expect(() => model.simulate()).toThrow(/reads "sise"[^]*Did you mean "size"/);
});

test("flows may name an element of a state whose length comes later", () => {
  const model = empty.with({
    rinit: ({ size }) => ({ X: size }),
    rprocess: compartments([{ from: "X[0]", to: "X[1]", rate: 1e6 }], { deltaT: 1 }),
    rmeasure: () => ({ y: 0 }),
  });
  expect(model.simulate({ userdata: { size: [3, 4] } }).states("X[1]")).toEqual([7, 7]);
});

test("labels that fit no array get a warning", () => {
  const model = empty.with({
    rinit: () => ({ X: [1, 2] }),
    rprocess: discreteTime(() => ({})),
    rmeasure: () => ({ y: 0 }),
  });
  const warningsOf = (labels) => model.simulate({ labels }).warnings;
  expect(warningsOf(["a", "b"])).toEqual([]);
  expect(warningsOf(["a", "b", "c"])).toEqual([expect.stringMatching(/no array has that length/)]);
  expect(warningsOf({ X: ["a"] })).toEqual([expect.stringMatching(/"X" is an array of 2/)]);
});

test("a label in place of a position is refused", () => {
  const model = empty.with({ params: { mu: [1, 2] } });
  expect(() => model.withCoef({ "mu[old]": 5 })).toThrow("A label is never a name");
  expect(() => model.with({ prior: { "mu[old]": dist.normal() } })).toThrow("not an element");
});

test("flows refuse an accumulator that would lose individuals, or that a slip leaves idle", () => {
  const run = (accumvars, count) =>
    empty.simulate({
      rinit: () => ({ I: 9, R: 0, C: 0 }),
      rprocess: compartments([{ from: "I", to: "R", rate: 1, count }], { deltaT: 1 }),
      rmeasure: () => ({ y: 0 }),
      accumvars,
      seed: 1,
    });
  expect(() => run(["I"], "C")).toThrow("a compartment that individuals leave");
  expect(() => run(["C"], "c")).toThrow('Did you mean "C"?');
  const sim = run(["R"], "C");
  expect(sim.states("R")).toEqual(sim.states("C"));
});

test("a model with no arrays is not changed by the search for them", () => {
  let calls = 0;
  const rest = { rprocess: discreteTime(() => ({})), rmeasure: () => ({ y: 0 }) };
  expect(empty.simulate({ ...rest, rinit: () => ({ x: ++calls }) }).states("x")).toEqual([1, 1]);
  expect(empty.simulate({ ...rest, params: { "a_0[0]": 1, x_0: 2 } }).states()).toEqual({
    x: [2, 2],
  });
  const noted = pomp([
    { t: 1, y: 1, ids: [1, 2] },
    { t: 2, y: 2, ids: [3] },
  ]);
  expect(noted.obs()).toEqual({ y: [1, 2] });
  expect(noted.warnings).toEqual([expect.stringMatching(/"ids" is left out.*array of 1 at t 2/)]);
});
