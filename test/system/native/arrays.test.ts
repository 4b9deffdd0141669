import { describe, expect, test } from "vitest";
import { covariateTable, Csnippet, discreteTime, dist, map, pomp } from "pomp-ts";
import { testArrayComponents } from "../../support/array-components";

testArrayComponents("natively", (base, options) => base.with({ ...options, backend: "native" }));

describe("a C snippet sees an array as a C array", () => {
  const model = pomp(
    {
      time: [1, 2],
      y: [
        [3, 5],
        [1, 2],
      ],
    },
    { t0: 0 },
  ).with({
    params: {
      a: 1,
      gain: [1, 10],
      M: [
        [1, 2, 3],
        [4, 5, 6],
      ],
    },
    covar: covariateTable({
      time: [0, 2],
      w: [
        [1, 2],
        [1, 2],
      ],
    }),
    rinit: () => ({ n: 0, X: [0, 5], C: [0, 0] }),
    accumvars: ["C"],
    rprocess: discreteTime(
      Csnippet(`
        const double *first = &gain[0];
        for (int i = 0; i < sizeof X / sizeof X[0]; i++) { X[i] += first[i] * w[i]; C[i] += M[i][2]; }
        n += a;`),
    ),
    rmeasure: Csnippet("for (int i = 0; i < 2; i++) y[i] = 2 * X[i];"),
    dmeasure: Csnippet("lik = dpois(y[0], C[0], 1) + dpois(y[1], C[1], 1);"),
  });

  test("in a step and in the measurement", () => {
    const sim = model.simulate({ seed: 1 });
    expect(sim.states("X")).toEqual([
      [1, 2],
      [25, 45],
    ]);
    expect(sim.states("C")).toEqual([
      [3, 3],
      [6, 6],
    ]);
    expect(sim.obs("y")).toEqual([
      [2, 4],
      [50, 90],
    ]);
    const [first, second] = [dist.poisson(3), dist.poisson(6)];
    const exact =
      first.logDensity(3) + second.logDensity(5) + first.logDensity(1) + second.logDensity(2);
    expect(model.pfilter({ Np: 4, seed: 1 }).logLik()).toBeCloseTo(exact, 10);
  });

  test("when statenames and paramnames list it by its name", () => {
    const listed = model.with({ statenames: ["X", "C", "n"], paramnames: ["M", "gain", "a"] });
    expect(listed.simulate({ seed: 1 }).states("X[1]")).toEqual([25, 45]);
  });

  test("in a C rinit, a skeleton and a transform", () => {
    const all = model.with({
      statenames: ["X[0]", "X[1]", "C[0]", "C[1]", "n"],
      rinit: Csnippet("n = 0; for (int i = 0; i < 2; i++) { X[i] = gain[i]; C[i] = 0; }"),
      skeleton: map(
        Csnippet("Dn = n; for (int i = 0; i < 2; i++) { DX[i] = 2 * X[i]; DC[i] = 0; }"),
      ),
      partrans: {
        toEst: Csnippet("T_gain[1] = log10(gain[1]);"),
        fromEst: Csnippet("gain[1] = pow(10, T_gain[1]);"),
      },
    });
    expect(all.trajectory().states("X")).toEqual([
      [2, 4],
      [20, 40],
    ]);
    expect(all.coef("gain", { transform: true })).toEqual([1, 1]);
  });

  test("which it may not change if it holds parameters", () => {
    const step = discreteTime(Csnippet("gain[0] = 2;"));
    expect(() => model.with({ rprocess: step }).simulate()).toThrow(/may read this value/);
  });

  test("and is warned if it goes past the end", () => {
    const warningsOf = (code) =>
      model.simulate({ rprocess: discreteTime(Csnippet(code)) }).warnings;
    expect(warningsOf("for (int i = 0; i < 2; i++) X[i] += M[i][2];")).toEqual([]);
    expect(warningsOf("for (int i = 1; i <= 2; i++) X[i] += 1;").join()).toMatch(/position 2 of X/);
  });

  test("unless its elements have been listed apart", () => {
    const apart = () => model.with({ paramnames: ["gain[1]", "a"] }).simulate();
    expect(apart).toThrow(/elements do not follow one another/);
  });
});
