import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { covariateTable, load, pomp } from "pomp-ts";
import { folder, read } from "../../support/csv";
import { printed } from "../../support/printed";

const dates = (model) => model.time().map((t) => model.dateOf(t));
const quietly = (data, options?) => printed(() => pomp(data, options)).result;

/** Walks day by day. A week belongs to the year that has at least four of its days. */
function walkWeeks(firstWeekday) {
  const weeks = { year: [], week: [], start: [] };
  for (let k = 0; k < 19_100; k++) {
    const day = (ahead) => new Date(Date.UTC(1989, 0, 1 + k + ahead));
    const year = day(3).getUTCFullYear();
    if (day(0).getUTCDay() !== firstWeekday || year < 1990 || year > 2040) continue;
    weeks.week.push(year === weeks.year.at(-1) ? weeks.week.at(-1) + 1 : 1);
    weeks.year.push(year);
    weeks.start.push(day(0).toISOString().slice(0, 10));
  }
  return weeks;
}

it.each([
  ["iso", 1],
  ["mmwr", 0],
])("dates every %s week of 1990 to 2040", (weeks, weekday) => {
  const { year, week, start } = walkWeeks(weekday);
  expect(new Set(year).size).toBe(51);
  expect(dates(pomp({ year, week }, { times: ["year", "week"], weeks }))).toEqual(start);
  for (const spell of [(y, w) => `${y}-W${w}`, (y, w) => `${y}-${w}`, (y, w) => 100 * y + w]) {
    expect(dates(pomp({ t: year.map((y, k) => spell(y, week[k])) }, { weeks }))).toEqual(start);
  }
  for (const short of new Set(year.filter((y, k) => week[k] === 52 && week[k + 1] === 1))) {
    const make = () => pomp({ y: [short], w: [53] }, { times: ["y", "w"], weeks });
    expect(make).toThrow(`is not a week of ${short}`);
  }
});

it.each(["America/Sao_Paulo", "Pacific/Kiritimati", "America/Los_Angeles"])(
  "agrees under TZ=%s",
  (TZ) => {
    const { year, week, start } = walkWeeks(0);
    const script = `const { pomp, fromLineList } = require("pomp-ts");
    const m = pomp(${JSON.stringify({ year, week })}, { times: ["year", "week"], weeks: "mmwr" });
    const date = [new Date(2018, 10, 4), new Date(2018, 10, 10)];
    console.log(JSON.stringify([m.time().map((t) => m.dateOf(t)), m.timeOf(new Date(1990, 0, 2)),
      fromLineList({ date }, { per: "week", weeks: "mmwr" })]));`;
    const output = execFileSync(process.execPath, ["-e", script], { env: { ...process.env, TZ } });
    expect(JSON.parse(output)).toEqual([start, 2, [{ date: "2018-11-04", count: 2 }]]);
  },
);

it("points to year and week, and then has three weeks in a row", () => {
  const rows = read("YEAR,WEEK,ili\n2020,52,1\n2020,53,2\n2021,1,3\n");
  const advice = 'times: ["YEAR", "WEEK"]';
  expect(quietly(rows).warnings).toEqual([expect.stringContaining(advice)]);
  expect(() => pomp(rows, { times: "WEEK" })).toThrow(advice);
  const long = rows.map((row) => ({ at: "A", ...row }));
  expect(() => pomp(long, { by: "at" })).toThrow(advice);
  expect(quietly(long, { by: "at", times: "WEEK" }).warnings[0]).toContain(advice);
  const model = pomp(long, { by: "at", times: ["YEAR", "WEEK"], timeUnit: "week" });
  expect([model.time(), model.obs("ili"), model.warnings]).toEqual([[0, 1, 2], [[1, 2, 3]], []]);
  expect(Object.keys(model.toRows()[0])).toEqual(["date", "ili[0]"]);
});

it("points to the MMWR rule, and keeps to it in a saved model", () => {
  const times = ["year", "week"];
  const data = { year: [2014, 2015], week: [53, 1], y: [1, 2] };
  expect(() => pomp(data, { times })).toThrow('weeks to "mmwr"');
  expect(quietly({ year: [2015, 2016], week: [52, 1] }, { times }).warnings[0]).toContain(
    "week 53 of 2015",
  );
  const path = join(folder, "weeks.pomp");
  pomp(data, { times, weeks: "mmwr" }).save(path);
  expect(dates(load(path))).toEqual(["2014-12-28", "2015-01-04"]);
  expect(load(path).timeOf("2015-W02")).toBe(14);
});

it("takes months and days, in any order of known names", () => {
  const monthly = pomp({ year: [2019, 2020], month: ["Dec", 1] }, { times: ["month", "year"] });
  expect(dates(monthly)).toEqual(["2019-12-01", "2020-01-01"]);
  const daily = { a: [2020, 2020], m: [2, 3], j: [28, 1] };
  expect(pomp(daily, { times: ["a", "m", "j"] }).time()).toEqual([0, 2]);
  expect(() => pomp({ ...daily, j: [30, 1] }, { times: ["a", "m", "j"] })).toThrow(
    "not a day of month 2",
  );
  expect(() => pomp(daily, { times: ["a", "m"] })).toThrow("weeks or months");
  expect(() => pomp({ year: [20], week: [1] }, { times: ["year", "week"] })).toThrow("not a year");
});

it("gives covariates their times from several columns", () => {
  const keys = { YEAR: [2020, 2021], WEEK: [53, 1] };
  const options = { times: ["YEAR", "WEEK"] };
  const tables = [
    { ...keys, a: [0, 7] },
    { ...keys, b: [7, 0] },
  ];
  expect(covariateTable(tables, options).lookup("2020-12-30")).toEqual({ a: 2, b: 5 });
  const long = covariateTable({ ...tables[0], at: ["A", "A"] }, { ...options, by: "at" });
  expect(long.lookup("2020-12-30")).toEqual({ a: [2] });
  expect(() => covariateTable([tables[0], { ...tables[1], WEEK: [52, 1] }], options)).toThrow(
    "different times",
  );
});

it("converts between dates and times, only for dated data", () => {
  const model = pomp({ date: ["2020-02-24", "2020-03-02"] }, { timeUnit: "week" });
  expect([model.timeOf("9 Mar 2020"), model.dateOf(-1), model.dateOf(0.5)]).toEqual([
    2,
    "2020-02-17",
    "2020-02-27T12:00:00Z",
  ]);
  expect(() => model.timeOf(3)).toThrow("must be text");
  expect(() => model.dateOf(1e15)).toThrow("range of dates");
  expect(() => pomp({ time: [1] }).dateOf(1)).toThrow("has no dates");
});

it("refuses covariates whose weeks have no rule beside data in MMWR weeks", () => {
  const [table, times] = [{ year: [2015, 2015, 2015], week: [2, 3, 4] }, ["year", "week"]];
  const data = pomp({ ...table, y: [1, 1, 1] }, { times, weeks: "mmwr" });
  const covar = (options) => covariateTable({ ...table, k: [2, 3, 4] }, { times, ...options });
  expect(() => data.with({ covar: covar({}) })).toThrow("have no rule");
  const rinit = ({ k }) => ({ x: k });
  expect(data.with({ covar: covar({ weeks: "mmwr" }), rinit }).rinit({ t0: 7 }).x).toBe(3);
});
