import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createRng, PompError } from "pomp-ts";
import { completeUniform, nextWord } from "#lib/random/bits";
import { checkSeed, deriveSeed, drawSeed, restoreRng, streamOf } from "#lib/random/streams";
import { expectCounts, FIT_CASES } from "../support/goodness-of-fit";

/** xoshiro128++ as Blackman and Vigna's paper defines it, in unbounded integers. */
function slowWords(start: number[], n: number) {
  const word = (x: bigint) => BigInt.asUintN(32, x);
  const rotate = (x: bigint, by: bigint) => word(x << by) | (x >> (32n - by));
  const s = start.map((x) => word(BigInt(x)));
  return Array.from({ length: n }, () => {
    const result = word(rotate(word(s[0] + s[3]), 7n) + s[0]);
    const shifted = word(s[1] << 9n);
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11n);
    return Number(result);
  });
}

describe("the generator", () => {
  it("is xoshiro128++", () => {
    const starts = fc.array(fc.integer(), { minLength: 4, maxLength: 4 });
    const agrees = fc.property(starts, (start) => {
      const state = Int32Array.from(start);
      expect(Array.from({ length: 50 }, () => nextWord(state) >>> 0)).toEqual(slowWords(start, 50));
    });
    fc.assert(agrees, { seed: 1 });
  });

  it("keeps uniforms strictly between 0 and 1", () => {
    expect(completeUniform(Int32Array.of(0, 1, 1, 0), 0)).toBe(2 ** -53);
    expect(completeUniform(Int32Array.of(0, 1, 1, -1), -1)).toBe(1 - 2 ** -53);
  });

  it("has no memory but its state", () => {
    const rng = createRng(1);
    const other = createRng(2);
    for (const { sampler, args } of FIT_CASES) {
      const copy = restoreRng(rng.state);
      const first = rng[sampler](...args);
      other.normal(other.poisson(3), other.binomial(50, 0.7));
      expect(copy[sampler](...args)).toEqual(first);
      expect(copy.state).toEqual(rng.state);
    }
  });

  it.each([[new Int32Array(4)], [Int32Array.of(1, 2, 3)], [undefined]])(
    "refuses the state %o",
    (state) => {
      expect(() => restoreRng(state)).toThrow(PompError);
    },
  );
});

describe("streams", () => {
  it("repeat, however many other seeds are used in between", () => {
    const first = streamOf("a", "chain", 2).uniform();
    for (let seed = 0; seed < 1100; seed++) createRng(seed);
    expect(streamOf("a", "chain", 2).uniform()).toBe(first);
    expect(streamOf(0, -0).uniform()).toBe(streamOf(-0, 0).uniform());
  });

  it("differ between seeds and paths that look alike", () => {
    const long = "x".repeat(600);
    const parts = [
      0,
      1,
      -1,
      1.5,
      2 ** 32,
      2 ** 32 + 1,
      "1",
      "11",
      "",
      "\0",
      "\u0131",
      "ab",
      "abab",
      long,
      `${long}y`,
    ];
    const paths = [[], ...parts.map((a) => [a]), ...parts.flatMap((a) => parts.map((b) => [a, b]))];
    const starts = parts.flatMap((seed) => paths.map((path) => streamOf(seed, ...path).uniform()));
    expect(new Set(starts).size).toBe(starts.length);
  });

  it.each([
    ["neighbouring paths", 20_000, (i) => [streamOf(1, "block", i), streamOf(1, "block", i + 1)]],
    ["neighbouring seeds", 2000, (i) => [createRng(i), createRng(i + 1)]],
    ["a path and its child", 20_000, (i) => [streamOf(1, i), streamOf(1, i, 0)]],
    ["a path and its derived seed", 2000, (i) => [streamOf(1, i), createRng(deriveSeed(1, i))]],
  ])("are independent for %s", (_, n, pair) => {
    const cells = new Array(64).fill(0);
    for (let i = 0; i < n; i++) {
      const [a, b] = pair(2 * i).map((rng) => Math.floor(rng.uniform(0, 8)));
      cells[8 * a + b]++;
    }
    expectCounts(
      cells,
      cells.map(() => n / 64),
    );
  });
});

describe("seeds", () => {
  it("are drawn and derived as distinct whole numbers", () => {
    const seeds = Array.from({ length: 200 }, (_, i) => (i % 2 ? drawSeed() : deriveSeed("s", i)));
    expect(seeds.every((seed) => Number.isSafeInteger(seed) && seed >= 0)).toBe(true);
    expect(new Set(seeds).size).toBe(200);
  });

  it.each([[NaN], [Infinity], [undefined], [null], [{ seed: 1 }], [1n]])("cannot be %o", (seed) => {
    expect(() => checkSeed(seed)).toThrow(/seed must be a finite number or a string/);
    expect(() => createRng(seed)).toThrow(PompError);
  });
});
