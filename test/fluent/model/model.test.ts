import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PompError, dist, euler, gillespie, onestep, parmat, pomp } from "pomp-ts";
import { driftingWalk, fluModel } from "../../support/models";

const walk = driftingWalk();
const seeded = { seed: 1, numRuns: 100 };

describe("parameters", () => {
  it("gives all, some or one", () => {
    expect(walk.coef()).toEqual({ drift: 1, sigma: 2, tau: 0.5, x_0: 0 });
    expect(walk.coef(["tau", "drift"])).toEqual({ tau: 0.5, drift: 1 });
    expect(walk.coef("sigma")).toBe(2);
    expect(() => walk.coef("sigam")).toThrow(
      /coef: unknown parameter "sigam"\nDid you mean "sigma"/,
    );
  });

  it("merges, adds and replaces, and leaves the model as it was", () => {
    expect(walk.withCoef({ tau: 3, k: 4 }).coef()).toEqual({ ...walk.coef(), tau: 3, k: 4 });
    expect(walk.withCoef({ k: 4 }, { replace: true }).coef()).toEqual({ k: 4 });
    expect(walk.with({ params: null }).coef()).toEqual({});
    walk.coef().tau = 9;
    expect(walk.coef("tau")).toBe(0.5);
  });

  it.each([NaN, null, "2", undefined])("refuses the value %s", (value) => {
    expect(() => walk.withCoef({ tau: value })).toThrow('"tau" in the values must be a number');
  });

  it("repeats sets with parmat, each a copy of its own", () => {
    const sets = parmat([{ a: 1 }, { a: 2 }], { nrep: 2 });
    sets[0].a = 7;
    expect(sets).toEqual([{ a: 7 }, { a: 2 }, { a: 1 }, { a: 2 }]);
  });
});

describe("transforms", () => {
  const model = pomp({ time: [1] }).with({
    params: { r: 2, p: 0.2, a: 1, b: 3, c: 4, k: 9, free: -1 },
    partrans: {
      log: ["r"],
      logit: ["p"],
      barycentric: ["a", "b", "c"],
      toEst: ({ k }) => ({ k: Math.sqrt(k) }),
      fromEst: ({ k }) => ({ k: k * k }),
    },
  });

  it("gives one parameter on the estimation scale", () => {
    expect(model.coef("r", { transform: true })).toBe(Math.log(2));
  });

  it("sets values on the estimation scale, and leaves the others' bits alone", () => {
    expect(model.withCoef({ r: 1 }, { transform: true }).coef()).toEqual({
      ...model.coef(),
      r: Math.E,
    });
    const empty = pomp({ time: [1] }).with({ params: { s: 3 }, partrans: { log: ["r", "s"] } });
    expect(empty.withCoef({ r: -1 }, { transform: true }).coef()).toEqual({
      s: 3,
      r: Math.exp(-1),
    });
    expect(empty.withCoef({ r: 0, s: 0 }, { transform: true, replace: true }).coef()).toEqual({
      r: 1,
      s: 1,
    });
  });

  it("transforms part of a set, or many sets", () => {
    expect(model.partrans({ r: 1 }, { dir: "toEst" })).toEqual({ r: 0 });
    expect(model.partrans([{ p: 0 }, { r: 0 }])).toEqual([{ p: 0.5 }, { r: 1 }]);
    expect(() => model.partrans({ r: 1 }, { dir: "toest" })).toThrow('Did you mean "toEst"');
  });

  it("comes back from a round trip", () => {
    const positive = fc.double({ min: 1e-6, max: 1e6, noNaN: true });
    const share = fc.double({ min: 1e-6, max: 1 - 1e-6, noNaN: true });
    fc.assert(
      fc.property(positive, share, positive, positive, positive, (r, p, a, b, k) => {
        const sum = a + b + 1;
        const params = { r, p, a: a / sum, b: b / sum, c: 1 / sum, k, free: -r };
        const back = model.partrans(model.partrans(params, { dir: "toEst" }), { dir: "fromEst" });
        for (const name in params) expect(back[name] / params[name]).toBeCloseTo(1, 10);
      }),
      seeded,
    );
  });

  it("refuses half a custom pair, and a parameter with two transforms", () => {
    expect(() => model.with({ partrans: { toEst: () => ({}) } })).toThrow("both toEst and fromEst");
    expect(() => model.with({ partrans: { log: ["p"], logit: ["p"] } })).toThrow('"p" twice');
  });
});

describe("observations and states", () => {
  it("selects by name and position, and gives copies", () => {
    expect(walk.obs("y")).toEqual([1, 3, NaN, 4]);
    expect(walk.obs(1)).toEqual([5, 6, 7, 8]);
    expect(Object.keys(walk.obs(["z", 0]))).toEqual(["z", "y"]);
    walk.obs().y[0] = 99;
    expect(walk.obs("y")[0]).toBe(1);
    expect(walk.states()).toEqual({});
    const sim = walk.simulate({ seed: 1 });
    expect(sim.states(0)).toEqual(sim.states().x);
  });

  it("names what is not there", () => {
    expect(() => walk.obs(2)).toThrow("no observable at position 2");
    expect(() => walk.states("x")).toThrow('unknown state "x"');
  });

  it("exports rows and CSV", () => {
    expect(walk.toRows()[2]).toEqual({ time: 3, y: NaN, z: 7 });
    expect(walk.toCsv().trim().split(/\r?\n/).slice(0, 2)).toEqual(["time,y,z", "1,1,5"]);
    expect(Object.keys(walk.simulate({ seed: 1 }).toRows()[0])).toEqual(["time", "y", "z", "x"]);
  });

  it("prints briefly, and summarises", () => {
    const flu = fluModel();
    expect(String(flu)).toMatch(
      /^Model: 32 times, day 1 to 32, t0 0\n[^]*R0 +2 +uniform\(0.8, 5\)/,
    );
    expect(walk.summary().variables.y).toMatchObject({
      n: 3,
      missing: 1,
      mean: 8 / 3,
      min: 1,
      max: 4,
    });
  });
});

describe("times", () => {
  const sortedTimes = fc
    .array(fc.integer({ min: 1, max: 12 }), { minLength: 1 })
    .map((ts) => ts.sort((a, b) => a - b));
  const modelAt = (time) =>
    pomp({ time, y: time.map((_, i) => i) }, { t0: 0 }).with({
      rinit: () => ({ x: 0 }),
      rprocess: onestep(({ x }) => ({ x: x + 1 })),
    });

  it("reads and sets the times and t0", () => {
    expect(walk.time({ t0: true })).toEqual([0, 1, 2, 3, 4]);
    const moved = walk.withTime([-1, 2, 2.5], { t0: true });
    expect([moved.timezero(), moved.time(), moved.obs("y")]).toEqual([-1, [2, 2.5], [3, NaN]]);
    expect(walk.withTimezero(-5).timezero()).toBe(-5);
  });

  it("keeps data at times that differ only by rounding", () => {
    const model = pomp({ time: [0.1, 0.3], y: [1, 2] });
    expect(model.withTime([0.1 * 3]).obs("y")).toEqual([2]);
    expect(model.window({ start: 0.1 * 3 }).obs("y")).toEqual([2]);
  });

  it("windows as a filter of the rows does", () => {
    fc.assert(
      fc.property(sortedTimes, fc.nat(13), fc.nat(13), (time, start, end) => {
        const model = modelAt(time);
        const rows = model.toRows().filter((row) => row.time >= start && row.time <= end);
        if (rows.length === 0) expect(() => model.window({ start, end })).toThrow("is empty");
        else expect(model.window({ start, end }).toRows()).toEqual(rows);
      }),
      seeded,
    );
  });

  it("keeps data and states at the times that remain, each row once", () => {
    fc.assert(
      fc.property(sortedTimes, sortedTimes, (before, after) => {
        const model = modelAt(before).simulate({ seed: 1, rmeasure: ({ x }) => ({ y: -x }) });
        const unused = model.toRows();
        const expected = after.map((time) => {
          const i = unused.findIndex((row) => row.time === time);
          return i < 0 ? { time, y: NaN, x: NaN } : unused.splice(i, 1)[0];
        });
        expect(model.withTime(after).toRows()).toEqual(expected);
      }),
      seeded,
    );
  });

  it.each([
    [() => walk.withTime([2, 1]), "times must be sorted, but 2 comes before 1"],
    [() => walk.withTime([1, Infinity]), /times\[1\].*Infinity/],
    [() => walk.withTime([]), "must be an array of times"],
    [() => walk.withTime([-1]), "t0 (0) is after the first time (-1)"],
    [() => walk.withTimezero(2), "t0 (2) is after the first time (1)"],
    [() => walk.window({ start: 2.2, end: 2.8 }), "the window from 2.2 to 2.8 is empty"],
    [() => walk.window({ strat: 2 }), 'Did you mean "start"'],
  ])("refuses bad times: %#", (call, message) => {
    expect(call).toThrow(PompError);
    expect(call).toThrow(message);
  });
});

describe("with", () => {
  it.each([
    [{ rproces: null }, 'Did you mean "rprocess"'],
    [{ rprocess: () => ({}) }, "Wrap the step"],
    [{ prior: { tau: 3 } }, 'the prior of "tau" must be a distribution'],
    [{ covar: { time: [1] } }, "covar must be a covariateTable"],
    [{ backend: "c" }, '"js" or "native"'],
  ])("refuses %o", (options, message) => {
    expect(() => walk.with(options)).toThrow(message);
  });

  it("checks the plugins' arguments", () => {
    expect(() => euler(() => ({}))).toThrow("euler: deltaT must be a finite number above 0");
    expect(() => euler(() => ({}), { "delta.t": 1 })).toThrow('Did you mean "deltaT"');
    expect(() => gillespie([{ rate: () => 1 }])).toThrow("the change of event 0");
  });

  it("binds outer values when it is called", () => {
    const levels = [1];
    const model = pomp({ time: [1] }).with({ rmeasure: () => ({ y: levels[0] }) });
    levels[0] = 2;
    expect(model.simulate().obs("y")).toEqual([1]);
  });

  it("lets the later of measure and rmeasure win, and null remove", () => {
    const base = pomp({ time: [1], y: [0] }).with({
      rinit: () => ({ x: 1 }),
      rprocess: onestep(() => ({})),
    });
    const [one, two] = [
      { rmeasure: () => ({ y: 1 }) },
      { measure: () => ({ y: dist.binomial(2, 1) }) },
    ];
    expect(base.with(one).with(two).simulate().obs("y")).toEqual([2]);
    expect(base.with(two).with(one).simulate().obs("y")).toEqual([1]);
    const removed = base.with(two).simulate({ rmeasure: null });
    expect(removed.obs("y")).toEqual([NaN]);
    expect(removed.warnings.join()).toContain("no measure or rmeasure");
  });
});
