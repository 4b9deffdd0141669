import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { sannbox } from "pomp-ts";
import { expectClose, fixture } from "../../support/close";
import { printed } from "../../support/printed";

const bowl = ([x, y]) => (x - 1) ** 2 + (y + 2) ** 2;
const sd = (values) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0) / values.length);

describe("sannbox", () => {
  it("maximises with a negative fnscale, in exactly maxit calls, and gives fn's own value", () => {
    const calls = [];
    const fn = ([x]) => 3 - (x - 2) ** 2;
    const found = sannbox([0], (par) => (calls.push(par), fn(par)), {
      fnscale: -1,
      maxit: 100,
      seed: 1,
    });
    expect(calls).toHaveLength(100);
    expect(found.value).toBeCloseTo(3, 2);
    expect({ ...found }).toEqual({
      par: calls.reduce((best, par) => (fn(par) > fn(best) ? par : best)),
      value: Math.max(...calls.map(fn)),
      counts: [100, NaN],
      convergence: 0,
      finalParams: calls[99],
      finalValue: fn(calls[99]),
      seed: 1,
      warnings: [],
    });
  });

  it("follows R pomp's default schedule, parscale and box", () => {
    const expected = fixture("matching/expected.json").sannbox;
    const temperatures = [];
    // R pomp calls fn once more than its maxit of 12.
    const found = sannbox([5, 1], ([x, y]) => x + y, {
      maxit: 13,
      temp: 2,
      tmax: 3,
      parscale: [1, 0.25],
      lower: [-100, 0],
      candidateDist(par, temp, scale) {
        temperatures.push(temp);
        return par.map((x, i) => x - temp * scale[i]);
      },
    });
    expectClose(temperatures, expected.temperatures);
    expectClose([...found.par, found.value], [...expected.par, expected.value]);
  });

  it("takes its temperatures from a function or an array", () => {
    const temperaturesOf = (control) => {
      const seen = [];
      const candidateDist = (par, temp) => (seen.push(temp), par);
      sannbox([0, 0], bowl, { maxit: 4, candidateDist, ...control });
      return seen;
    };
    const sched = (k, temp, tmax) => 100 * k + 10 * temp + tmax;
    expect(temperaturesOf({ sched, temp: 2, tmax: 3 })).toEqual([123, 223, 323]);
    expect(temperaturesOf({ sched: [4, 3, 0, 1] })).toEqual([4, 3, 0]);
  });

  it("by default makes 10,000 calls, with steps whose sd is parscale times the temperature", () => {
    const control = { sched: () => 0.5, parscale: { b: 10 }, seed: 1 };
    const rows = sannbox({ a: 0, b: 0 }, () => 0, control).toRows();
    expect(rows).toHaveLength(10_000);
    const steps = (name) => rows.slice(1).map((row, i) => row[name] - rows[i][name]);
    expectClose([sd(steps("a")), sd(steps("b"))], [0.5, 5], 4 / Math.sqrt(2 * rows.length));
  });

  it("at a fixed temperature visits points with the Boltzmann distribution of fn / fnscale", () => {
    const visited = [];
    const candidateDist = ([x], _temp, _scale, rng) => (visited.push(x), [rng.normal(x, 5)]);
    const control = { sched: () => 2, fnscale: 4, candidateDist, maxit: 20_000, seed: 1 };
    sannbox([0], ([x]) => x * x, control);
    // exp(-x² / 8) is normal with sd 2; about a fifth of such a chain's draws are independent.
    expectClose(sd(visited), 2, 4 / Math.sqrt((2 * visited.length) / 5));
  });

  it("climbs out of a local minimum", () => {
    const wells = ([x]) => (x * x - 1) ** 2 + 0.3 * x;
    expect(sannbox([1], wells, { maxit: 2000, seed: 1 }).par[0]).toBeCloseTo(-1.0356, 2);
  });

  it("never calls fn outside the box", () => {
    const edges = fc.tuple(fc.integer({ min: -5, max: 5 }), fc.nat(3));
    fc.assert(
      fc.property(edges, edges, fc.nat(), ([a, width], [b, height], seed) => {
        const [lower, upper] = [
          [a, b],
          [a + width, b + height],
        ];
        const inside = (par) => par.every((x, i) => x >= lower[i] && x <= upper[i]);
        let always = true;
        const fn = (par) => ((always &&= inside(par)), bowl(par));
        const { result } = printed(() => sannbox([0, 0], fn, { lower, upper, maxit: 30, seed }));
        return always && result.warnings.length === (inside([0, 0]) ? 0 : 1);
      }),
      { seed: 1, numRuns: 50 },
    );
    expect(sannbox([0, 0], bowl, { lower: -1, upper: 0.5, maxit: 300, seed: 1 }).par).toEqual([
      0.5, -1,
    ]);
  });

  it.each([NaN, Infinity, -Infinity])("counts %d as very bad, even at the start", (bad) => {
    const found = sannbox([-0.5], ([x]) => (x < 0 ? bad : (x - 1) ** 2), { maxit: 500, seed: 2 });
    expect(found.par[0]).toBeCloseTo(1, 1);
    expect(found.counts[0]).toBe(500);
    const { stderr } = printed(() => sannbox([0], () => bad, { maxit: 5 }));
    expect(stderr).toEqual([expect.stringContaining("never gave a finite value")]);
  });

  it("repeats from the seed that it records", () => {
    const first = sannbox([0, 0], bowl, { maxit: 50 });
    expect(sannbox([0, 0], bowl, { maxit: 50, seed: first.seed }).toRows()).toEqual(first.toRows());
    expect(sannbox([0, 0], bowl, { maxit: 50 }).par).not.toEqual(first.par);
  });

  it("prints more at each level of trace", () => {
    const path = [3, 2, 5, 1];
    const linesAt = (trace) => {
      let k = 0;
      const control = { trace, maxit: 4, candidateDist: () => ({ x: path[++k] }) };
      return printed(() => sannbox({ x: 3 }, ({ x }) => x, control)).stdout;
    };
    expect([0, 1, 2, 3].map((trace) => linesAt(trace).length)).toEqual([0, 2, 4, 5]);
    expect(linesAt(1)[1]).toBe("sannbox: best of 4 calls: 1 at x = 1");
  });

  it.each([
    [{ lower: 2, upper: [3, 1] }, /no value of par\[1\] lies between lower 2 and upper 1/],
    [{ lower: [0, 0, 0] }, /lower has 3 values for 2 parameters/],
    [{ upper: NaN }, /upper of par\[0\] must be a number/],
    [{ sched: [1, 1], maxit: 3 }, /sched is too short: it has 2 temperatures, but maxit is 3/],
    [{ sched: () => -1 }, /temperature from sched\(1\)/],
    [{ sched: "slow" }, /sched must be a function or an array/],
    [{ fnscale: 0 }, /fnscale must be a number other than 0/],
    [{ parscale: [1, 0] }, /parscale of par\[1\]/],
    [{ maxit: 0 }, /maxit must be a whole number/],
    [{ maxit: 1e13 }, /would need about/],
    [{ temp: 0 }, /temp must be/],
    [{ tmax: 1.5 }, /tmax must be/],
    [{ trace: -1 }, /trace must be/],
    [{ candidateDist: () => [1] }, /candidateDist's result has 1 value for 2 parameters/],
    [{ candidateDist: () => [1, NaN] }, /par\[1\] in candidateDist's result/],
    [{ "candidate.dist": () => [1, 1] }, /candidateDist/],
  ])("refuses %o", (control, message) => {
    expect(() => sannbox([0, 0], bowl, control)).toThrow(message);
  });

  it("names a bad start, a bad result of fn, and the point at which fn threw", () => {
    expect(() => sannbox([], bowl)).toThrow(/^sannbox: par must be/);
    expect(() => sannbox({ a: NaN }, bowl)).toThrow(/a in par/);
    expect(() => sannbox([0], 3)).toThrow(/fn must be a function/);
    expect(() => sannbox([0], () => [1])).toThrow(/the result of fn must be a number/);
    expect(() => sannbox({ a: 2 }, () => JSON.parse("{"))).toThrow(/in fn, at a = 2/);
    expect(() => sannbox({ rate: 2 }, () => 0, { lower: { rat: 0 } })).toThrow(/"rate"/);
  });
});
