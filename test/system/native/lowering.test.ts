import { workhorses } from "#lib/hitch/workhorses";
import { covariateTable, createRng, discreteTime, dist, euler, gillespie, onestep } from "pomp-ts";
import { afterEach, expect, test, vi } from "vitest";
import { bare, blockFor, messageOf, recordOf } from "../../hitch/support";
import { expectClose } from "../../support/close";
import { expectFit, FIT_CASES } from "../../support/goodness-of-fit";
import { printed } from "../../support/printed";

const base = bare({ params: { p: -0.1, S_0: 10, I_0: 1 }, obsnames: ["y"] });
const particles = Array.from({ length: 100 }, (_, S) => ({ S, I: 1 }));

afterEach(() => vi.unstubAllEnvs());

test.each([
  [({ S, p }, rng) => ({ S: S === 77 ? rng.binomial(S, p) : rng.poisson(Math.abs(S - 77)) })],
  [({ S }, rng) => ({ S: rng.binomial(S === 70 ? 1000000.5 : S, 0.1) })],
  [({ S, dt }, rng) => ({ S: rng.eulerMultinomial(S, [1, 8.5 - S], dt)[0] })],
  [({ S }, rng) => ({ S: rng.binomial(S, 1 - Math.exp(Math.max(-1, S - 20) * 1000)) })],
  [({ S }, rng) => ({ S: rng.gammaWhiteNoise(1, 66 - S) })],
  [({ S }, rng) => ({ S: rng.normal(0, 9 - S) })],
  [({ S }, rng) => ({ S: rng.beta(1, 9 - S) })],
  [({ S }) => ({ S: dist.negBinomial(3, 65 - S).logDensity(2) })],
  [({ S }) => ({ S: dist.poisson(3).logDensity(S > 11 ? 0.5 : 1) })],
  [({ S, I }) => ({ I: I / (S - 67) - I / (S - 67) })],
  [({ S }) => ({ I: [1, 2, 3][S] })],
  [({ S }) => (S > 20 ? undefined : { I: 1 })],
  [
    ({ S }) => {
      if (S > 80) throw new RangeError(`${S} is too many`);
      return { S };
    },
  ],
])("a failure is worded as in JavaScript, for the particle to blame: %s", (step) => {
  const [js, native] = ["js", "native"].map((backend) =>
    base.with({ rprocess: onestep(step), backend }),
  );
  const expected = messageOf(() => js.rprocess({ x: particles, times: 1 }));
  expect(messageOf(() => native.rprocess({ x: particles, times: 1 }))).toBe(expected);
  const S = Number(/states: S = (\d+)/.exec(expected)[1]);
  expect(messageOf(() => native.rprocess({ x: { S, I: 1 }, times: 1 }))).toBe(expected);
});

test("a density fails as in JavaScript", () => {
  const scored = (options, y) =>
    messageOf(() =>
      base.with({ ...options, backend: "native" }).dmeasure({ x: particles, y, times: 1 }),
    );
  expect(scored({ measure: ({ S }) => ({ y: dist.normal(S, 0) }) }, { y: 12 })).toMatch(
    /log density of "y" is Infinity\n.*S = 12/,
  );
  expect(scored({ dmeasure: ({ S, y }) => -((y - S) ** 2) }, { y: null })).toMatch(
    /"y" is missing[^]*use measure/,
  );
});

let calls = 0;
const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);

test.each([
  [({ S }) => ({ S: new Map([[1, S]]).get(1) }), "at: new Map([[1, S]])"],
  [({ S }) => ({ S: [S, 1].sort()[0] }), "at: [S, 1].sort()"],
  [({ S }) => ({ S: S + Math.random() }), "at: Math.random()"],
  [({ S }) => ({ S: new Array(S).length }), "at: new Array(S)"],
  [({ S }) => ({ S: parseFloat(S.toFixed(1)) }), "at: S.toFixed(1)"],
  [({ S }) => ({ S: factorial(S) }), "calls itself"],
  [({ S }) => ({ S: S + calls++ }), 'assigns to the outer variable "calls"'],
])("what cannot be lowered is quoted: %s", (step, expected) => {
  const message = messageOf(() =>
    base.with({ rprocess: onestep(step), backend: "native" }).rprocess(),
  );
  expect(message).toContain("rprocess cannot be compiled to native code");
  expect(message).toContain(expected);
});

test("a misspelt name is refused, also when only a helper reads it", () => {
  const twice = (v) => 2 * v.pp;
  const model = base.with({ rprocess: onestep((v) => ({ S: twice(v) })), backend: "native" });
  expect(messageOf(() => model.rprocess())).toMatch(/reads "pp"[^]*Did you mean "p"/);
});

test("a loop of no fixed length has a vector form too, and spy shows the C", () => {
  const halvings = ({ S }) => {
    let I = 0;
    for (let rest = S; rest > 1; rest /= 2) I++;
    return { I };
  };
  const model = base.with({
    rprocess: discreteTime(halvings),
    rmeasure: ({ I, optional = 3 }) => ({ y: I + optional }),
    backend: "native",
  });
  expect(model.simulate({ nsim: 9 }).at(8).obs("y")).toEqual([7, 7, 7]);
  expect(model.spy()).toContain("rprocess: native code, with vector instructions across particles");
  expect(model.spy()).toContain("rmeasure: native code, with vector instructions across particles");
  expect(model.spy()).toContain("const pomp_frame *frame");
});

test("loops over many named states are unrolled, and a very long loop is kept", () => {
  const n = 30;
  const params = Object.fromEntries(Array.from({ length: n }, (_, i) => [`x${i}_0`, i]));
  const coupled = (v) => {
    const next = {};
    for (let i = 0; i < n; i++) {
      next[`x${i}`] = 0;
      for (let j = 0; j < n; j++) next[`x${i}`] += v[`x${j}`] / (1 + Math.abs(i - j));
    }
    return next;
  };
  const long = ({ x1 }) => {
    for (let i = 0; i < 50_000; i++) x1 += 1 / (i + x1);
    return { x1 };
  };
  for (const step of [coupled, long]) {
    const model = bare({ params, rprocess: onestep(step) });
    expect(model.with({ backend: "native" }).rprocess({ nsim: 9 })).toEqual(
      model.rprocess({ nsim: 9 }),
    );
  }
});

test("each particle's parameters get normal noise, and come back from their scales as in JavaScript", () => {
  const [js, native] = ["js", "native"].map((backend) => {
    const model = recordOf(
      bare({
        params: { a: 1, b: 0.5, c: 1, X_0: 0 },
        rprocess: onestep(({ a }) => ({ X: a })),
        partrans: { log: "a", logit: "b" },
        backend,
      }),
    );
    const horses = workhorses(model, { needs: ["rprocess", "partrans"], varying: ["c", "b", "a"] });
    const results = [1, 400].flatMap((spread) => {
      const block = blockFor(horses, model, 75, 2);
      block.varying.forEach((_, i) => (block.varying[i] = 3 * spread * Math.sin(i)));
      horses.fromEst(block);
      return Array.from(block.varying);
    });
    return { horses, results };
  });
  expectClose(native.results, js.results, 1e-14);

  const standard = FIT_CASES.find(({ label }) => label === "normal(0, 1)");
  expectFit(
    standard,
    (_sampler, _args, n) => {
      const values = new Float64Array(n + 4).fill(5);
      native.horses.addNoise(values, 3, n, 2, createRng(1));
      expect([values[2], values[n + 3]]).toEqual([5, 5]);
      return values.subarray(3, n + 3).map((x) => (x - 5) / 2);
    },
    100_003,
  );
});

test("an endless loop and an exploding jump process stop themselves", () => {
  const endless = ({ S }) => {
    while (S > 0) S++;
    return { S };
  };
  const run = (rprocess) => messageOf(() => base.with({ rprocess, backend: "native" }).rprocess());
  expect(run(onestep(endless))).toMatch(/a loop has not ended/);
  vi.stubEnv("POMP_MAX_EVENTS", "10000");
  expect(run(gillespie([{ rate: ({ S }) => S * S, change: { S: 1 } }]))).toMatch(/events or more/);
});

test.each(["constant", "linear"])("%s covariates are looked up as in JavaScript", (order) => {
  // Steps of a seventh start a rounding error away from the jumps, and run beyond both ends.
  const times = Array.from({ length: 30 }, (_, k) => [k / 7, k / 7])
    .flat()
    .slice(1, -1);
  const covar = covariateTable({ c: times.map((_, k) => Math.sin(k)) }, { times, order });
  const model = bare({
    t0: -1,
    times: [0, 1, 2, 3, 4.5, 6],
    covar,
    params: { sum_0: 0 },
    rprocess: euler(({ sum, c }) => ({ sum: sum + c }), { deltaT: 1 / 7 }),
  });
  const { result } = printed(() =>
    ["js", "native"].map((backend) => model.simulate({ backend }).states("sum")),
  );
  expect(result[1]).toEqual(result[0]);
});

test("steps fall at the same times as in JavaScript", () => {
  const count = ({ n, sum, t, dt }) => ({ n: n + 1, sum: sum + t * dt });
  for (const [rprocess, times] of [
    [euler(count, { deltaT: 0.1 }), [0.3, 0.6, 0.6, 0.7]],
    [discreteTime(count), [0.5, 1.5, 2, 4.2]],
  ]) {
    const model = bare({ times, rprocess, params: { n_0: 0, sum_0: 0 }, accumvars: "sum" });
    for (const nsim of [1, 10]) {
      expect(model.with({ backend: "native" }).rprocess({ nsim })).toEqual(
        model.rprocess({ nsim }),
      );
    }
  }
});
