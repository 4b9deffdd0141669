// Components on which compiled code could go wrong. Each backend's tests run them all.
import { describe, expect, test, vi } from "vitest";
import {
  covariateTable,
  discreteTime,
  dist,
  expit,
  gillespie,
  invLogBarycentric,
  logit,
} from "pomp-ts";
import { bare, messageOf } from "../hitch/support";
import { expectCounts } from "../support/goodness-of-fit";

const range = (n) => Array.from({ length: n }, (_, i) => i);
const withImports = ({ X, imports = 4 }) => X + imports;
const numberedOr = (v, name, i) => v[`${name}${i}`] ?? 1;
const weekly = range(40).map((t) => [t, 2 * t, 50 - t]);
const flows = new Map([["in", 3]]);

/** Steps from X = 2 and Y = 5 at time 3, each with the X that it must give. */
const STEPS = [
  [
    () => {
      const a = [100, 0, 0];
      for (const [i, x] of a.entries()) {
        if (i < 2) [a[i], a[i + 1]] = [x / 2, a[i + 1] + x / 2];
      }
      return { X: a[2] };
    },
    25,
  ],
  [
    () => ({
      X: Array(3)
        .map(() => 1)
        .reduce((s, x) => s + x, 0),
    }),
    0,
  ],
  [({ X }) => ({ X: [X].concat(new Float64Array(3)).length }), 2],
  [(v) => ({ X: withImports(v) }), 6],
  [(v) => ({ X: v.X + (v.imports ?? 1) }), 3],
  [({ X }) => ({ X: expit(X - 2) + logit([X / 4])[0] }), 0.5],
  [({ X }) => ({ X: invLogBarycentric([X, X, -Infinity])[1] }), 0.5],
  [({ X, Y }) => ({ X: [-X, Y].map(Math.abs)[0] }), 2],
  [({ X, Y }) => Object.assign({ X: 0 }, { X: X + Y }), 7],
  [
    ({ X }) => {
      const o = {};
      if (X > 1) o.X = 8;
      else o.X = 9;
      return o;
    },
    8,
  ],
  [({ t }) => ({ X: Math.max(...weekly[t]) }), 47],
  [({ X, t }) => ({ X: weekly[t][X] }), 47],
  [({ X, Y }) => ({ X: [X, Y].find((x) => x > 3) }), 5],
  [({ X, Y }) => ({ X: [X, Y, 7].filter((x) => x > 3).length }), 2],
  [(v) => ({ X: v[`b${v.X}`] }), 20],
  [(v) => ({ X: (v[`b${v.X}`] ?? 1) + (v[`b${v.Y}`] ?? 3) }), 23],
  [(v) => ({ X: range(4).reduce((sum, i) => sum + (v["b" + i] ?? 1), 0) }), 32],
  [(v) => ({ X: ["b1", "c"].reduce((sum, name) => sum + (v[name] ?? +(name in v)), 0) }), 10],
  [(v) => ({ X: numberedOr(v, "b", 2) + numberedOr(v, "b", 3) }), 21],
  [new Function("v", "return { X: +(v.X == '2') + +('1' == 1) };"), 2],
  [({ X }) => ({ X: X * flows.get("in") + Number("0.5") + "ab".padStart(4).length }), 10.5],
  [
    ({ X, Y }) => {
      const counts = new Array(20).fill(0);
      for (let k = 0; k < 10 * Y; k++) counts[(k * X) % 20] += k;
      return { X: counts[4] };
    },
    2 + 12 + 22 + 32 + 42,
  ],
  [
    ({ X }) => {
      const later = [];
      for (let i = 0; i < 3; i++) later.push(() => i * X);
      return { X: later[0]() + later[2]() };
    },
    4,
  ],
];

export function testCases(backend) {
  const base = bare({ times: [4, 5], t0: 3, params: { b1: 10, b2: 20, X_0: 2, Y_0: 5 }, backend });
  const stepping = (step, more) => base.with({ rprocess: discreteTime(step), ...more });
  const compiled = backend === "js" ? /^rprocess: generated loop$/m : /^rprocess: native code/m;
  const quietly = (run) => {
    const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    try {
      return run();
    } finally {
      stderr.mockRestore();
    }
  };

  describe(`on the ${backend} backend`, () => {
    test.each(STEPS)("a step is compiled, and means what it says: %s", (step, expected) => {
      const model = stepping(step);
      expect(model.spy()).toMatch(compiled);
      for (const nsim of [2, 9]) {
        expect(model.rprocess({ times: 4, nsim }).map(({ X }) => X)).toEqual(
          Array(nsim).fill(expected),
        );
      }
    });

    test.each([
      [(_, rng) => ({ X: rng.normal(null, 0) }), /normal's mean .*null/],
      [({ X }, rng) => ({ X: rng.poisson(X > 1) }), /poisson's mean .*true/],
      [({ dt }, rng) => ({ X: rng.binomial("5", 1 - Math.exp(-dt)) }), /binomial's size .*'5'/],
      [({ X }) => ({ X: [dist.poisson(-X), 1][1] }), /poisson's mean .*-2/],
      [new Function("v", "const k = 1; k = v.X; return { X: k };"), /Assignment to constant/],
      [({ X }) => ({ X: logit(X) }), /p must be .*2/],
      [(v) => ({ X: v[`b${v.Y}`] }), /reads "b5"/],
      [(v) => ({ X: (v[`b${v.Y}`] ?? 0) + v[`c${v.Y}`] }), /reads "c5"/],
      [(v) => ({ X: ([1][v.Y] ?? 0) + v[`c${v.Y}`] }), /reads "c5"/],
    ])("a step fails as the function does: %s", (step, expected) => {
      expect(stepping(step).spy()).toMatch(compiled);
      for (const nsim of [1, 9]) {
        const message = messageOf(() => stepping(step).rprocess({ nsim }));
        expect(message).toMatch(expected);
        expect(message).toContain("rprocess at time 3");
      }
    });

    test.each([0, 1, 4, 12, 14])("a parameter can count %i of 12 stages", (k) => {
      const step = ({ X, k }) => {
        const [stages, flows] = [range(12).map((i) => X + i), new Float64Array(12)];
        const doubled = range(12);
        let total = 0;
        for (let j = 0; j < k; j++) total += stages[j] ?? 100;
        for (let j = 0; j < k; j++) flows[j] = stages[j] / 2;
        for (let j = 0; j < Math.min(k, 12); j++) doubled[j] = 2 * stages[j];
        return { X: total, Y: flows.reduce((sum, x, j) => sum + x * doubled[j], 0) };
      };
      const model = stepping(step, { params: { k } });
      expect(model.spy()).toMatch(compiled);
      expect(model.rprocess({ times: 4, nsim: 9 })).toEqual(Array(9).fill(step({ X: 2, k })));
    });

    test("each of many events happens at its own rate, and one whose rate is 0 never does", () => {
      const rates = range(21).map((e) => (e % 5) * (1 + e / 10));
      const events = rates.map((rate, e) => ({
        rate: ({ b }) => b * rate,
        change: { [`N${e}`]: 1, ...(e % 2 ? { odd: 1 } : {}) },
      }));
      const starts = [...rates.map((_, e) => `N${e}_0`), "odd_0"].map((name) => [name, 0]);
      const params = { b: 2, ...Object.fromEntries(starts) };
      const model = bare({ params, rprocess: gillespie(events), backend });
      const ends = model.rprocess({ t0: 0, times: 1, nsim: 500, seed: 1 });
      rates.forEach((rate, e) => {
        const total = ends.reduce((sum, end) => sum + end[`N${e}`], 0);
        expect(Math.abs(total - 1000 * rate)).toBeLessThanOrEqual(4 * Math.sqrt(1000 * rate));
      });
      const odd = (end) => range(10).reduce((sum, e) => sum + end[`N${2 * e + 1}`], 0);
      expect(ends.map(odd)).toEqual(ends.map((end) => end.odd));
    });

    test("a branching process with scattered offspring has their distribution", () => {
      // The second mean differs between particles.
      for (const mean of [() => 1.5, (rng) => 1.5 + 1e-9 * rng.uniform()]) {
        const step = (_, rng) => ({ X: rng.negBinomial(0.2, mean(rng)) });
        const draws = stepping(step).rprocess({ times: 4, nsim: 20_000, seed: 1 });
        const counts = range(31).map((k) => draws.filter(({ X }) => Math.min(X, 30) === k).length);
        const law = dist.negBinomial(0.2, 1.5);
        const chance = (k) => (k < 30 ? Math.exp(law.logDensity(k)) : 1 - law.cdf(29));
        expectCounts(
          counts,
          range(31).map((k) => 20_000 * chance(k)),
        );
      }
    });

    test("models that differ only in which of two equal objects they hold are not confused", () => {
      const positions = [0, 1].map((k) => {
        const list = [{ a: 1 }, { a: 1 }];
        const g = { list, pick: list[k] };
        return stepping(() => ({ X: g.list.indexOf(g.pick) })).rprocess({ times: 4 }).X;
      });
      expect(positions).toEqual([0, 1]);
    });

    test("what a step leaves in userdata lasts for one simulation", () => {
      const model = stepping(({ w }) => ({ X: (w[0] += 1) }), { userdata: { w: [1] } });
      for (const threads of [1, 1, 2]) {
        const result = quietly(() => model.simulate({ nsim: 130, seed: 1, threads }));
        expect([0, 129].map((k) => result.at(k).states("X"))).toEqual([
          [2, 3],
          [2, 3],
        ]);
        expect(result.warnings).toEqual([expect.stringContaining("userdata")]);
      }
    });

    test("userdata that is filled and then read is scratch space", () => {
      const step = ({ X, w }) => {
        for (let i = 0; i < w.length; i++) w[i] = X * i;
        return { X: w[1] + w[2] };
      };
      const model = stepping(step, { userdata: { w: new Float64Array(3) } });
      expect(model.spy()).toMatch(compiled);
      expect(model.simulate()).toMatchObject({ warnings: [] });
      expect(model.simulate().states("X")).toEqual([6, 18]);
    });

    test("a step sees what rinit has put in userdata, in a filter too", () => {
      const model = bare({
        data: { y: [6, 12, 18] },
        params: { b: 3 },
        userdata: { table: [0] },
        rinit: ({ table, b }) => ((table[0] = 2 * b), { X: 0 }),
        rprocess: discreteTime(({ X, table }) => ({ X: X + table[0] })),
        measure: ({ X }) => ({ y: dist.normal(X, 1) }),
        backend,
      });
      const logLik = quietly(() => model.pfilter({ Np: 2000, threads: 2 }).logLik());
      expect(logLik).toBeCloseTo(-1.5 * Math.log(2 * Math.PI), 10);
    });

    test("a power written as in R keeps its value, with a warning", () => {
      const simulate = (step) => quietly(() => stepping(step, { params: { a: 1.5 } }).simulate());
      const squared = (x) => x ^ 2;
      for (const step of [({ a }) => ({ X: a ^ 2 }), ({ a }) => ({ X: squared(a) })]) {
        expect(simulate(step).states("X")).toEqual([3, 3]);
        expect(simulate(step).warnings).toEqual([expect.stringMatching(/\^ 2.*\*\*/)]);
      }
      expect(simulate(({ a }) => ({ X: (a | 0) ^ 2 })).warnings).toEqual([]);
    });

    test("arrivals that follow the time have their exact mean, and a bad rate names its event", () => {
      const covar = covariateTable({ time: [3, 5], w: [0, 40] }, { times: "time" });
      const arrivals = (rate) =>
        base.with({
          covar,
          rprocess: gillespie(
            [
              { rate: ({ w }) => w, change: { X: 1 } },
              { rate, change: { Y: 2 } },
            ],
            { hmax: 0.002 },
          ),
        });
      const ends = arrivals(({ t }) => t).rprocess({ times: 5, nsim: 1000, seed: 1 });
      const mean = (name) => ends.reduce((sum, end) => sum + end[name] / 1000, 0);
      expect(Math.abs(mean("X") - 42)).toBeLessThan(0.04 + 4 * Math.sqrt(40 / 1000));
      expect(Math.abs(mean("Y") - 21)).toBeLessThan(0.01 + 8 * Math.sqrt(8 / 1000));
      expect(messageOf(() => arrivals(({ t }) => 4 - t).rprocess({ nsim: 20, seed: 1 }))).toMatch(
        /rate of event 2\) at time 4[.\d]*: the rate is -/,
      );
    });
  });
}
