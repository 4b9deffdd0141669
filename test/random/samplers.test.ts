import { describe, expect, it } from "vitest";
import { createRng } from "pomp-ts";
import { eulerMultinomialInto } from "#lib/random/rng";
import { chanceOfLeaving } from "#lib/random/samplers/hazard";
import { normalCdf } from "#lib/numeric/special";
import { type Draw, expectCounts, expectFit, FIT_CASES } from "../support/goodness-of-fit";

const draw: Draw = (sampler, args, n) => {
  const rng = createRng(JSON.stringify([sampler, args]));
  const draws: number[] = [];
  for (let i = 0; i < n; i++) {
    const x = rng[sampler](args[0], args[1], args[2]);
    if (typeof x === "number") draws.push(x);
    else draws.push(...x);
  }
  return draws;
};

describe("goodness of fit", () => {
  it.each(FIT_CASES.map((entry) => [entry.label, entry] as const))("%s", (_, entry) => {
    expectFit(entry, draw);
  });

  it("notices a rounded normal in place of a Poisson", () => {
    const rng = createRng(1);
    const rounded: Draw = (_sampler, _args, n) =>
      Array.from({ length: n }, () => Math.round(rng.normal(300, Math.sqrt(300))));
    const entry = FIT_CASES.find(({ label }) => label === "poisson(300)");
    expect(() => expectFit(entry, rounded, 400_000)).toThrow(/chi-square|expected/);
  });

  // A fault in a ziggurat's wedges or tail moves too little probability for coarse bins to see.
  it.each([
    ["normal", -5, normalCdf],
    ["exponential", 0, (x) => -Math.expm1(-x)],
  ])("%s, in fine bins", (sampler, from, cdf) => {
    const [n, bins, step] = [5e6, 200, 0.05];
    const rng = createRng(sampler);
    const observed = new Array(bins).fill(0);
    for (let i = 0; i < n; i++) {
      observed[Math.max(0, Math.min(bins - 1, Math.floor((rng[sampler]() - from) / step)))]++;
    }
    const below = (i) => (i === 0 ? 0 : i === bins ? 1 : cdf(from + i * step));
    expectCounts(
      observed,
      observed.map((_, i) => n * (below(i + 1) - below(i))),
    );
  });
});

describe("limits", () => {
  it.each([
    ["uniform", [3, 3], 3],
    ["normal", [3, 0], 3],
    ["logNormal", [0, 0], 1],
    ["gamma", [0, 2], 0],
    ["gamma", [-0, 2], 0],
    ["gamma", [2, 0], 0],
    ["gammaWhiteNoise", [0, 0.25], 0.25],
    ["gammaWhiteNoise", [1e-170, 0.25], 0.25],
    ["gammaWhiteNoise", [0.5, 0], 0],
    ["gammaWhiteNoise", [0, 0], 0],
    ["betaBinomial", [0, 0.5, 2], 0],
    ["betaBinomial", [9, 0, 2], 0],
    ["betaBinomial", [9, 1, 2], 9],
    ["binomial", [2 ** 53 - 1, 1], 2 ** 53 - 1],
    ["poisson", [1e300], 1e300],
    ["eulerMultinomial", [9, [], 1], []],
    ["eulerMultinomial", [9, [0, 0], 1], [0, 0]],
    ["eulerMultinomial", [9, [0, 1e300], 1e300], [0, 9]],
  ])("%s of %j is always %j", (sampler, args, value) => {
    const rng = createRng(1);
    for (let i = 0; i < 50; i++) expect(rng[sampler](...args)).toEqual(value);
  });

  it.each([
    ["negBinomial", [Infinity, 7], "poisson", [7]],
    ["studentT", [Infinity], "normal", []],
    ["uniform", [], "uniform", [0, 1]],
    ["normal", [], "normal", [0, 1]],
    ["logNormal", [], "logNormal", [0, 1]],
    ["exponential", [], "exponential", [1]],
    ["gamma", [2], "gamma", [2, 1]],
  ])("%s of %o draws as %s of %o", (first, firstArgs, second, secondArgs) => {
    expect(createRng(1)[first](...firstArgs)).toBe(createRng(1)[second](...secondArgs));
  });
});

describe("eulerMultinomial", () => {
  it("writes the same counts into a buffer", () => {
    const [first, second] = [createRng(1), createRng(1)];
    const out = new Float64Array(3);
    for (let size = 0; size < 500; size++) {
      eulerMultinomialInto(first, size, Float64Array.of(1, 0.1, 3), 0.1, out);
      expect([...out]).toEqual(second.eulerMultinomial(size, [1, 0.1, 3], 0.1));
    }
  });

  it("turns a hazard into a probability to within rounding", () => {
    for (let hazard = 1e-12; hazard < 1; hazard *= 1.03) {
      expect(Math.abs(chanceOfLeaving(hazard) / -Math.expm1(-hazard) - 1)).toBeLessThan(5e-16);
    }
  });
});
