// What components may do with arrays, for each way in which a component can run.
import { describe, expect, test } from "vitest";
import { covariateTable, discreteTime, dist, gillespie, onestep, pomp } from "pomp-ts";

const poisson = (y, mean) => dist.poisson(mean).logDensity(y);

/** `adapt` gives the same model, run in another way. */
export function testArrayComponents(way, adapt) {
  const times = (n) => pomp({ time: Array.from({ length: n }, (_, i) => i + 1) }, { t0: 0 });
  const counts = (columns) => pomp({ time: [1, 2], ...columns }, { t0: 0 });
  const make = (base, options) => adapt(base, options);
  const run = (base, options) => make(base, options).simulate({ seed: 1 });

  describe(`arrays, ${way}`, () => {
    test("a step changes its own copy of a state, and an accumulator's name covers it all", () => {
      const sim = run(times(3), {
        params: { gain: [1, 10] },
        rinit: () => ({ X: [0, 5], C: [7, 7], n: 0, kept: [3, 4] }),
        accumvars: "C",
        rprocess: discreteTime(({ X, C, n, gain, kept }) => {
          for (let i = 0; i < X.length; i++) X[i] += gain[i];
          kept[0] = 99;
          return { X, C: C.map((c, i) => c + gain[i]), n: n + 1 };
        }),
        rmeasure: ({ X }) => ({ y: X.map((x) => 2 * x) }),
      });
      expect(sim.states("X")).toEqual([
        [1, 2, 3],
        [15, 25, 35],
      ]);
      expect(sim.states("C")).toEqual([
        [1, 1, 1],
        [10, 10, 10],
      ]);
      expect(sim.states("kept[0]")).toEqual([3, 3, 3]);
      expect(sim.obs("y[1]")).toEqual([30, 50, 70]);
      expect(Object.keys(sim.toRows()[0])).toEqual(expect.arrayContaining(["X[0]", "y[1]", "n"]));
    });

    test("a matrix, a spread of all the inputs, and a flat name that wins", () => {
      const sim = run(times(1), {
        params: {
          M_0: [
            [1, 2, 3],
            [4, 5, 6],
          ],
          a: [10, 20],
        },
        rprocess: discreteTime((v) => ({
          "M[1][2]": -1,
          ...v,
          M: v.M.map((row, i) => row.map((x) => x + v.a[i])),
        })),
        rmeasure: () => ({ y: 0 }),
      });
      expect(sim.states("M")).toEqual([
        [[11], [12], [13]],
        [[24], [25], [-1]],
      ]);
    });

    test("the likelihood of an array skips its missing elements", () => {
      const model = make(
        counts({
          y: [
            [3, 5],
            [NaN, 9],
          ],
        }),
        {
          params: { rho: [0.5, 2] },
          covar: covariateTable({
            time: [0, 2],
            w: [
              [1, 0],
              [1, 2],
            ],
          }),
          rinit: () => ({ X: [4, 3] }),
          rprocess: discreteTime(({ X }) => ({ X })),
          measure: ({ X, rho, w }) => ({ y: X.map((x, i) => dist.poisson(rho[i] * x * w[i])) }),
        },
      );
      const exact = poisson(3, 2) + poisson(5, 6) + poisson(9, 12);
      expect(model.pfilter({ Np: 5, seed: 1 }).logLik()).toBeCloseTo(exact, 10);
    });

    test("dmeasure reads the observations as an array", () => {
      const model = make(
        counts({
          y: [
            [3, 5],
            [1, 9],
          ],
        }),
        {
          rinit: () => ({ X: 1 }),
          rprocess: discreteTime(({ X }) => ({ X })),
          dmeasure: ({ y }) => -y.reduce((sum, it) => sum + it, 0),
        },
      );
      expect(model.pfilter({ Np: 5, seed: 1 }).logLik()).toBeCloseTo(-18, 10);
    });

    test("one distribution may describe a whole array", () => {
      const model = make(counts({ "y[0]": [3, 1], "y[1]": [5, 2] }), {
        rinit: () => ({ X: 20 }),
        rprocess: discreteTime(({ X }) => ({ X })),
        measure: ({ X }) => ({ y: dist.eulerMultinomial(X, [0.2, 0.3], 1) }),
      });
      const law = dist.eulerMultinomial(20, [0.2, 0.3], 1);
      const exact = law.logDensity([3, 5]) + law.logDensity([1, 2]);
      expect(model.pfilter({ Np: 5, seed: 1 }).logLik()).toBeCloseTo(exact, 10);
      const [first, second] = model.simulate({ seed: 1 }).obs("y");
      expect(first[0] + second[0]).toBeLessThanOrEqual(20);
    });

    test("an event changes an array, or one element", () => {
      const sim = run(times(1), {
        rinit: () => ({ N: [5, 0], total: [0, 0] }),
        rprocess: gillespie([
          { rate: ({ N }) => 100 * N[0], change: { N: [-1, 2], total: 1, "total[1]": 3 } },
        ]),
        rmeasure: () => ({ y: 0 }),
      });
      expect([sim.states("N"), sim.states("total")]).toEqual([
        [[0], [10]],
        [[5], [15]],
      ]);
    });

    test("the other components read and return arrays too", () => {
      const model = make(
        counts({
          y: [
            [3, 5],
            [1, 9],
          ],
        }),
        {
          params: { a: [1, 4] },
          rinit: ({ a }) => ({ X: a.map((it) => 2 * it) }),
          rprocess: discreteTime(({ X }) => ({ X })),
          dprocess: ({ X_1, X_2 }) => X_2[1] - X_1[0],
          emeasure: ({ X }) => ({ y: X }),
          vmeasure: ({ X }) => ({
            y: [
              [X[0], 1],
              [1, X[1]],
            ],
          }),
          rprior: ({ a }) => ({ a: a.toReversed() }),
          dprior: ({ a }) => -a[1],
        },
      );
      const sim = model.with({ rmeasure: ({ X }) => ({ y: X }) }).simulate({ seed: 1 });
      expect(sim.dprocess()).toEqual([6]);
      expect(sim.emeasure()[0].y).toEqual([2, 8]);
      expect(sim.vmeasure()[0]).toEqual({
        "y[0]": { "y[0]": 2, "y[1]": 1 },
        "y[1]": { "y[0]": 1, "y[1]": 8 },
      });
      expect([model.rprior({ seed: 1 }).a, model.dprior()]).toEqual([[4, 1], -4]);
    });

    test.each([
      [
        "a shorter array",
        ({ X, t }) => ({ X: t < 1 ? X : X.slice(1) }),
        /time 1: returned an array of 2 for "X", which is an array of 3/,
      ],
      [
        "a filtered one",
        ({ X, t }) => ({ X: X.filter((x) => x > t) }),
        /time 1: returned an array of 2 for "X", which is an array of 3/,
      ],
      [
        "a number",
        ({ X }) => ({ X: X[0] }),
        /time 0: returned a number for "X", which is an array of 3/,
      ],
      [
        "an array for a number",
        ({ X }) => ({ n: X }),
        /returned an array of 3 for "n", which is a number/,
      ],
      [
        "a matrix",
        ({ X }) => ({ X: X.map((x) => [x, x]) }),
        /a 3 × 2 array for "X", which is an array of 3/,
      ],
      [
        "a read past the end",
        ({ X, a }) => ({ X: X.map((x, i) => x * a[i]) }),
        /NaN for "X\[2\]"[^]*X\[2\] = 3[^]*a\[1\] = 2/,
      ],
      [
        "a write to a parameter",
        ({ X, a }) => ((a[1] += X[0]), { X }),
        /changes "a", which is an array of parameters/,
      ],
      ["a push to a parameter", ({ X, a }) => (a.push(1), { X }), /changes "a"/],
      [
        "an element past the end",
        ({ X }) => ({ "X[3]": X[0] }),
        /returns "X\[3\]", which is not among the states/,
      ],
    ])("%s is an error", (_, step, message) => {
      const options = {
        params: { a: [1, 2] },
        rinit: () => ({ X: [1, 2, 3], n: 0 }),
        rprocess: discreteTime(step),
        rmeasure: () => ({ y: 0 }),
      };
      expect(() => run(times(2), options)).toThrow(message);
    });

    test("an array that is used as a number is an error", () => {
      const options = {
        rinit: () => ({ X: [1, 2], n: 0 }),
        rprocess: discreteTime(({ X }) => ({ n: X > 0 ? 1 : 0 })),
        rmeasure: () => ({ y: 0 }),
      };
      expect(() => run(times(1), options)).toThrow("uses an array as a number");
    });

    test("distributions in another shape than the data's are an error", () => {
      const filter = (measure) =>
        make(counts({ "y[0]": [3, 1], "y[1]": [5, 2] }), {
          rinit: () => ({ X: [1, 2, 3] }),
          rprocess: onestep(({ X }) => ({ X })),
          measure,
        }).pfilter({ Np: 2, seed: 1 });
      expect(() => filter(({ X }) => ({ y: X.map((x) => dist.poisson(x)) }))).toThrow(
        /time 1: returned an array of 3 for "y", which is an array of 2/,
      );
      expect(() => filter(({ X }) => ({ y: dist.poisson(X[0]) }))).toThrow(/a number for "y"/);
    });

    test("plain numbers with names such as x[0] stay plain", () => {
      const model = make(times(1), {
        params: { "x[0]": 1, "x[1]": 2 },
        rinit: (v) => ({ "s[0]": v["x[0]"], "s[1]": v[`x[${1}]`] }),
        rprocess: discreteTime((v) => ({ ...v, "s[1]": v["s[1]"] + Object.keys(v).length })),
        rmeasure: () => ({ y: 0 }),
      });
      expect(model.coef()).toEqual({ "x[0]": 1, "x[1]": 2 });
      expect(model.simulate({ seed: 1 }).states()).toEqual({ "s[0]": [1], "s[1]": [8] });
    });
  });
}
