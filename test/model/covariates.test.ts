import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { alignCovariates, lookup } from "#lib/model/covariates";
import { makeCovariates } from "#lib/model/data/read-covariates";
import { readData } from "#lib/model/data/read";
import reference from "../fixtures/reference/covariates.json";

function at(covar, t) {
  const out = new Float64Array(covar.columns.names.length);
  lookup(covar, t, out);
  return [...out];
}

describe("lookup", () => {
  it.each(reference)(
    "matches R pomp: $order at times $times",
    ({ times, x, order, at: ts, expected }) => {
      const covar = makeCovariates({ x }, { times, order });
      ts.forEach((t, i) => expect(at(covar, t)[0]).toBeCloseTo(expected[i], 12));
    },
  );

  function scan(times, x, order, t) {
    let row = 0;
    for (let i = 0; i < times.length; i++) if (times[i] <= t) row = i;
    const left = Math.min(row, times.length - 2);
    if (order === "constant" || left < 0 || times[left] === times[left + 1]) return x[row];
    const share = (t - times[left]) / (times[left + 1] - times[left]);
    return (1 - share) * x[left] + share * x[left + 1];
  }

  it("agrees with a linear scan, with jumps and beyond the ends", () => {
    const rows = fc.array(
      fc.tuple(fc.integer({ min: 0, max: 12 }), fc.integer({ min: -99, max: 99 })),
      { minLength: 1, maxLength: 20 },
    );
    const property = fc.property(rows, fc.constantFrom("linear", "constant"), (pairs, order) => {
      const times = pairs.map(([t]) => t).sort((a, b) => a - b);
      const x = pairs.map(([, value]) => value / 7);
      const covar = makeCovariates({ x }, { times, order });
      for (let t = -2; t <= 14; t += 0.5)
        expect(at(covar, t)[0]).toBeCloseTo(scan(times, x, order, t), 10);
      for (const t of times) expect(at(covar, t)[0]).toBe(x[times.lastIndexOf(t)]);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("tables", () => {
  const rows = [
    { day: 0, a: 1 },
    { day: 2, a: 3 },
  ];

  it.each([
    ["one table", { Day: [0, 2], a: [1, 3], b: [10, 30], note: ["x", "y"] }, "day"],
    ["rows and columns", [rows, { b: [10, 30] }], "day"],
    ["tables that each hold the times", [rows, { day: [0, 2], b: [10, 30] }], "day"],
    ["times in the second table", [{ a: [1, 3] }, { time: [0, 2], b: [10, 30] }], undefined],
    ["columns with times apart", [{ a: [1, 3] }, { b: [10, 30] }], Float64Array.of(0, 2)],
    ["times newest first", { a: [3, 1], b: [30, 10] }, [2, 0]],
  ])("binds %s", (_, data, times) => {
    const covar = makeCovariates(data, { times });
    expect([covar.columns.names, at(covar, 1)]).toEqual([
      ["a", "b"],
      [2, 20],
    ]);
  });

  it.each([
    [{ time: [0, 5], x: [1, null] }, {}, /missing in row 2 of column "x"\n {2}time: 5/],
    [{ time: [0, 1], x: [1, Infinity] }, {}, /row 2 of column "x" holds Infinity/],
    [{ time: [0, 1], x: [1, "12*"] }, {}, /row 2 of column "x" holds '12\*'/],
    [{ time: [0, 1] }, {}, /no numeric column/],
    [{ x: [1, 2, 3] }, { times: [0, 2, 1] }, /not sorted\n {2}times\[1\]: 2\n {2}times\[2\]: 1/],
    [{ x: [1, 2, 3] }, { times: [0, 1] }, /differ in length/],
    [{ x: [1] }, { times: 3 }, /times must be the name of a column or an array/],
    [{ time: [0], x: [1] }, { order: "linaer" }, /Did you mean "linear"/],
    [{ time: [0], x: [1] }, { ordr: "linear" }, /Did you mean "order"/],
    [[rows, { a: [1, 2] }], {}, /two columns are called "a"/],
    [[rows, { b: [1] }], {}, /differ in length/],
    [[rows, { day: [0, 3], b: [1, 2] }], {}, /different times\n {2}row 2 of column "day": 2 and 3/],
    [[rows, { day: [2, 0], b: [1, 2] }], {}, /different times/],
    [[rows, 7], {}, /in table 2/],
  ])("refuses %j with %j", (data, options, message) => {
    expect(() => makeCovariates(data, options)).toThrow(message);
  });
});

describe("dates", () => {
  const covar = makeCovariates({ date: ["2020-01-01", "2020-03-01"], x: [0, 60] });
  const calendarOf = (date, timeUnit) => readData({ date }, { timeUnit }).calendar;

  it("take the origin and unit of the data, however often they are aligned", () => {
    const weekly = alignCovariates(covar, calendarOf(["2020-01-15", "2020-01-22"], "week"));
    expect([...weekly.times]).toEqual([-2, 46 / 7]);
    expect(at(weekly, 1)[0]).toBeCloseTo(21, 12);
    const monthly = alignCovariates(weekly, calendarOf(["2020-02", "2020-03"], "year"));
    expect([...monthly.times]).toEqual([-1 / 12, 1 / 12]);
  });

  it("do not mix with numbers", () => {
    expect(() => alignCovariates(covar, null)).toThrow(
      /covariates are dates, but those of the data are numbers/,
    );
    const numbered = makeCovariates({ time: [0], x: [1] });
    expect(() => alignCovariates(numbered, covar.calendar)).toThrow(
      /data are dates, but those of the covariates/,
    );
    expect(alignCovariates(numbered, null)).toBe(numbered);
  });
});
