// Sampling cannot see an error of one in a million, so the shortcuts of the count sampler are also
// checked where they could go wrong: on both sides of each jump of the distribution function.
import { describe, expect, it } from "vitest";
import { dist } from "pomp-ts";
import { normalCdf, normalQuantile } from "#lib/numeric/special";
import { completeUniform, nextWord } from "#lib/random/bits";
import { branchInto } from "#lib/random/keys";
import { countRequest, findDecays } from "#lib/random/samplers/counts";
import { tabulatedCount } from "#lib/random/samplers/count-table";
import { quantileByExpansion } from "#lib/random/samplers/count-quantile";
import { completeNormal, roughNormal } from "#lib/random/samplers/normal";
import { restoreRng, streamOf } from "#lib/random/streams";

/** `rng.binomial(size, 1 - Math.exp(exponent))`, as generated code draws it. */
function binomialOfExp(rng, size, exponent) {
  countRequest.set([size, -exponent, 0]);
  findDecays(rng.state);
  return countRequest[0];
}

/** A size of Infinity stands for the Poisson. */
function grid(means: number[]) {
  const sizes = (mean) =>
    [2, 2.2, 2.6, 3, 5, 10, 100, 1e6, Infinity].map((c) => Math.ceil(c * mean));
  return means.flatMap((mean) => sizes(mean).map((size) => ({ mean, size, p: mean / size })));
}

/** `below[k]` is P(X <= k) and `above[k]` is P(X > k), each added up from its own small end. */
function tails({ mean, size, p }) {
  const count = p === 0 ? dist.poisson(mean) : dist.binomial(size, p);
  const length = Math.min(size, Math.ceil(mean + 20 * Math.sqrt(mean) + 100)) + 1;
  const mass = Array.from({ length }, (_, k) => Math.exp(count.logDensity(k)));
  const [below, above] = [[...mass], mass.map(() => 0)];
  for (let k = 1; k < length; k++) below[k] += below[k - 1];
  for (let k = length - 2; k >= 0; k--) above[k] = above[k + 1] + mass[k + 1];
  return { below, above };
}

/** A state whose next word is `word`. */
function stateBefore(word: number) {
  return Int32Array.of(0, Math.imul(word, 0x9e3779b1), 12345, (word >>> 7) | (word << 25));
}

/** Takes a word, and gives it with the stream from which a count would complete its variate. */
function wordAndBranch(state) {
  const [word, branch] = [nextWord(state), new Int32Array(4)];
  branchInto(state, branch);
  return [branch, word];
}

function drawFrom(state, { mean, size, p }) {
  const rng = restoreRng(state);
  return p === 0 ? rng.poisson(mean) : rng.binomial(size, p);
}

describe("the expansion of the quantile", () => {
  it("is right whenever it is sure", () => {
    const means = Array.from({ length: 110 }, (_, i) => 2 * 1.06 ** i);
    let sure = 0;
    const wrong = [];
    for (const count of grid([...means, 2e4])) {
      const { below, above } = tails(count);
      const jumps = below.map((u, k) => (u < 0.5 ? normalQuantile(u) : -normalQuantile(above[k])));
      const check = (w, truth) => {
        const k = quantileByExpansion(w, 0, count.mean, count.p);
        if (k < 0 || k > count.size) return;
        sure++;
        if (k !== truth) wrong.push({ ...count, w, k, truth });
      };
      // No normal variate that the ziggurat can give lies beyond 14.
      jumps.forEach((w, k) => {
        if (!(Math.abs(w) < 14)) return;
        check(w - 1e-10, k);
        check(w + 1e-10, k + 1);
      });
      for (let w = -14, k = 0; w < 14; w += 0.1) {
        while (jumps[k] < w) k++;
        check(w, k);
      }
    }
    expect(wrong.slice(0, 3)).toEqual([]);
    expect(sure).toBeGreaterThan(100_000);
  });
});

it("a cell of the table holds the quantile at both its ends, or nothing", () => {
  const rng = streamOf(1);
  let [sure, seen] = [0, 0];
  const wrong = [];
  for (let i = 0; i < 4000; i++) {
    // Next to the edges of the cells, where a bound would fail first.
    const nearEdge = (x, step) => Math.abs(Math.round(x / step) * step + rng.normal(0, 1e-9));
    let hazard = i % 8 === 0 ? 0 : nearEdge(rng.uniform(0, 0.24), 1 / 64);
    let decay = nearEdge(7.98 * rng.uniform() ** 2, 1 / 32);
    const size = hazard === 0 ? Infinity : Math.floor(decay / hazard) || 1;
    if (i % 2 === 1 && decay / size < 0.25) hazard = decay / size;
    else if (hazard > 0) decay = size * hazard;
    const p = -Math.expm1(-hazard);
    const { below } = tails({ mean: hazard === 0 ? decay : size * p, size, p });
    for (let cell = 0; cell < 128; cell++, seen++) {
      const k = tabulatedCount(decay, hazard, cell << 25);
      if (k < 0) continue;
      sure++;
      const holds = (below[k - 1] ?? 0) <= cell / 128 && below[k] >= (cell + 1) / 128 - 1e-15;
      if (!holds) wrong.push({ size, hazard, cell, k });
    }
  }
  expect(wrong.slice(0, 3)).toEqual([]);
  expect(sure / seen).toBeGreaterThan(0.8);
});

it("a binomial count is the same from its exponent as from its chance, and so is the next", () => {
  const [picker, quick, plain] = [streamOf(1), streamOf(2), streamOf(2)];
  const wrong = [];
  for (let i = 0; i < 200_000; i++) {
    const size = Math.floor(2 ** (34 * picker.uniform() ** 2)) - 1;
    const mean = i % 4 === 0 ? 8 + picker.normal(0, 1e-6) : 2 ** picker.uniform(-8, 8);
    const exponent = mean < size ? Math.log1p(-mean / size) : -picker.exponential(5);
    const k = binomialOfExp(quick, size, exponent);
    if (k !== plain.binomial(size, 1 - Math.exp(exponent))) wrong.push({ size, exponent });
  }
  expect(wrong.slice(0, 3)).toEqual([]);
  expect(quick.state).toEqual(plain.state);
  expect(() => binomialOfExp(quick, 5, 0.1)).toThrow(/prob .*-0.105/);
  expect(() => binomialOfExp(quick, 5, NaN)).toThrow(/prob .*NaN/);
  for (const size of [-1, 2.5, NaN]) {
    expect(() => binomialOfExp(quick, size, -0.1)).toThrow(/binomial's size/);
  }
});

describe("a count is the exact quantile of the variate that its first word begins", () => {
  it("around each jump, when the mean is small", () => {
    const offsets = [0, 1, 2 ** 10, 2 ** 16, 2 ** 18 - 2 ** 14, 2 ** 18 + 2 ** 14, 2 ** 19];
    const wrong = [];
    for (const count of grid([1e-9, 1e-4, 0.03, 0.5, 0.97, 1, 1.5, 1.999, 3.3, 6, 7.9999999])) {
      const { below } = tails(count);
      for (const jump of below.filter((u) => u < 1 - 1e-11)) {
        for (const offset of offsets.flatMap((by) => [by, -by])) {
          const state = stateBefore(Math.min(2 ** 32 - 1, Math.floor(jump * 2 ** 32) + offset) | 0);
          const k = drawFrom(state, count);
          const u = completeUniform(...wordAndBranch(state));
          if (k !== below.findIndex((total) => total >= u)) wrong.push({ ...count, u, k });
        }
      }
    }
    expect(wrong.slice(0, 3)).toEqual([]);
  });

  it("when the mean is large", () => {
    const wrong = [];
    for (const count of grid([8.0000001, 9.3, 12, 90, 3000])) {
      const { below } = tails(count);
      const { state } = streamOf(1, count.mean, count.size);
      for (let i = 0; i < 3000; i++) {
        const k = drawFrom(state, count);
        const u = normalCdf(completeNormal(...wordAndBranch(state)));
        if (!(u <= below[k] && u > (below[k - 1] ?? 0))) wrong.push({ ...count, u, k });
      }
    }
    expect(wrong.slice(0, 3)).toEqual([]);
  });

  it("because one word fixes a normal variate to within 1.1e-6", () => {
    const { state } = streamOf(1);
    const errors = Array.from({ length: 200_000 }, () => {
      const word = nextWord(state);
      return Math.abs(roughNormal(word) - completeNormal(state, word));
    });
    expect(errors.filter((error) => error > 1.1e-6)).toEqual([]);
    expect(errors.filter(Number.isNaN).length).toBeLessThan(0.006 * errors.length);
  });
});
