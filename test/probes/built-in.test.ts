import { solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { recipeOf } from "#lib/base/recipes";
import { prepareProbes } from "#lib/probes/probe-set";
import * as library from "pomp-ts";
import { expectClose, fixture } from "../support/close";

const { probeAcf, probeCcf, probeMarginal, probeMean, probeMedian } = library;
const { probeNlar, probePeriod, probeQuantile, probeSd, probeVar } = library;

describe.each(fixture("reference/probes.json"))("reference series %#", ({ data: raw, cases }) => {
  const data = { a: Float64Array.from(raw.a, Number), b: Float64Array.from(raw.b, Number) };
  const make = (call) => new Function("library", "data", `return library.${call}`)(library, data);

  test.each(cases)("$call matches R pomp", ({ call, expected }) => {
    expectClose(make(call)(data), expected);
  });

  test("a set gives the bits of direct calls, and its recipes make the same probes", () => {
    const probes = cases.map(({ call }) => make(call));
    const remade = probes.map(recipeOf).map(({ maker, args }) => library[maker](...args));
    const set = prepareProbes(remade, { names: ["a", "b"], values: [data.a, data.b] });
    expect([...set.datvals]).toEqual(probes.flatMap((probe) => probe(data)));
  });
});

test("a cross-covariance uses the complete pairs", () => {
  expectClose(probeCcf(["a", "b"], { lags: 0 })({ a: [1, 2, 3, 4], b: [2, null, 6, 10] }), [4]);
});

test.each([0, 0.1, 1e9 + 0.3])(
  "the autoregression of a series constant at %d is zeros",
  (value) => {
    const probe = probeNlar("y", { lags: [1, 1, 2], powers: [1, 2, 1] });
    expect(probe({ y: Array(31).fill(value) })).toEqual([0, 0, 0]);
  },
);

test("an aliased autoregressive term is 0 and leaves the others alone", () => {
  const y = [0, 1, 0, 1, 0, 1, 0, 1];
  expectClose(probeNlar("y", { lags: [1, 2], powers: 1 })({ y }), [-1, 0]);
});

test("a marginal leaves out the gaps of both series", () => {
  const ref = [1, 4, 2, NaN, 9, 3, 8, 5, 7, 20];
  const y = [1, 4, 2, 77, 9, 3, 8, NaN, 7, 20].map((value) => 2 * value);
  for (const diff of [0, 1, 2]) {
    expectClose(probeMarginal("y", { ref, diff, order: 1 })({ y }), [2]);
  }
});

test("naRm, trim and a transform's NaN", () => {
  const data = { y: [1, NaN, 2, 9, -4, 100] };
  for (const maker of [probeMean, probeMedian, probeVar, probeSd]) {
    expect(maker("y", { naRm: false })(data)).toBeNaN();
    expect(maker("y", { transform: Math.sqrt })(data)).toBeNaN();
  }
  expect(probeQuantile("y", { probs: [0, 1], naRm: false })(data)).toEqual([NaN, NaN]);
  expect(probeMean("y", { trim: 0.2 })(data)).toBe(4);
  expect(probeMean("y", { trim: 0.5 })({ y: [1, 2, 4, 9] })).toBe(3);
  expect(probeMean("y")({ y: [NaN] })).toBeNaN();
});

test("changing an option's array later changes neither the probe nor its recipe", () => {
  const lags = [1];
  const probe = probeAcf("y", { lags });
  lags.push(2);
  expect(probe({ y: [1, 2, 3] })).toEqual([0]);
  expect(recipeOf(probe).args).toEqual(["y", { lags: [1] }]);
});

const y = [1, 3, 2, 5, 4, 8];

test.each([
  [() => probeMean("cases")({ Cases: y }), 'Did you mean "Cases"?'],
  [() => probeMean("y")({ y: ["1"] }), "y[0] must be a number"],
  [() => probeMean("y", { "na.rm": true }), 'Did you mean "naRm"?'],
  [() => probeMean("y", { trim: 0.6 }), "probeMean: trim must be"],
  [() => probeSd(["y", "z"]), "the variable must be a string"],
  [() => probeSd("y", { transform: "sqrt" }), "transform must be a function"],
  [() => probeQuantile("y", { probs: [50] }), "probs must be"],
  [() => probeQuantile("y", { probs: 0.5, type: 10 }), "from 1 to 9"],
  [() => probeAcf("y"), "options must be an object"],
  [() => probeAcf("y", { lags: [-1] }), "whole numbers, at least 0"],
  [() => probeAcf("y", { lags: [0], type: "correlation" }), "always 1"],
  [() => probeAcf("y", { lags: [6] })({ y }), "no pair of observations lies at lag 6"],
  [() => probeCcf(["y"], { lags: 0 }), "two names"],
  [() => probeCcf(["y", "z"], { lags: 0 })({ y, z: [1] }), "differ in length"],
  [() => probeNlar("y", { lags: [1, 2], powers: [1, 2, 3] }), "2 lags and 3 powers"],
  [() => probeNlar("y", { lags: 5, powers: [1, 2] })({ y }), "only 1 complete row"],
  [() => probeMarginal("y", { ref: y.slice(1) })({ y }), "ref has 5 values, the series 6"],
  [() => probeMarginal("y", { ref: y, transform: (x) => Math.log(x - 1) })({ y }), "ref must be"],
  [() => probePeriod("y", { kernelWidth: 3 })({ y }), "too wide"],
  [() => probePeriod("y", { kernelWidth: 1 })({ y: [...y, NaN] }), "no missing values"],
])("bad input %# names its cause", (call, message) => {
  expect(call).toThrow(message);
});

describe("the quick routines agree with their definitions", () => {
  const rng = library.createRng(3);
  const noise = () => Array.from({ length: 40 }, () => rng.gamma(2, 1));
  const centred = (x) => x.map((value) => value - x.reduce((a, b) => a + b) / x.length);
  const regress = (rows, response) =>
    solve(
      rows,
      response.map((value) => [value]),
    ).to1DArray();
  const data = { a: noise(), b: noise() };

  test("cross-covariances at lags in any order", () => {
    const lags = [7, -1, 0, 39, 3, -6, 4, 5, -5, 3, -39, 12];
    const [a, b] = [centred(data.a), centred(data.b)];
    const sum = (lag) => a.reduce((total, value, k) => total + value * (b[k + lag] ?? 0), 0);
    const expected = lags.map((lag) => sum(lag) / (40 - Math.abs(lag)));
    expectClose(probeCcf(["a", "b"], { lags })(data), expected, 1e-11);
  });

  test.each([
    [[2], [3]],
    [
      [1, 1],
      [1, 2],
    ],
    [
      [3, 1, 2],
      [2, 1, 1],
    ],
    [
      [1, 1, 1],
      [7, 8, 9],
    ],
    [
      [1, 1, 2, 2, 6],
      [1, 2, 1, 3, 1],
    ],
  ])("an autoregression on lags %j with powers %j", (lags, powers) => {
    const x = centred(data.a);
    const times = [...x.keys()].slice(Math.max(...lags));
    const rows = times.map((k) => lags.map((lag, j) => x[k - lag] ** powers[j]));
    expectClose(
      probeNlar("a", { lags, powers })(data),
      regress(
        rows,
        times.map((k) => x[k]),
      ),
      1e-9,
    );
  });

  test.each([
    [1, 0],
    [4, 1],
    [5, 2],
  ])("a marginal of order %i after %i differences", (order, diff) => {
    const shape = (x, times) =>
      times === 0
        ? centred(x).sort((p, q) => p - q)
        : shape(
            x.slice(1).map((value, i) => value - x[i]),
            times - 1,
          );
    const rows = shape(data.b, diff).map((x) =>
      Array.from({ length: order }, (_, j) => x ** (j + 1)),
    );
    const probe = probeMarginal("a", { ref: data.b, order, diff });
    expectClose(probe(data), regress(rows, shape(data.a, diff)), 1e-9);
  });
});
