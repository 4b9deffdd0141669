import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { pomp } from "pomp-ts";
import { readData } from "#lib/model/data/read";
import { printed } from "../../support/printed";

afterEach(() => vi.unstubAllEnvs());

const rows = [
  { week: 1, age: "young", cases: 3 },
  { week: 1, age: "old", cases: 4 },
  { week: 2, age: "young", cases: 5 },
  { week: 3, age: "old", cases: 8 },
  { week: 3, age: "young", cases: 7 },
];
const cases = [
  [3, 5, 7],
  [4, NaN, 8],
];

const columnsOf = (table) =>
  Object.fromEntries(Object.keys(table[0]).map((name) => [name, table.map((row) => row[name])]));

/** Searches the whole table for each time and label. */
function slowPivot(table, by) {
  const labels = by.map((name) => [...new Set(table.map((row) => row[name]))]);
  const times = [...new Set<number>(table.map((row) => row.time))].sort((a, b) => a - b);
  const series = (...group) =>
    times.map(
      (t) =>
        table.find((row) => row.time === t && group.every((g, d) => row[by[d]] === g))?.y ?? NaN,
    );
  const y = labels[0].map((a) =>
    by.length === 1 ? series(a) : labels[1].map((b) => series(a, b)),
  );
  return { times, y, labels: labels.map((list) => list.map(String)) };
}

describe("by", () => {
  it("agrees with a slow pivot, for rows in any order and with any left out", () => {
    const row = fc.record({
      time: fc.integer({ min: -3, max: 12 }).map((n) => n / 2),
      a: fc.constantFrom("north", "0-4", "__proto__", "NA", 0, 15, true),
      b: fc.constantFrom(10, 2, 1.5, false, "x"),
      y: fc.option(fc.integer()),
    });
    const property = fc.property(
      fc.array(row, { minLength: 1, maxLength: 60, size: "max" }),
      fc.constantFrom(["a"], ["b"], ["a", "b"], ["b", "a"]),
      fc.boolean(),
      (drawn, by, asColumns) => {
        const keyed = drawn.map((it) => [[it.time, ...by.map((name) => it[name])].join("|"), it]);
        const table = [...new Map(keyed as [string, object][]).values()];
        const data = asColumns ? columnsOf(table) : table;
        const options = { by, obsnames: "y" };
        const model = printed(() => pomp(data, options)).result;
        const labels = readData(data, options).by?.map((it) => it.labels);
        expect({ times: model.time(), y: model.obs("y"), labels }).toEqual(slowPivot(table, by));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("records the arrays and the labels, and a table with neither keeps its fields", () => {
    const { obs, arrays, by, t0 } = readData(rows, { by: "AGE" });
    expect([obs.names, arrays, t0]).toEqual([["cases[0]", "cases[1]"], ["cases"], 0]);
    expect(by).toEqual([{ name: "age", labels: ["young", "old"] }]);
    expect(Object.keys(readData({ t: [1], y: [2] })).join()).toBe("timeName,times,t0,calendar,obs");
  });

  it.each([
    ["the labels come first", ({ week, age, cases }) => ({ age, week, cases })],
    ["it comes last", ({ week, age, cases }) => ({ age, cases, week })],
    ["it has another name", ({ week, age, cases }) => ({ age, wk: week, cases })],
    ["it holds dates", ({ week, age, cases }) => ({ cases, age, on: `2020-03-0${week}` })],
    [
      "a day counts them",
      ({ week, age, cases }) => ({ date: `2020-03-0${week}`, day: week, age, cases }),
    ],
  ])("finds the time column when %s", (_, change) => {
    const sorted = [0, 2, 4, 1, 3].map((i) => change(rows[i]));
    expect(pomp(sorted, { by: "age" }).obs()).toEqual({
      "cases[0]": cases[0],
      "cases[1]": cases[1],
    });
  });

  it("takes dates as labels and as times, however they are written", () => {
    const born = [new Date(2001, 0, 1), "2002-01-01", new Date("2001-01-01"), "2002-01-01 "];
    const date = ["13/03/2020", "2020-03-13", "06/03/2020", new Date(2020, 2, 6)];
    const model = pomp({ date, born, y: [1, 2, 3, 4] }, { by: "born", timeUnit: "week" });
    expect(model.time()).toEqual([0, 1]);
    expect(
      model.toRows({ long: true }).map(({ time, label, value }) => [time, label, value]),
    ).toEqual([
      ["2020-03-06", "2001-01-01", 3],
      ["2020-03-06", "2002-01-01", 4],
      ["2020-03-13", "2001-01-01", 1],
      ["2020-03-13", "2002-01-01", 2],
    ]);
  });

  it("does not take year-first dates for day-first ones because they start again", () => {
    const date = ["20/03/01", "20/03/02", "20/03/03", "20/03/01", "20/03/02", "20/03/03"];
    const table = { date, site: [..."aaabbb"], y: [1, 2, 3, 4, 5, 6] };
    expect(() => pomp(table, { by: "site" })).toThrow("could be 2001-03-20 or 2020-03-01");
    expect(pomp(table, { by: "site", dateOrder: "ymd" }).time()).toEqual([0, 1, 2]);
  });

  it("declares observables that have no data yet", () => {
    const model = pomp({ t: [1, 1], age: [0, 5] }, { by: "age", obsnames: "cases" });
    expect(model.obs("cases")).toEqual([[NaN], [NaN]]);
  });

  it("keeps its labels in a window and at other times", () => {
    const model = pomp(rows, { by: "age" });
    for (const cut of [model.window({ start: 3 }), model.withTime([3]).withTimezero(-1)]) {
      expect(cut.toRows({ long: true })).toEqual([
        { time: 3, variable: "cases", label: "young", value: 7 },
        { time: 3, variable: "cases", label: "old", value: 8 },
      ]);
    }
  });

  const plus = (row) => [...rows, { week: 2, age: "old", cases: 1, ...row }];
  it.each([
    [plus({ age: "young" }), {}, 'rows 3 and 6 are both for age "young" at week 2'],
    [plus({ age: "young", sex: "f" }), {}, 'Set the option by to ["age","sex"]'],
    [plus({ age: null }), {}, 'the label is missing in row 6 of column "age"'],
    [plus({ age: " " }), {}, "the label is missing in row 6"],
    [plus({ age: {} }), {}, "is not a label"],
    [plus({ cases: "<5" }), {}, `row 6 of column "cases" holds '<5'`],
    [plus({ week: null }), {}, "the time is missing in row 6"],
    [rows, { by: "ages" }, 'Did you mean "age"'],
    [rows, { by: ["age", "Age"] }, 'by holds "age" twice'],
    [rows, { by: ["age", "week", "cases"] }, "by must be the name of a column, or two names"],
    [rows, { by: "week", times: "week" }, "cannot be both the time and in by"],
    [rows, { obsnames: "age" }, "cannot be both in by and an observable"],
    [{ id: [1, 2, 3], age: [..."aba"], y: [5, 2, 1] }, {}, "cannot tell which column"],
  ])("refuses bad input %#", (data, options, words) => {
    expect(() => pomp(data, { by: "age", ...options })).toThrow(words);
  });

  it("refuses too many labels before it reads the rest", () => {
    const id = Array.from({ length: 10_002 }, (_, i) => (i <= 10_000 ? i : null));
    expect(() => pomp({ t: id, id }, { by: "id" })).toThrow(
      /more than 10,000 labels.*POMP_MAX_ELEMENTS/s,
    );
    vi.stubEnv("POMP_MAX_ELEMENTS", "3");
    const pairs = { t: [1, 1], a: [1, 2], b: [1, 2] };
    expect(() => pomp(pairs, { by: ["a", "b"] })).toThrow("2 × 2 labels, which is over the limit");
  });

  it.each([
    [plus({ age: "Old" }), "age", '"old" and "Old" in "age" are taken as two groups'],
    [rows.map((row, id) => ({ ...row, id })), "id", 'Every row has a "id" of its own'],
    [rows, undefined, 'set the option by to "age"'],
    [
      { t: [1, 1, 2, 2, 3, 3], age: [0, 5, 0, 5, 0, 5], y: [1, 2, 3, 4, 5, 6] },
      undefined,
      'by to "age"',
    ],
  ])("warns of groups that are likely not those meant %#", (data, by, words) => {
    expect(printed(() => pomp(data, { by })).result.warnings).toEqual([
      expect.stringContaining(words),
    ]);
  });
});

describe("cells that hold arrays", () => {
  it("gives array observables, from rows or columns, newest first too", () => {
    const table = [
      { week: 3, cases: Float64Array.of(7, 8), tags: ["a"] },
      { week: 2, cases: [5, null], tags: [] },
      { week: 1, cases: [3, 4], tags: ["b", "c"] },
    ];
    for (const data of [table, columnsOf(table)]) {
      expect(pomp(data).obs()).toEqual({ "cases[0]": cases[0], "cases[1]": cases[1] });
      expect(readData(data).arrays).toEqual(["cases"]);
    }
  });

  it("takes a matrix, a missing cell, and an array for each label", () => {
    const expected = [
      [
        [NaN, 1],
        [NaN, 2],
        [NaN, 3],
      ],
      [
        [NaN, 4],
        [NaN, 5],
        [NaN, 6],
      ],
    ];
    const [a, b] = [
      [1, 2, 3],
      [4, 5, 6],
    ];
    expect(pomp({ t: [1, 2], y: [null, [a, b]] }).obs("y")).toEqual(expected);
    const long = { t: [1, 2, 2], site: [..."aab"], y: [null, a, b] };
    expect(pomp(long, { by: "site" }).obs("y")).toEqual(expected);
  });

  it("reads Arrow's lists", () => {
    const fields = [
      { name: "t", type: {} },
      { name: "y", type: { typeId: 12 } },
    ];
    const table = { schema: { fields }, getChildAt: (j) => (j ? [new Set([3, 4])] : [1]) };
    expect(pomp(table).obs("y")).toEqual([[3], [4]]);
  });

  it.each([
    [[1, 2, 3], '"cases" is an array of 3 at week 2, but an array of 2 at week 1'],
    [5, '"cases" is a number at week 2, but an array of 2 at week 1'],
    [[[1], [2]], '"cases" is a 2 × 1 array at week 2, but an array of 2 at week 1'],
    [[[1], [2, 3]], /"cases\[1\]" is an array of 2\n {2}at week 2/],
    [[1, "<5"], `row 2 of column "cases[1]" holds '<5'`],
  ])("refuses %j after an array of two", (second, words) => {
    expect(() => pomp({ week: [1, 2], cases: [[3, 4], second] })).toThrow(words);
  });

  it("refuses a column with an element's name", () => {
    expect(() => pomp([{ t: 1, y: [1], "y[0]": 2 }])).toThrow('"y[0]" is both a column and');
  });
});
