import { expect, test, vi } from "vitest";
import { discreteTime, dist } from "pomp-ts";
import { speedAdviser } from "#lib/fluent/speed-advice";
import { bare, recordOf } from "../hitch/support";
import { printed } from "../support/printed";
import { testCases } from "./cases";

testCases("js");

const base = bare({ params: { X_0: 2, Y_0: 5 } });
const steps = Array.from({ length: 1000 }, (_, i) => i / 2);
const sorting = ({ X, Y }) => ({ X: [Y, X].sort((a, b) => a - b)[1] + 1 });

test("what cannot be compiled still runs, and spy says what stopped it and how to rewrite it", () => {
  const model = base.with({ rprocess: discreteTime(sorting) });
  expect(model.simulate().states("X")).toEqual([6, 7, 8]);
  expect(model.spy()).toMatch(
    /rprocess: called as a function, because it sorts .*`\[Y, X\]\.sort.*Use Math\.min/,
  );
});

test("a function that is called gives a computed name its default too, but not a misspelt one", () => {
  const run = (step) =>
    printed(() => base.with({ rprocess: discreteTime(step) }).simulate()).result;
  const step = (v) => ({ X: [v.X, v[`b${v.X}`] ?? 7].sort()[1] });
  expect(base.with({ rprocess: discreteTime(step) }).spy()).toContain("called as a function");
  expect(run(step).states("X")).toEqual([7, 7, 7]);
  const misspelt = (v) => ({ X: ["b"].map((name) => v[name] ?? 1)[0] + +(((w) => w.y)(v) > 0) });
  expect(() => run(misspelt)).toThrow('reads "y"');
});

test("Euler-multinomial draws have the function's bits and errors, with any number of routes", () => {
  for (const routes of [1, 2, 3, 6, 7]) {
    const step = ({ X, Y }, rng) => {
      const rates = Array.from({ length: routes }, (_, r) => (Y * ((r + 1) % 3)) / 40);
      return { X: rng.eulerMultinomial(X, rates, 0.5).reduce((all, n) => 7 * all + n, 0) };
    };
    const run = (fn, x) =>
      printed(() => base.with({ rprocess: discreteTime(fn) }).rprocess({ x, times: 1, seed: 1 }))
        .result;
    const x = [0, 3, 90, 1e5, 3e10].flatMap((X) => [0, 0.1, 5, 900].map((Y) => ({ X, Y })));
    expect(run(step, x)).toEqual(run(step.bind(null), x));
    expect(() => run(step, { X: 1.5, Y: 1 })).toThrow(/eulerMultinomial's size .*1\.5/);
    expect(() => run(step, { X: 1, Y: -40 })).toThrow(/rates\[0\] .*-1/);
  }
});

test("a write past an array's end is left to the function, with the same draws", () => {
  const step = ({ X }, rng) => {
    const a = [rng.uniform(), 0];
    a[rng.poisson(1)] = X;
    return { X: a.length + rng.uniform() };
  };
  const [compiled, called] = [step, step.bind(null)].map((fn) =>
    base.with({ rprocess: discreteTime(fn) }),
  );
  expect(compiled.spy()).toContain("rprocess: generated loop");
  const run = (model) =>
    printed(() => [
      model.rprocess({ nsim: 50, seed: 1 }),
      model.simulate({ nsim: 50, seed: 1 }).toRows(),
    ]).result;
  expect(run(compiled)).toEqual(run(called));
  expect(Math.max(...run(compiled)[1].map(({ X }) => X))).toBeGreaterThan(3);
});

test("a message in a branch is left to the function, and the rest is compiled", () => {
  const step = ({ X }) => {
    if (X === 3) console.log("at", X);
    if (X > 4) throw new Error(`X is ${X.toFixed(2)}`);
    return { X: X + 1 };
  };
  const model = base.with({ rprocess: discreteTime(step) });
  expect(model.spy()).toContain("rprocess: generated loop");
  const log = vi.spyOn(console, "log").mockReturnValue();
  expect(model.simulate().states("X")).toEqual([3, 4, 5]);
  expect(log.mock.calls).toEqual([["at", 3]]);
  log.mockRestore();
  expect(() => model.rprocess({ x: { X: 5, Y: 0 } })).toThrow("X is 5.00");
});

test.each([
  ({ X }) => ({ X: steps.findIndex((x) => x > X) }),
  ({ X }) => {
    for (const x of steps) if (x > X) return { X: x };
    return { X };
  },
  ({ X }, rng) => {
    const seen = new Float64Array(300);
    for (let k = 0; k < 300; k++) seen[Math.floor(300 * rng.uniform())] = X;
    return { X: seen[7] };
  },
  ({ X }, rng) => {
    const order = Array.from({ length: 100 }, (_, i) => i);
    for (let i = 99; i > 0; i--) {
      const j = Math.floor((i + 1) * rng.uniform());
      [order[i], order[j]] = [order[j], order[i]];
    }
    return { X: X + order[0] - order[99] };
  },
])("a loop that is left early, or that indexes at random, stays a loop: %s", (step) => {
  const [compiled, called] = [step, step.bind(null)].map((fn) =>
    base.with({ rprocess: discreteTime(fn) }),
  );
  expect(compiled.spy()).toContain("for (;;)");
  const run = (model) =>
    printed(() => model.rprocess({ x: { X: 9, Y: 0 }, nsim: 20, seed: 1 })).result;
  expect(run(compiled)).toEqual(run(called));
});

test("generated code does not grow with the model", () => {
  const ring = (n) => {
    const places = Array.from({ length: n }, (_, i) => i);
    const weights = places.map((i) => places.map((j) => ((i + j) % 3) / (1 + Math.abs(i - j))));
    const dot = (a, b) => a.reduce((sum, x, j) => sum + x * b[j], 0);
    const each = (name, make) => Object.fromEntries(places.map((i) => [name + i, make(i)]));
    return bare({
      params: { beta: 0.1 },
      rinit: () => each("S", (i) => i),
      rprocess: discreteTime((v, rng) => {
        const S = places.map((i) => v[`S${i}`]);
        for (const i of places) S[i] += rng.poisson(v.beta * dot(weights[i], S.map(Math.sqrt)));
        return each("S", (i) => S[i]);
      }),
      measure: (v) => each("y", (i) => dist.poisson(v[`S${i}`])),
    }).spy();
  };
  const [small, large] = [ring(48), ring(96)];
  expect(large).toContain("rprocess: generated loop");
  expect(large.split("\n").length).toBeLessThan(1.2 * small.split("\n").length);
});

test("a run says once that a function is called, and only when it has been long", () => {
  const model = base.with({ rprocess: discreteTime(sorting) });
  expect(model.simulate().warnings).toEqual([]);
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  const warnings = [];
  const advise = speedAdviser("pfilter", recordOf(model).definition, (text) => warnings.push(text));
  const counts = [100, 3000, 60_000].map(
    (now) => (clock.mockReturnValue(now), advise(), warnings.length),
  );
  clock.mockRestore();
  expect(counts).toEqual([0, 1, 1]);
  expect(warnings[0]).toMatch(/several times faster: rprocess is called as a function.*sort/);
});
