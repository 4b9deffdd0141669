import { join } from "node:path";
import { discreteTime, dist, load } from "pomp-ts";
import { expect, test, vi } from "vitest";
import { scratchFolders } from "../support/notebooks";
import { daily, logPoisson, testReports, weekly } from "../support/reports";

vi.spyOn(process.stderr, "write").mockReturnValue(true);
const scratch = scratchFolders();
const warningsOf = (model): string[] => model.pfilter({ Np: 5, seed: 1 }).warnings;

testReports("js");

test("rules are saved, kept by with, and replaced by a list", () => {
  const path = join(scratch(), "model.pomp");
  const model = weekly();
  model.save(path);
  const counted = (it): number => it.simulate({ seed: 1 }).states("D")[6];
  expect(counted(load(path, { trustCode: true }))).toBe(70);
  expect(counted(model.with({ userdata: { a: 1 } }))).toBe(70);
  expect(counted(model.with({ accumvars: ["C", "D"] }))).toBe(10);
  expect(() => load(path, { model: model.with({ accumvars: ["C", "D"] }) })).toThrow(
    /D until deaths/,
  );
});

test("threads change nothing, and a forecast with gaps draws itself", () => {
  const model = weekly({ accumvars: { C: {}, D: { until: "deaths", over: 2.5 } } });
  const [one, two] = [1, 2].map((threads) => model.simulate({ nsim: 600, seed: 1, threads }));
  expect(two.at(599).obs()).toEqual(one.at(599).obs());
  const future = model.pfilter({ Np: 5, seed: 1 }).forecast({ horizon: 21, seed: 1 });
  expect(future.plot().toSvg()).not.toContain("NaN");
  expect(String(future).match(/^deaths +\d+/gm)).toEqual(
    [35, 42, 49].map((t) => expect.stringContaining(`${t}`)),
  );
});

test.each([
  [{ D: { untill: "deaths" } }, /until/],
  [{ D: { until: "death" } }, /"deaths"/],
  [{ D: { over: 0 } }, /over must be/],
  [{ D: "deaths" }, /accumvars.D must be/],
])("a bad rule is refused: %o", (accumvars, message) => {
  expect(() => warningsOf(weekly({ accumvars }))).toThrow(message);
});

const dates = ["2020-03-09", "2020-03-10", "2020-03-11"];
const stamps = ["2020-03-09 18:00", "2020-03-10 18:00", "2020-03-11 17:00"];
const cases = [9, 11, 10];
const halves = discreteTime(({ C }) => ({ C: C + 5 }), { deltaT: 0.5 });

test.each([
  [/^t0 is the time of the first row/, () => daily({ date: dates, cases }, { t0: 0 })],
  [
    /gap from 3 to 7.*over: 1/,
    () => daily({ time: [1, 2, 3, 7, 8, 9], cases: [...cases, ...cases] }),
  ],
  [/until: "deaths"/, () => weekly({ accumvars: ["C", "D"] })],
  [/cannot overlap/, () => weekly({ accumvars: { C: {}, D: { over: 7 } } })],
  [/Move t0/, () => daily({ time: [1, 8, 15], cases }, { t0: 0, accumvars: { C: { over: 7 } } })],
  [/1 new step/, () => daily({ date: stamps, cases }, { rprocess: halves })],
])("a doubtful span is warned of: %s", (message, make) => {
  expect(make().simulate({ seed: 1 }).warnings).toEqual([expect.stringMatching(message)]);
});

test("a missing value, a survey, shifting hours and a deliberate gap raise no warning", () => {
  const survey = ({ C, D }) => ({ cases: dist.poisson(C), deaths: dist.poisson(D) });
  const gapped = { time: [1, 2, 3, 7, 8, 9], cases: [...cases, ...cases] };
  const models = [
    daily({ time: [1, 2, 3, 4, 5], cases: [9, null, 10, 10, 10] }),
    weekly({ accumvars: ["C"], measure: survey }),
    daily({ date: stamps, cases }, { accumvars: { C: { over: 1 } } }),
    daily(gapped, { accumvars: { C: { until: "cases" } } }),
  ];
  expect(models.flatMap(warningsOf)).toEqual([]);
});

test("a bare date ends a window with its whole day", () => {
  const model = daily({ date: stamps, cases });
  expect(model.window({ end: "2020-03-10" }).obs("cases")).toEqual([9, 11]);
  expect(model.window({ end: "2020-03-10 00:00" }).obs("cases")).toEqual([9]);
  expect(model.window({ start: "2020-03-10" }).obs("cases")).toEqual([11, 10]);
});

test("inputs are saved, reach threads, and are kept from the process", () => {
  const data = { time: [1, 2], cases: [9, 11], tested: [1, 2] };
  const measure = ({ C, tested }) => ({ cases: dist.poisson(C * tested) });
  const model = daily(data, { inputs: "tested", measure });
  const path = join(scratch(), "model.pomp");
  model.save(path);
  const logLik = load(path, { trustCode: true }).pfilter({ Np: 5, reps: 2, threads: 2 }).logLik();
  expect(logLik).toBeCloseTo(logPoisson(9, 10) + logPoisson(11, 20), 9);
  const rprocess = discreteTime(({ tested }) => ({ C: tested }));
  expect(() => model.simulate({ rprocess })).toThrow(/one of the inputs/);
  expect(() => daily(data, { inputs: "tests" })).toThrow(/"tested"/);
  expect(() => daily(data, { inputs: "tested", obsnames: "tested" })).toThrow(/both/);
  expect(warningsOf(daily(data))).toEqual([expect.stringMatching(/"tested".*obsnames.*inputs/)]);
});

test("daily and weekly counts that share an accumulator get a warning", () => {
  const measure = ({ C }) => ({ cases: dist.poisson(C), deaths: dist.poisson(0.1 * C) });
  expect(warningsOf(weekly({ measure, accumvars: ["C"] }))).toEqual([
    expect.stringMatching(/"deaths" has a value at intervals of 7.*of its own/),
  ]);
  const borrowed = [expect.stringMatching(/"cases" is compared with "C", which restarts only/)];
  expect(warningsOf(weekly({ measure, accumvars: { C: { until: "deaths" } } }))).toEqual(borrowed);
  expect(warningsOf(weekly({ accumvars: { C: { until: "deaths" }, D: {} } }))).toEqual(
    expect.arrayContaining(borrowed),
  );
});
