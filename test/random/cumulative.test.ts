import { describe, expect, it } from "vitest";
import { createRng, dist, PompError } from "pomp-ts";
import { logChance } from "#lib/numeric/log-odds";
import { labelOf, readFixture } from "../support/goodness-of-fit";

function expectNear(actual, expected, relative, what, floor = 0) {
  if (actual === expected) return;
  expect(Math.abs(actual - expected), `${what}: ${actual}, not ${expected}`).toBeLessThan(
    relative * Math.max(floor, Math.abs(expected)),
  );
}

describe.each(readFixture("cumulative").map((entry) => [labelOf(entry), entry]))(
  "%s",
  (_, { sampler, args, p, quantile, x, logBelow, logAbove }) => {
    const law = dist[sampler](...args);

    it("has R's distribution function, in both tails", () => {
      x.forEach((value, i) => {
        expectNear(law.cdf(value), Math.exp(logBelow[i]), 1e-9, `cdf at ${value}`);
        // R finds a log-uniform's upper tail by a subtraction.
        const within = sampler === "logUniform" ? 1e-7 : 1e-9;
        expectNear(logChance(-law.logOdds(value)), logAbove[i], within, `tail at ${value}`, 1);
      });
    });

    it("has R's quantiles", () => {
      p.forEach((chance, i) => {
        const ours = law.quantile(chance);
        if (law.discrete) expect(ours, `at ${chance}`).toBe(quantile[i]);
        else expectNear(ours, quantile[i], 1e-10, `at ${chance}`, 1e-290);
      });
      expect([law.quantile(0), law.quantile(1)]).toEqual(law.support);
    });
  },
);

describe("cdf and quantile", () => {
  it("undo each other at every step of a count", () => {
    const tail = dist.truncated(dist.poisson(3), { lower: 60 });
    for (const law of [dist.binomial(2, 0.5), dist.poisson(7), dist.negBinomial(0.3, 4), tail]) {
      for (let k = law.support[0]; law.cdf(k) < 1 - 1e-12; k++) {
        expect(law.quantile(law.cdf(k))).toBe(k);
        expect(law.cdf(k + 0.7)).toBe(law.cdf(k));
      }
    }
    expect(dist.binomial(2, 0.5).quantile(0.25)).toBe(0);
  });

  it.each([
    [dist.normal(2, 0), 2],
    [dist.uniform(2, 2), 2],
    [dist.logNormal(1, 0), Math.E],
    [dist.gamma(0, 1), 0],
    [dist.gammaWhiteNoise(0, 0.1), 0.1],
    [dist.poisson(0), 0],
    [dist.binomial(7, 1), 7],
    [dist.negBinomial(3, 0), 0],
    [dist.betaBinomial(7, 1, 2), 7],
    [dist.truncated(dist.normal(0, 0), { lower: 0 }), 0],
  ])("put all of %s on one point", (law, at) => {
    expect([law.cdf(at - 1e-9), law.cdf(at), law.quantile(0.3)]).toEqual([0, 1, at]);
  });

  it("take the limits of infinite arguments", () => {
    expect(dist.studentT(Infinity, 1, 2).cdf(0)).toBe(dist.normal(1, 2).cdf(0));
    expect(dist.negBinomial(Infinity, 4).cdf(2)).toBe(dist.poisson(4).cdf(2));
    expectNear(dist.studentT(1).cdf(-1e200), 1e-200 / Math.PI, 1e-11, "a Cauchy tail");
  });

  it("pass on a missing value, and refuse what is no number or no probability", () => {
    const law = dist.normal();
    expect([NaN, -Infinity, Infinity].map((x) => law.cdf(x))).toEqual([NaN, 0, 1]);
    expect(() => law.cdf("1")).toThrow(/argument of cdf must be a number/);
    for (const p of [-0.1, 95, NaN, undefined])
      expect(() => law.quantile(p)).toThrow(/must be a probability from 0 to 1/);
    expect(() => dist.eulerMultinomial(5, [1], 1).cdf(1)).toThrow(/several numbers/);
  });
});

describe.each(
  readFixture("truncated").map((it) => [`${labelOf(it)} from ${it.lower} to ${it.upper}`, it]),
)("%s", (label, { sampler, args, lower, upper, x, log, cdf, mean, variance }) => {
  const law = dist.truncated(dist[sampler](...args), { lower, upper });

  it("has the density, distribution function and moments that quadrature gives", () => {
    x.forEach((value, i) => {
      expectNear(law.logDensity(value), log[i], 1e-9, `log density at ${value}`, 1);
      expectNear(law.cdf(value), cdf[i], 1e-8, `cdf at ${value}`);
      if (cdf[i] < 1 - 1e-6) expectNear(law.quantile(law.cdf(value)), value, 1e-9, "quantile");
    });
    expectNear(law.mean, mean, 1e-7, "mean");
    expectNear(law.variance, variance, 1e-7, "variance");
  });

  it("draws from that distribution function", () => {
    const [rng, n] = [createRng(label), 4000];
    const draws = Array.from({ length: n }, () => law.sample(rng));
    expect(draws.every((draw) => law.logDensity(draw) > -Infinity)).toBe(true);
    x.forEach((value, i) => {
      const count = draws.filter((draw) => draw <= value).length;
      const sd = Math.sqrt(n * cdf[i] * Math.max(0, 1 - cdf[i]));
      expect(Math.abs(count - n * cdf[i]), `at ${value}`).toBeLessThan(4.5 * sd + 2);
    });
  });
});

describe("dist.truncated", () => {
  it("includes both bounds, and reports those that can be reached", () => {
    const law = dist.truncated(dist.binomial(10, 0.5), { lower: 2.5, upper: 40 });
    expect(law.support).toEqual([3, 10]);
    expect([2, NaN].map((x) => law.logDensity(x))).toEqual([-Infinity, NaN]);
    expect(() => law.logDensity(3.5)).toThrow(/whole numbers/);
    const one = dist.truncated(dist.poisson(9), { lower: 4, upper: 4 });
    expect([one.mean, one.variance, one.sample(createRng(1))]).toEqual([4, 0, 4]);
  });

  it("can be truncated again, and prints as it is written", () => {
    const inner = dist.truncated(dist.normal(), { lower: 0, upper: 5 });
    expect(String(dist.truncated(inner, { lower: -1, upper: 2 }))).toBe(
      "dist.truncated(dist.normal(0, 1), { lower: 0, upper: 2 })",
    );
  });

  it("has the moments of a heavy tail, or says that they are infinite", () => {
    const half = (df) => dist.truncated(dist.studentT(df), { lower: 0 });
    expect([half(1).mean, half(1).variance, half(2).variance]).toEqual(Array(3).fill(Infinity));
    expectNear(half(2).mean, Math.SQRT2, 1e-9, "mean");
    const { mean, variance } = half(2.01);
    expectNear(variance + mean ** 2, 201, 1e-7, "second moment");
    expect(dist.truncated(dist.studentT(0.5), { upper: 3 }).mean).toBe(-Infinity);
  });

  it.each([
    [() => dist.truncated(dist.normal(), { min: 0 }), /"min"/],
    [() => dist.truncated(dist.normal(), 0, 1), /options must be an object/],
    [() => dist.truncated(dist.normal(), { lower: NaN }), /lower must be a number, not NaN/],
    [() => dist.truncated(dist.normal(), { lower: 2, upper: 1 }), /at least its lower, 2/],
    [() => dist.truncated(dist.normal(), { lower: 1, upper: 1 }), /no probability from 1 to 1/],
    [() => dist.truncated(dist.beta(2, 2), { lower: 3 }), /no probability/],
    [() => dist.truncated(dist.poisson(0), { lower: 1 }), /poisson\(0\) has no probability/],
    [() => dist.truncated(dist.poisson(3), { lower: 1.2, upper: 1.8 }), /no probability/],
    [() => dist.truncated(dist.eulerMultinomial(3, [1], 1), {}), /of one number from dist/],
    [() => dist.truncated({ sample() {}, logDensity() {} }, {}), /of one number from dist/],
    [() => dist.logUniform(-3, 2), /min must be a finite number above 0[^]*not their logarithms/],
    [() => dist.logUniform(3, 2), /max must be above its min, 3/],
  ])("refuses bad input: %s", (make, message) => {
    expect(make).toThrow(PompError);
    expect(make).toThrow(message);
  });
});
