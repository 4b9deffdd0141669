import { discreteTime, dist, euler, gillespie, hitch, vectorfield } from "pomp-ts";
import { expect, test } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { fluModel } from "../../support/models";

const components = {
  rinit: ({ a }) => ({ X: a }),
  rprocess: euler(({ X, dt }, rng) => ({ X: X + rng.normal(0, dt) }), { deltaT: 0.5 }),
  measure: ({ X }) => ({ y: dist.normal(X, 1) }),
  skeleton: vectorfield(({ X }) => ({ X: -X })),
  prior: { a: dist.uniform(0, 5) },
  partrans: { log: ["a"] },
};
const names = { statenames: ["X"], paramnames: ["a"], obsnames: ["y"] };
const base = bare({ params: { a: 2 } });

test("hitched components make the model that the components make", () => {
  const { funs, lib } = hitch(components, names);
  expect(lib).toBeNull();
  expect(Object.keys(funs)).toEqual(Object.keys(components));
  const [made, plain] = [base.with(funs), base.with(components)];
  expect(made.simulate({ seed: 1 }).toRows()).toEqual(plain.simulate({ seed: 1 }).toRows());
  expect(made.coef("a", { transform: true })).toBe(Math.log(2));
  expect(made.spy()).toBe(plain.spy());
});

test("what is hitched passes through unchanged", () => {
  const { funs } = hitch(components);
  const again = hitch(funs).funs;
  for (const name in funs) expect(again[name]).toBe(funs[name]);
});

test("outer values are those at the time of hitching", () => {
  let start = 1;
  const { funs } = hitch({ rinit: () => ({ X: start }) });
  start = 2;
  expect(base.with(funs).rinit()).toEqual({ X: 1 });
  expect(funs.rinit()).toEqual({ X: start - 1 });
});

test("null gives the default", () => {
  const { funs } = hitch({ rinit: null, dprior: null });
  const model = fluModel().with(funs);
  expect(model.rinit()).toEqual({ I: 2 });
  expect(model.dprior({ params: { R0: 99 } })).toBe(0);
});

test("templates give components names of your own, and a step may be bare", () => {
  const { funs } = hitch(
    { grow: ({ X, a, dt }) => ({ X: X * a * dt }), score: ({ X, y }) => -Math.abs(X - y) },
    { ...names, templates: { grow: "rprocess", score: "dmeasure" } },
  );
  const model = base.with({ rprocess: discreteTime(funs.grow), dmeasure: funs.score });
  expect(model.rprocess({ x: { X: 1 }, times: 3 })).toEqual({ X: 8 });
  expect(model.dmeasure({ x: { X: 1 }, y: { y: 4 }, times: 1 })).toBe(-3);
});

test("names are checked only against lists that were given", () => {
  const dmeasure = ({ X, y, w, gain }) => -X * y * w * gain;
  const { obsnames, ...partial } = names;
  const all = { ...partial, obsnames, covarnames: ["w"], userdata: { gain: 1 } };
  for (const options of [undefined, partial, all]) {
    expect(hitch({ dmeasure }, options).funs.dmeasure({ X: 1, y: 2, w: 3, gain: 4 })).toBe(-24);
  }
  expect(messageOf(() => hitch({ dmeasure }, names))).toMatch(/reads "w"[^]*covarnames/);
});

const f = () => 0;
test.each([
  [{ rinit: ({ aa }) => ({ X: aa }) }, names, /^hitch: rinit reads "aa"[^]*Did you mean "a"/],
  [{ rinit: () => ({ x: 1 }) }, names, /returns "x"[^]*Did you mean "X"/],
  [{ rprocess: gillespie([{ rate: ({ b }) => b, change: { X: 1 } }]) }, names, /reads "b"/],
  [{ dinit: f }, { statenames: ["a"], paramnames: ["a"] }, /both a state and a parameter/],
  [{ dmeasur: f }, {}, /"dmeasur"[^]*"dmeasure"/],
  [{ score: f }, { templates: { score: "dmeasur" } }, /template "dmeasur"[^]*"dmeasure"/],
  [{ dinit: f }, { templates: { dini: "dinit" } }, /"dini"[^]*"dinit"/],
  [{ dinit: f, g: f }, { templates: { g: "dinit" } }, /"dinit" and "g" both have the template/],
  [{ dinit: f }, { statename: [] }, /"statename"[^]*"statenames"/],
  [{ dinit: f }, { compile: 1 }, /compile must be true or false/],
  [{ rprocess: 3 }, {}, /rprocess must be a function/],
  [f, {}, /components must be an object/],
])("bad input is refused: %#", (given, options, message) => {
  expect(messageOf(() => hitch(given, options))).toMatch(message);
});
