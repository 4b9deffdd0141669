import { describe, expect, test } from "vitest";
import { profileDesign, runifDesign, sliceDesign, sobolDesign } from "pomp-ts";
import { expectClose, fixture } from "../../support/close";

const expected = fixture("search/expected.json");
const box = { lower: { a: 0, b: 100 }, upper: { b: 200, a: 1 } };

function boxOf(dimensions) {
  const corner = (value) =>
    Object.fromEntries(Array.from({ length: dimensions }, (_, j) => [`x${j + 1}`, value(j)]));
  return { lower: corner((j) => -j - 1), upper: corner(() => 2) };
}

describe("the designs of R pomp", () => {
  test.each(expected.sobol)("sobolDesign, $nseq points in $dimensions dimensions", (size) => {
    const design = sobolDesign({ ...boxOf(size.dimensions), nseq: size.nseq });
    expect(design).toHaveLength(size.nseq);
    expectClose(
      size.at.flatMap((i) => Object.values(design[i])),
      size.rows.flat(),
      0,
      1e-11,
    );
  });

  test("profileDesign", () => {
    const options = { lower: { a: 0, b: 1 }, upper: { b: 5, a: 1 }, nprof: 2, type: "sobol" };
    expect(profileDesign({ p: [1, 2], q: [3, 4, 5] }, options)).toEqual(expected.profileDesign);
  });

  test("sliceDesign", () => {
    const design = sliceDesign({ A: 3, B: 8, C: 0 }, { A: [1, 2], C: [4, 5, 6] });
    expect(design).toEqual(expected.sliceDesign);
  });
});

test("one Sobol' point is the middle of the box", () => {
  expect(sobolDesign({ ...box, nseq: 1 })).toEqual([{ a: 0.5, b: 150 }]);
});

test("runifDesign fills each quarter of the box alike, and records its seed", () => {
  const design = runifDesign({ ...box, nseq: 4000, seed: 1 });
  const counts = [0, 0, 0, 0];
  for (const { a, b } of design) counts[Math.floor(2 * a) + 2 * Math.floor((b - 100) / 50)]++;
  expectClose(counts, [1000, 1000, 1000, 1000], 0, 4 * Math.sqrt(750));
  const drawn = runifDesign({ ...box, nseq: 3 });
  expect(runifDesign({ ...box, nseq: 3, seed: drawn.seed })).toEqual(drawn);
  expect(runifDesign({ ...box, nseq: 3 })).not.toEqual(drawn);
});

test("profileDesign draws other starts for each profiled point", () => {
  const design = profileDesign({ p: [1, 2] }, { ...box, nprof: 2, seed: 1 });
  expect(design.map(({ p }) => p)).toEqual([1, 1, 2, 2]);
  expect(new Set(design.map(({ a }) => a)).size).toBe(4);
});

test.each([
  [() => sobolDesign({ ...box, upper: { a: 1 }, nseq: 2 }), /"b" in upper must be a finite/],
  [() => sobolDesign({ ...box, upper: { a: 1, bb: 1 }, nseq: 2 }), /Did you mean "b"/],
  [() => runifDesign({ ...box, upper: { a: 1, b: 99 }, nseq: 2 }), /from 100, not 99/],
  [() => runifDesign({ ...box, nseq: 1e12 }), /would need about/],
  [() => sobolDesign({ ...boxOf(101), nseq: 2 }), /at most 100 parameters/],
  [() => sliceDesign({ beta: 1 }, { betta: [1] }), /Did you mean "beta"/],
  [() => sliceDesign({ beta: 1 }, { beta: [NaN] }), /beta\[0\] must be a finite/],
  [() => profileDesign({ a: [1] }, { ...box, nprof: 1 }), /"a" is profiled/],
])("bad input is explained: %#", (call, message) => {
  expect(call).toThrow(message);
});
