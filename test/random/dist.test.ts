import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { createRng, dist, PompError } from "pomp-ts";
import { FAMILIES } from "#lib/random/families/index";
import { describeDistribution } from "#lib/random/member";
import { labelOf, readFixture } from "../support/goodness-of-fit";

const TYPICAL = Object.entries({
  uniform: [1, 4],
  logUniform: [0.5, 20],
  normal: [2, 3],
  logNormal: [0.5, 0.3],
  exponential: [2],
  gamma: [3, 2],
  beta: [2, 5],
  studentT: [12, 1, 2],
  poisson: [4],
  binomial: [20, 0.3],
  negBinomial: [3, 5],
  betaBinomial: [20, 0.3, 4],
  eulerMultinomial: [20, [1, 3], 0.2],
  gammaWhiteNoise: [0.3, 0.5],
});

describe("log densities", () => {
  it.each(readFixture("densities").map((entry) => [labelOf(entry), entry]))(
    "%s matches R",
    (_, { sampler, args, x, log }) => {
      x.forEach((value, i) => {
        const ours = dist[sampler](...args).logDensity(value);
        expect(FAMILIES[sampler].logDensity(value, ...args)).toBe(ours);
        if (!Number.isFinite(log[i])) expect(ours, `at ${value}`).toBe(log[i]);
        else
          expect(Math.abs(ours - log[i]), `at ${value}`).toBeLessThan(
            1e-11 * Math.max(1, Math.abs(log[i])),
          );
      });
    },
  );

  it.each([
    [dist.negBinomial(1e15, 7), dist.poisson(7)],
    [dist.negBinomial(Infinity, 7), dist.poisson(7)],
    [dist.binomial(1e15, 7e-15), dist.poisson(7)],
    [dist.betaBinomial(30, 0.25, 1e15), dist.binomial(30, 0.25)],
    [dist.studentT(Infinity, 1, 2), dist.normal(1, 2)],
  ])("%s tends to %s", (near, limit) => {
    for (const x of [0, 1, 7, 25]) expect(near.logDensity(x)).toBeCloseTo(limit.logDensity(x), 10);
  });

  it.each([
    [dist.normal(2, 0), 2, Infinity],
    [dist.normal(2, 0), 3, -Infinity],
    [dist.uniform(2, 2), 2, Infinity],
    [dist.gamma(0, 1), 1, -Infinity],
    [dist.gammaWhiteNoise(0, 0.5), 0.5, Infinity],
    [dist.poisson(0), 0, 0],
    [dist.poisson(0), 1, -Infinity],
    [dist.betaBinomial(5, 0, 2), 1, -Infinity],
    [dist.betaBinomial(5, 0.5, 2), 6, -Infinity],
    [dist.eulerMultinomial(5, [0, 0], 1), [0, 1], -Infinity],
    [dist.eulerMultinomial(5, [1, 1], 1), [-1, 1], -Infinity],
    [dist.eulerMultinomial(5, [1, 1], 1), [NaN, 1], NaN],
    [dist.eulerMultinomial(5, [2000], 1), [0], -10_000],
    [dist.eulerMultinomial(5, [2000], 1), [5], expect.closeTo(0, 12)],
  ])("%s at %o is %o", (distribution, x, log) => {
    expect(distribution.logDensity(x)).toEqual(log);
  });

  it.each(TYPICAL.filter(([name]) => name !== "eulerMultinomial"))(
    "%s of odd values",
    (name, args) => {
      const distribution = dist[name](...args);
      expect([NaN, Infinity, -Infinity].map((x) => distribution.logDensity(x))).toEqual([
        NaN,
        -Infinity,
        -Infinity,
      ]);
      for (const x of ["1", null, undefined])
        expect(() => distribution.logDensity(x)).toThrow(/must be a number/);
    },
  );

  it.each(TYPICAL.filter(([name]) => FAMILIES[name].discrete))(
    "%s refuses a fraction",
    (name, args) => {
      const x = name === "eulerMultinomial" ? [1, 2.5] : 2.5;
      expect(() => dist[name](...args).logDensity(x)).toThrow(/whole numbers, not of 2.5/);
    },
  );

  it("wants one count for each route", () => {
    expect(() => dist.eulerMultinomial(5, [1, 1], 1).logDensity([1])).toThrow(
      /a count for each rate/,
    );
  });
});

describe.each(TYPICAL)("dist.%s", (name, args) => {
  const distribution = dist[name](...args);

  it("draws as rng does", () => {
    expect(distribution.sample(createRng(1))).toEqual(createRng(1)[name](...args));
  });

  it("has the mean, variance and support of its draws", () => {
    const n = 20_000;
    const rng = createRng(name);
    const first = (x) => (Array.isArray(x) ? x[0] : x);
    const [mean, variance] = [distribution.mean, distribution.variance].map(first);
    const [min, max] = distribution.support;
    const draws = Array.from({ length: n }, () => first(distribution.sample(rng)));
    const moment = (power) => draws.reduce((sum, x) => sum + (x - mean) ** power, 0) / n;
    expect(Math.abs(moment(1))).toBeLessThan(5 * Math.sqrt(variance / n));
    expect(Math.abs(moment(2) - variance)).toBeLessThan(
      5 * Math.sqrt((moment(4) - moment(2) ** 2) / n),
    );
    expect(draws.filter((x) => x < min || x > max)).toEqual([]);
  });

  it("can be made again from its description", () => {
    expect(describeDistribution(distribution)).toEqual({ name, args });
  });

  it("refuses a bad value in any position, wherever it is given", () => {
    const rng = createRng(1);
    const { logDensity, mean, variance } = FAMILIES[name];
    const x = distribution.sample(rng);
    const calls = [dist[name], rng[name].bind(rng), logDensity.bind(null, x), mean, variance];
    for (const bad of [NaN, -Infinity, null, "1"]) {
      args.forEach((_, i) => {
        for (const call of calls) {
          expect(() => call(...args.with(i, bad))).toThrow(
            new RegExp(`^${name}'s \\w+ must .* not '?${bad}`),
          );
        }
      });
    }
  });
});

describe("bad arguments", () => {
  it.each([
    ["binomial", [10, -0.1], /binomial's prob .* not -0.1/],
    ["binomial", [10, 1.0000001], /prob .* not 1.0000001/],
    ["binomial", [1000000.5, 0.1], /size must be a whole number.* not 1000000.5/],
    ["binomial", [-1, 0.1], /size .* not -1/],
    ["binomial", [10], /prob .* not undefined/],
    ["eulerMultinomial", [1000000.5, [1], 1], /eulerMultinomial's size .* not 1000000.5/],
    ["eulerMultinomial", [10, [1, -2], 1], /rates\[1\] .* not -2/],
    ["eulerMultinomial", [10, [NaN, 2], 1], /rates\[0\] .* not NaN/],
    ["eulerMultinomial", [10, [1e308, 1e308], 1], /finite sum/],
    ["eulerMultinomial", [10, 2, 1], /rates must be an array/],
    ["eulerMultinomial", [10, [1], -1], /dt .* not -1/],
    ["exponential", [-1], /rate .* not -1/],
    ["poisson", [-1e-9], /mean .* not -1e-9/],
    ["poisson", [Infinity], /mean .* not Infinity/],
    ["uniform", [2, 1], /max must be at least its min, 2/],
    ["normal", [0, -1], /sd .* not -1/],
    ["beta", [0, 1], /beta's a .* not 0/],
    ["negBinomial", [0, 1], /size .* not 0/],
    ["betaBinomial", [5, 0.5, 0], /theta .* not 0/],
  ])("%s of %j", (name, args, message) => {
    for (const call of [() => createRng(1)[name](...args), () => dist[name](...args)]) {
      expect(call).toThrow(PompError);
      expect(call).toThrow(message);
    }
  });

  it("says where to get a generator", () => {
    expect(() => dist.normal().sample()).toThrow(/createRng/);
  });
});

describe("a distribution", () => {
  it("cannot be changed through what it was given or gives", () => {
    const rates = [1, 2];
    const distribution = dist.eulerMultinomial(5, rates, 1);
    rates[0] = 9;
    describeDistribution(distribution).args[1][0] = 9;
    expect(String(distribution)).toBe("dist.eulerMultinomial(5, [1, 2], 1)");
  });

  it("prints as the call that makes it", () => {
    expect(inspect({ prior: dist.normal() })).toBe("{ prior: dist.normal(0, 1) }");
    expect(JSON.stringify(dist.poisson(2))).toBe('"dist.poisson(2)"');
  });

  it("is told apart from other values", () => {
    expect([null, 1, { sample() {} }].map(describeDistribution)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });
});
