import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { PompError, probeMean, sliceDesign } from "pomp-ts";
import { threadsFor } from "#lib/parallel/threads";
import { driftingWalk } from "../../support/models";

const walk = driftingWalk();
const design = sliceDesign(walk.coef(), { drift: [0, 1, 2], sigma: [-1, 3] });
const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
const folder = mkdtempSync(join(tmpdir(), "pomp-sweep-"));
afterAll(() => rmSync(folder, { recursive: true }));

test("gives each row's value in order, with a seed of its own", () => {
  const values = walk.sweep(design, (m, seed) => ({ drift: m.coef("drift"), seed }), {
    threads: 1,
  });
  expect(values.map(({ drift }) => drift)).toEqual([0, 1, 2, 1, 1]);
  expect(new Set(values.map(({ seed }) => seed)).size).toBe(5);
  const again = walk.sweep(design, (_, seed) => seed, { seed: values.seed, threads: 1 });
  expect(again).toEqual(values.map(({ seed }) => seed));
  expect(walk.sweep([], () => 1)).toEqual([]);
});

test("results and errors are the same on any threads, and a failure costs no other row", () => {
  const nsim = 5;
  const probe = (m, seed) => m.probe({ probes: probeMean("y", { naRm: true }), nsim, seed });
  const [one, two] = [1, 2].map((threads) => walk.sweep(design, probe, { seed: 1, threads }));
  for (const values of [one, two]) {
    expect(values.map((value) => value instanceof PompError)).toEqual([
      false,
      false,
      false,
      true,
      false,
    ]);
    expect(values[3].message).toMatch(/row 3: .*sigma = -1/);
    expect(values.warnings.at(-1)).toMatch(/^1 of 5 rows failed/);
  }
  expect(two.successes.map((r) => r.simvals)).toEqual(one.successes.map((r) => r.simvals));
  expect(two.warnings).toEqual(one.warnings);
  expect(two[4].simulate({ seed: 2 }).obs()).toEqual(one[4].simulate({ seed: 2 }).obs());
});

test("what many rows warn of is printed once", () => {
  stderr.mockClear();
  const flat = (m, seed) => m.probe({ probes: { flat: () => 1 }, nsim: 5, seed }).seed;
  const { warnings } = walk.sweep(design.slice(0, 3), flat, { threads: 2 });
  expect(warnings).toEqual([
    expect.stringMatching(/^In 3 of 3 rows, probe: There is no synthetic/),
  ]);
  expect(stderr).toHaveBeenCalledTimes(1);
});

test("a function that cannot be copied runs here, and says why", () => {
  let calls = 0;
  const values = walk.sweep(design, () => ++calls, { threads: 2 });
  expect(values).toEqual([1, 2, 3, 4, 5]);
  expect(values.warnings[0]).toMatch(/one thread.*"calls"/);
});

test("verbs inside the function keep to the sweep's threads", () => {
  expect(walk.sweep([{}], () => threadsFor(undefined, 100), { threads: 7 })).toEqual([7]);
  expect(threadsFor(undefined, 0)).toBe(1);
});

test("a checkpoint gives back the rows that were done, ready to use", () => {
  const options = { checkpoint: join(folder, "sweep.ckpt"), threads: 1 };
  const fn = (m, seed) => ({ at: Math.random(), sim: m.simulate({ seed }) });
  const [first, second] = [0, 1].map(() => walk.sweep(design, fn, options));
  expect(second.successes.map(({ at }) => at)).toEqual(first.successes.map(({ at }) => at));
  expect(second[3]).toBeInstanceOf(PompError);
  expect(second[0].sim.simulate({ seed: 1 }).obs()).toEqual(
    first[0].sim.simulate({ seed: 1 }).obs(),
  );
  expect(() => walk.sweep(design.slice(1), fn, options)).toThrow(/other options \(design\)/);
});

test("slips are pointed out", () => {
  expect(walk.sweep([{ sigmaa: 1 }], () => 1).warnings[0]).toMatch(/Did you mean "sigma"/);
  expect(walk.sweep([{}], (m) => m.plot())[0].message).toMatch(/is an instance of Chart/);
  expect(walk.sweep([{}], async () => 1)[0].message).toMatch(/returned a promise/);
  expect(() => walk.sweep([{ sigma: NaN }], () => 1)).toThrow(/"sigma" in design\[0\]/);
  expect(() => walk.sweep({ sigma: [1] }, () => 1)).toThrow(/the design must be an array/);
  expect(() => walk.sweep(design, { seed: 1 })).toThrow(/must be a function/);
});
