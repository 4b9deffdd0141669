import { workhorses } from "#lib/hitch/workhorses";
import { discreteTime, dist, gillespie } from "pomp-ts";
import { describe, expect, test, vi } from "vitest";
import { bare, messageOf, recordOf } from "./support";
import { unpackTrusted } from "#lib/io/trust/unpack-trusted";
import { pack } from "#lib/serialise/pack";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const base = bare({ params: { p: -0.1, unused: 9, S_0: 10, I_0: 1 }, rmeasure: () => ({ y: 0 }) });

describe.each([
  ["a generated loop", (fn) => fn],
  ["a function called as written", (fn) => fn.bind(null)],
])("in %s", (_, as) => {
  const failing = (step) =>
    [(m) => m.simulate(), (m) => m.rprocess({ nsim: 2 })].map((run) =>
      messageOf(() => run(base.with({ rprocess: discreteTime(as(step)) }))),
    );

  test("a bad argument comes with the component, the time and the values read", () => {
    const step = ({ S, p, t }, rng) => ({ S: t < 2 ? S + 1 : rng.binomial(S, p) });
    for (const message of failing(step)) {
      expect(message).toMatch(/rprocess at time 2: binomial's prob .*-0.1/);
      expect(message).toMatch(/states: S = 12[^]*parameters: p = -0.1/);
    }
    expect(failing((_, rng) => ({ S: rng.binomial(1000000.5, 0.1) }))[0]).toMatch(/1000000.5/);
  });

  test("an Euler-multinomial draw checks its size and its rates", () => {
    const draw =
      (size) =>
      ({ p, dt }, rng) => {
        const [S] = rng.eulerMultinomial(size, [1, size === 5 ? p : 1], dt);
        return { S };
      };
    expect(failing(draw(1000000.5))[0]).toMatch(/size .*1000000.5/);
    expect(failing(draw(5))[0]).toMatch(/rates\[1\] .*-0.1/);
  });

  test.each([
    [({ S, t }) => ({ S: S + 1, I: t > 0 ? 0 / 0 : 1 }), /time 1: returned NaN for "I"\n.*S = 11/],
    [() => ({ I: undefined }), /returned undefined for "I"/],
    [() => ({ I: "1" }), /returned '1' for "I"/],
    [({ S }) => ({ I: S > 1 }), /returned true for "I"/],
    [() => {}, /returned undefined, not an object of states/],
    [() => [1, 2], /not an object of states/],
    [({ S }) => S.x.y, /rprocess at time 0: Cannot read/],
  ])("a step must return numbers: %s", (step, expected) => {
    for (const message of failing(step)) expect(message).toMatch(expected);
  });

  test("a negative or NaN rate is an error", () => {
    for (const rate of [({ p }) => p, ({ p }) => Math.log(p)]) {
      const events = [
        { rate: () => 1, change: { S: 1 } },
        { rate: as(rate), change: { I: 1 } },
      ];
      expect(messageOf(() => base.with({ rprocess: gillespie(events) }).simulate())).toMatch(
        /rate of event 2\) at time 0: the rate is (-0.1|NaN)[^]*p = -0.1/,
      );
    }
  });

  const scored = (options, y) =>
    bare({ data: { a: [1, 1, 1], b: [1, 1, 1] }, ...options }).dmeasure({
      x: { X: 0 },
      y,
      times: 0,
    });

  test("measure scores what is there", () => {
    const measure = as(({ X }) => ({ a: dist.poisson(X + 2), b: dist.poisson(X) }));
    expect(scored({ measure }, { a: 3, b: null })).toBeCloseTo(Math.log(8 / 6) - 2, 12);
    expect(scored({ measure }, {})).toBe(0);
    expect(scored({ measure }, { a: 3, b: 1 })).toBe(-Infinity);
  });

  test("NaN from a missing value points to measure", () => {
    const dmeasure = as(({ a, b }) => -a - b);
    expect(messageOf(() => scored({ dmeasure }, { a: 3, b: null }))).toMatch(
      /log density is NaN[^]*"b" is missing.*use measure/,
    );
  });

  test("an infinite density is explained", () => {
    const measure = as(({ X }) => ({ a: dist.normal(X, 0) }));
    expect(messageOf(() => scored({ measure }, { a: 0 }))).toMatch(
      /time 0: the log density of "a" is Infinity[^]*likelihood infinite/,
    );
  });

  test("a density may not draw, and measure must give distributions", () => {
    const dmeasure = as((_, rng) => rng.uniform());
    expect(messageOf(() => scored({ dmeasure }, { a: 0 }))).toMatch(/draws random numbers/);
    const measure = as(({ X }) => ({ a: X }));
    expect(messageOf(() => scored({ measure }, { a: 0 }))).toMatch(/"a", not a distribution/);
  });
});

test("only the values that a component reads are listed", () => {
  const rprocess = discreteTime(({ p }) => ({ S: Math.sqrt(p) }));
  expect(messageOf(() => base.with({ rprocess }).simulate())).not.toMatch(/unused/);
});

test("code that was loaded without trust says so", () => {
  const model = recordOf(base.with({ rprocess: discreteTime(() => ({})) }));
  const loaded = unpackTrusted(pack(model), { trustCode: false });
  expect(() => workhorses(loaded, { needs: ["rprocess"] })).toThrow(
    /rprocess cannot run[^]*trustCode/,
  );
});
