import { describe, expect, it } from "vitest";
import { datasets } from "pomp-ts";
import { readData } from "#lib/model/data/read";

function read(data, options?) {
  const { timeName, times, t0, obs } = readData(data, options);
  const columns = obs.names.map((name, j) => [name, [...obs.values[j]]]);
  return { timeName, times: [...times], t0, obs: Object.fromEntries(columns) };
}

const expected = { timeName: "time", times: [1, 3, 4], t0: -1, obs: { y: [5, NaN, 7] } };

describe("kinds of table", () => {
  const arrow = (columns) => ({
    schema: { fields: columns.map(([name, type]) => ({ name, type })) },
    getChildAt: (j) => new Set(columns[j][2]),
  });

  it.each([
    [
      "rows",
      [
        { time: 1, y: 5 },
        { time: 3, y: null },
        { time: 4, y: 7 },
      ],
    ],
    ["rows that lack a name", [{ time: 1, y: 5 }, { time: 3 }, { y: 7, time: 4 }]],
    ["columns", { time: [1, 3, 4], y: [5, undefined, 7] }],
    ["typed arrays", { time: Int32Array.of(1, 3, 4), y: Float32Array.of(5, NaN, 7) }],
    ["BigInt columns", { time: BigInt64Array.of(1n, 3n, 4n), y: [5n, null, 7n] }],
    ["numbers held as strings", { time: ["1", "3", "4"], y: [" 5", "NA", "7.0"] }],
    ["rows newest first", { time: [4, 3, 1], y: [7, NaN, 5] }],
    [
      "text and dates beside",
      {
        time: [1, 3, 4],
        y: [5, NaN, 7],
        site: ["a", null, "B2"],
        on: [new Date(0), new Date(1), null],
      },
    ],
    [
      "an Arquero table",
      {
        columnNames: () => ["time", "y"],
        array: (name) => ({ time: [1, 3, 4], y: [5, null, 7] })[name],
      },
    ],
    [
      "an Arrow table",
      arrow([
        ["time", {}, [1n, 3n, 4n]],
        ["y", {}, [5, null, 7]],
      ]),
    ],
  ])("reads %s", (_, data) => expect(read(data)).toEqual(expected));

  it("reads Arrow's dates and decimals by their type", () => {
    const decimal = (digits) => ({ toString: () => digits });
    const table = arrow([
      ["date", { typeId: 8 }, [Date.UTC(2020, 0, 1), Date.UTC(2020, 0, 8)]],
      ["y", { typeId: 7, scale: 2 }, [decimal("125"), decimal("-30")]],
    ]);
    expect(read(table)).toMatchObject({ times: [0, 7], obs: { y: [1.25, -0.3] } });
  });

  it("copies its input, and leaves it as it was", () => {
    const data = { time: Float64Array.of(2, 1), y: Float64Array.of(6, 5) };
    const { times, obs } = readData(data);
    expect([...data.time, ...data.y]).toEqual([2, 1, 6, 5]);
    data.time.fill(0);
    data.y.fill(0);
    expect([...times, ...obs.values[0]]).toEqual([1, 2, 5, 6]);
  });

  it("keeps awkward names", () => {
    const rows = JSON.parse('[{ "time": 1, "__proto__": 2, "x[1]": 3 }]');
    expect(readData(rows).obs.names).toEqual(["__proto__", "x[1]"]);
  });
});

describe("defaults", () => {
  it.each([
    [{ y: [1, 2], time: [1, 2] }, "time"],
    [{ y: [1, 2], t: [1, 2] }, "t"],
    [{ y: [1, 2], TIME: [1, 2] }, "TIME"],
    [{ y: [2, 1], T: [1, 2] }, "T"],
    [{ day: [1, 2], T: [20, 21] }, "day"],
    [{ age: [1, 2], T: [21, 20] }, "age"],
    [{ year: [2001, 2000], y: [1, 2] }, "year"],
    [{ y: [2, 1], onset: ["2020-01-01", "2020-01-02"] }, "onset"],
  ])("finds the times of %j", (data, name) => expect(read(data).timeName).toBe(name));

  it("finds a named time column in another letter case, and prefers the exact one", () => {
    expect(read({ y: [1], Day: [1] }, { times: "day" }).timeName).toBe("Day");
    expect(read({ Day: [1], day: [1] }, { times: "day" }).timeName).toBe("day");
  });

  it("starts one interval before the first time, past repeated times", () => {
    expect(read({ time: [2, 2, 2.5] })).toMatchObject({ times: [2, 2, 2.5], t0: 1.5, obs: {} });
    expect(read({ time: [7] }).t0).toBe(6);
    expect(read({ time: [7] }, { t0: 7 }).t0).toBe(7);
  });

  it("takes only the columns of obsnames, in its order", () => {
    const data = { time: [1], a: [2], bad: ["<5"], b: [true] };
    expect(Object.entries(read(data, { obsnames: ["b", "a"] }).obs)).toEqual([
      ["b", [1]],
      ["a", [2]],
    ]);
  });

  it("keeps observables that have no data yet", () => {
    expect(read({ time: [1], y: [null] }).obs).toEqual({ y: [NaN] });
    expect(read({ time: [1] }, { obsnames: "y" }).obs).toEqual({ y: [NaN] });
  });

  it("leaves out a column that counts the dates, and no other", () => {
    const date = ["2020-01-01", "2020-02-01", "2020-03-01", "2020-04-01"];
    const data = { date, month: [1, 2, null, 4], cases: [1, 2, 3, 4], hours: [1, 2, 7, 8] };
    expect(Object.keys(read(data).obs)).toEqual(["cases", "hours"]);
    expect(Object.keys(read(data, { obsnames: "month" }).obs)).toEqual(["month"]);
  });
});

it.each([
  [{ time: [1, 2], y: [1] }, {}, /differ in length\n {2}"time": 2 values\n {2}"y": 1 value/],
  [
    { time: [1, 3, 2] },
    {},
    /not sorted\n {2}row 2 of column "time": 3\n {2}row 3 of column "time": 2/,
  ],
  [{ time: [1, null] }, {}, /time is missing in row 2/],
  [{ time: [1, Infinity] }, {}, /row 2 of column "time" holds Infinity, which is not finite/],
  [{ time: [1, "two"] }, {}, /row 2 of column "time" holds 'two', which is not a number/],
  [{ time: [1, 2] }, { t0: 1.5 }, /t0 is after the first time\n {2}t0: 1.5\n {2}first time: 1/],
  [{ time: [1, 2] }, { t0: NaN }, /t0 must be a finite number/],
  [{ time: [1, 2] }, { t0: "2020-01-01" }, /t0 must be a number[^]*time column holds dates/],
  [{ time: [1, 2] }, { timeUnit: "week" }, /timeUnit is for dates/],
  [{ time: [1, 2], y: [1, "<5"] }, {}, /row 2 of column "y" holds '<5', which is not a number/],
  [{ time: [1, 2, 3], y: ["low", "low", 4] }, {}, /row 1 of column "y" holds 'low'/],
  [{ time: [1, 2], y: ["1,234", "2,345"] }, {}, /row 1 of column "y" holds '1,234'[^]*obsnames/],
  [{ time: [1, 2], y: ["5%", "7%"] }, {}, /row 1 of column "y" holds '5%'/],
  [{ time: [1], y: [2n ** 60n + 1n] }, {}, /too many digits/],
  [{ cases: [9, 5, 2], day: [1, 3, 2] }, {}, /cannot tell which column[^]*times to "day"/],
  [{ day: [1], y: [1] }, { times: "dya" }, /unknown time column "dya"\nDid you mean "day"/],
  [{ day: [1], cases: [1] }, { obsnames: ["case"] }, /unknown column "case"\nDid you mean "cases"/],
  [{ day: [1], y: [1] }, { obsnames: ["day"] }, /both the time and an observable/],
  [{ time: 1 }, {}, /column "time" must be an array/],
  [[[1, 2]], {}, /row 1 must be an object/],
  [[], {}, /no rows/],
  ["cases.csv", {}, /use readCsv/],
])("refuses %o with %o", (data, options, message) => {
  expect(() => readData(data, options)).toThrow(message);
});

describe("datasets", () => {
  it("gives the school outbreak one observable, by day or by date", () => {
    const byDay = read(datasets.schoolFlu(), { times: "day", t0: 0 });
    const byDate = read(datasets.schoolFlu(), { times: "date" });
    expect(Object.keys(byDay.obs)).toEqual(["cases"]);
    expect(byDate).toEqual({
      ...byDay,
      timeName: "date",
      times: byDay.times.map((t) => t - 1),
      t0: -1,
    });
    expect(datasets.schoolFlu().at(-1)).toEqual({ date: "2009-05-28", day: 32, cases: 0 });
  });

  // Lengths and sums computed in R from the published series.
  it.each([
    ["schoolFlu", "cases", 32, 129],
    ["baltimoreFlu", "cases", 92, 6202],
    ["lynx", "trapped", 114, 175334],
    ["nile", "flow", 100, 91935],
    ["lungDeaths", "male", 72, 107708],
    ["lungDeaths", "female", 72, 40369],
  ])("holds %s's %s, afresh at each call", (name, column, length, sum) => {
    datasets[name]()[0][column] = -1;
    const values = read(datasets[name]()).obs[column];
    expect([values.length, values.reduce((a, b) => a + b)]).toEqual([length, sum]);
  });
});
