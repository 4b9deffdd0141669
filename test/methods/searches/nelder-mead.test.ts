import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { load, nelderMead } from "pomp-ts";
import { expectValidChart, textsOf } from "../../support/charts";
import { expectClose } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";
import { printed } from "../../support/printed";

const scratch = scratchFolders();

const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;

describe("nelderMead", () => {
  it.each([
    ["Rosenbrock's valley", [-1.2, 1], rosenbrock, [1, 1]],
    ["one parameter", [0], ([x]) => Math.abs(x - 7), [7]],
    ["a start whose neighbours are level", [-0.05], ([x]) => 1 + x * x, [0]],
    ["McKinnon's function", [1, 1], ([x, y]) => (x < 0 ? 360 : 6) * x * x + y + y * y, [0, -0.5]],
    ["a region with no value", [0.05], ([x]) => x - Math.log(x), [1]],
    [
      "eight coupled parameters",
      Array(8).fill(0),
      (p) => p.reduce((sum, x, i) => sum + (i + 1) * (x - (p[i - 1] ?? 0) - 1) ** 2, 0),
      [1, 2, 3, 4, 5, 6, 7, 8],
    ],
  ])("finds the minimum of %s", (_, start, fn, minimum) => {
    const found = nelderMead(start, fn);
    expectClose(found.par, minimum, 0, 5e-4);
    expect([found.convergence, found.value, found.warnings]).toEqual([0, fn(found.par), []]);
  });

  it("finds an optimum on the wall of its box, and holds a parameter whose box is a point", () => {
    const control = { upper: { x: 0.5, z: 2 }, lower: { z: 2 }, fnscale: -1 };
    const found = nelderMead(
      { x: 0, y: 0, z: 2 },
      ({ x, y, z }) => z - rosenbrock([x, y]),
      control,
    );
    expectClose([...Object.values(found.par), found.value], [0.5, 0.25, 2, 1.75], 1e-3);
    expect(found.toRows().every(({ x, z }) => x <= 0.5 && z === 2)).toBe(true);
  });

  it("finds a tiny parameter beside a huge one, given parscale", () => {
    const fn = ([a, b]) => (a / 1e-9 - 3) ** 2 + (b / 1e9 - 2) ** 2;
    expectClose(nelderMead([0, 0], fn, { parscale: [1e-9, 1e9] }).par, [3e-9, 2e9], 1e-4);
  });

  it("stops sooner with a larger reltol", () => {
    const calls = (reltol) => nelderMead([-1.2, 1], rosenbrock, { reltol }).counts[0];
    expect(calls(1e-2)).toBeLessThan(calls(1e-8));
  });

  it("says so when it runs out of calls, at any point of a step", () => {
    for (let maxit = 1; maxit < 25; maxit++) {
      const { result } = printed(() => nelderMead([-1.2, 1], rosenbrock, { maxit }));
      expect([result.counts[0], result.convergence]).toEqual([maxit, 1]);
      expect(result.warnings[0]).toMatch(/had not converged/);
    }
  });

  it("does not claim to converge where there is no minimum", () => {
    const outcomeOf = (fn) => printed(() => nelderMead([1], fn)).result;
    expect(outcomeOf(([x]) => -x)).toMatchObject({
      convergence: 1,
      warnings: [expect.stringMatching(/without limit/)],
    });
    expect(outcomeOf(() => NaN)).toMatchObject({ convergence: 1, par: [1] });
  });

  it("refuses a control of sannbox", () => {
    expect(() => nelderMead([0, 0], rosenbrock, { temp: 1 })).toThrow(/^nelderMead: .*"temp"/);
  });
});

describe("an optimiser's result", () => {
  const found = nelderMead({ value: 0, "x[1]": 1 }, (p) => (p.value - 2) ** 2 + p["x[1]"] ** 2);

  it("keeps the shape of the start, and cannot be altered", () => {
    expect(nelderMead(Float64Array.of(0, 0), rosenbrock).par).toBeInstanceOf(Float64Array);
    found.par.value = 9;
    expect(found.summary().par.value).toBeCloseTo(2, 4);
    const spoiling = (par) => rosenbrock(par) + par.fill(0)[0];
    expectClose(nelderMead([0, 0], spoiling).par, [1, 1], 1e-3);
  });

  it("has a row for each call, in which no parameter is overwritten", () => {
    expect(found.toRows()).toHaveLength(found.counts[0]);
    expect(found.toCsv().split("\n").slice(0, 2)).toEqual([
      "call,value.1,best,value,x[1]",
      "1,5,5,0,1",
    ]);
  });

  it("survives saving", () => {
    const path = join(scratch(), "optimum.pomp");
    found.save(path);
    expect([{ ...load(path) }, load(path).toRows()]).toEqual([{ ...found }, found.toRows()]);
  });
});

describe("the chart of an optimiser", () => {
  it("draws a search, with or without values", async () => {
    const found = nelderMead({ value: 0, "x[1]": 1 }, (p) => (p.value - 2) ** 2 + p["x[1]"] ** 2);
    expect(textsOf(await expectValidChart(found.plot().spec))).toContain("x[1]");
    await expectValidChart(
      printed(() => nelderMead([0], () => NaN, { maxit: 3 })).result.plot().spec,
    );
  });
});
