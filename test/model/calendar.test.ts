import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportTime, formatTime, toMillis, toTime } from "#lib/model/calendar";
import { readData } from "#lib/model/data/read";

function read(date, options?) {
  const { times, t0, calendar } = readData({ date }, options);
  return { times: [...times], t0, calendar, dates: [...times].map((t) => exportTime(t, calendar)) };
}

describe("forms of a date", () => {
  it.each([
    "2020-01-27",
    "2020/1/27",
    "2020.01.27",
    "20200127",
    20200127,
    "27/01/2020",
    "27.1.2020",
    "27-01-2020",
    "1/27/2020",
    "1/27/20",
    "27 Jan 2020",
    "27-Jan-20",
    "27JAN2020",
    "27th January 2020",
    "January 27, 2020",
    "Mon, 27 Jan 2020",
    "Monday, Jan. 27, 2020",
    "2020-Jan-27",
    "2020-W05",
    "2020W05",
    "2020-W05-1",
    "2020-01-27T00:00:00Z",
    "2020-01-27 00:00:00+09:00",
    "1/27/2020 12:00:00 AM",
    new Date("2020-01-27"),
  ])("reads %s", (date) => expect(read([date]).dates).toEqual(["2020-01-27"]));

  it.each([
    ["2020-03", "2020-03-01"],
    ["03/2020", "2020-03-01"],
    ["Mar 2020", "2020-03-01"],
    ["Sept 2020", "2020-09-01"],
    ["2020-Q2", "2020-04-01"],
    ["2020-W01", "2019-12-30"],
    ["2020-W53", "2020-12-28"],
    ["2021-W01", "2021-01-04"],
    ["1665-07-04", "1665-07-04"],
    ["2020-02-29 1:30 pm", "2020-02-29T13:30:00Z"],
    ["2020-03-01T00:30:00.25+01:00", "2020-02-29T23:30:00.250Z"],
  ])("reads %s as %s", (date, iso) => expect(read([date]).dates).toEqual([iso]));

  it.each([
    "2021-02-30",
    "2021-02-29",
    "1900-02-29",
    "2021-13-01",
    "31/04/2021",
    "31 Apr 2021",
    "2021-W53",
    "2021-W00",
    "2021-01-01 25:00",
    "soon",
    new Date(NaN),
  ])("refuses %s", (date) =>
    expect(() => read(["1800-01-01", date])).toThrow(
      /row 2 of column "date" holds .*not a valid date/,
    ),
  );
});

describe("day first or month first", () => {
  it("is settled by any one date of the column, for t0 too", () => {
    expect(read(["12/04/2020", "13/04/2020"], { t0: "02/04/2020" })).toMatchObject({
      times: [0, 1],
      t0: -10,
    });
    expect(read(["04/12/2020", "04/13/2020"]).dates[0]).toBe("2020-04-12");
    expect(read(["13/04/20", "14/04/20"]).dates[0]).toBe("2020-04-13");
  });

  it("is otherwise asked for", () => {
    const dates = ["03/04/2020", "04/04/2020"];
    expect(() => read(dates)).toThrow(
      /row 1 .* could be 2020-04-03 or 2020-03-04\nSet the option dateOrder/,
    );
    expect(read(dates, { dateOrder: "dmy" }).times).toEqual([0, 1]);
    expect(read(dates, { dateOrder: "mdy" }).times).toEqual([0, 31]);
  });

  it("does not take short year-first dates for day-first ones", () => {
    const dates = ["20-03-01", "20-03-02"];
    expect(() => read(dates)).toThrow(/"ymd"/);
    expect(read(dates, { dateOrder: "ymd" }).dates).toEqual(["2020-03-01", "2020-03-02"]);
  });

  it("refuses a mixture, and dates against the given order", () => {
    expect(() => read(["13/04/2020", "04/14/2020"])).toThrow(/row 2[^]*mixed: see row 1/);
    expect(() => read(["13/04/2020"], { dateOrder: "mdy" })).toThrow(
      /valid date with the month first/,
    );
  });
});

describe("units", () => {
  it("counts days and weeks from the first date, whichever row holds it", () => {
    expect(read(["2020-W02", "2020-W01", "2019-W52"])).toMatchObject({ times: [0, 7, 14], t0: -7 });
    expect(read(["2020-W53", "2021-W01"], { timeUnit: "week" })).toMatchObject({
      times: [0, 1],
      t0: -1,
    });
  });

  it.each([
    [
      ["2019-12", "2020-01", "2020-02", "2020-03"],
      [0, 1, 2, 3],
    ],
    [
      ["2020-01-15", "2020-02-15", "2020-04-15"],
      [0, 1, 3],
    ],
    [
      ["2021-02-28", "2021-03-31", "2021-04-30"],
      [0, 1, 2],
    ],
    [
      ["2021-02-28", "2021-03-28", "2021-04-28"],
      [0, 1, 2],
    ],
    [
      ["2019-07-01", "2020-07-01", "2021-07-01"],
      [0, 12, 24],
    ],
  ])("counts the months of %j as twelfths of a year", (dates, months) => {
    const { times, t0 } = read(dates, { timeUnit: "year" });
    expect([t0, ...times]).toEqual([-months[1], ...months].map((n) => n / 12));
  });

  it("keeps weeks equal in years, as 7 days of 365.25", () => {
    const { times } = read(["2020-01-27", "2020-02-03", "2020-03-02"], { timeUnit: "year" });
    expect(times).toEqual([0, 7 / 365.25, 35 / 365.25]);
  });

  it("starts a monthly series a calendar month early", () => {
    const { t0, calendar } = read(["2021-02", "2021-03"]);
    expect(formatTime(t0, calendar)).toBe("2021-01-01");
  });

  it("takes t0 as a date, or as a number of units from the first date", () => {
    const dates = ["2020-03-15", "2020-03-22"];
    expect(read(dates, { t0: "1 March 2020", timeUnit: "week" }).t0).toBe(-2);
    expect(read(dates, { t0: -2 }).t0).toBe(-2);
    expect(() => read(dates, { t0: 1 })).toThrow(/counts days from the first date/);
    expect(() => read(dates, { t0: "2020-03-16" })).toThrow(
      /t0: 2020-03-16\n {2}first time: 2020-03-15/,
    );
    expect(() => read(dates, { t0: "02/03/2020" })).toThrow(
      /t0 holds .* could be[^]*year-month-day/,
    );
  });

  it("maps every date to a time and back exactly", () => {
    const millis = fc.integer({ min: Date.UTC(1600, 0), max: Date.UTC(2200, 0) });
    const series = fc.constantFrom(
      ["2020-01-31", "2020-02-29"],
      ["1974-01", "1974-02"],
      ["1918-09-01", "1918-09-08"],
    );
    const property = fc.property(
      series,
      fc.constantFrom("day", "week", "year"),
      millis,
      (dates, timeUnit, ms) => {
        const { calendar } = read(dates, { timeUnit });
        const t = toTime("t", new Date(ms).toISOString(), calendar);
        expect(toMillis(t, calendar)).toBe(ms);
        expect(toTime("t", exportTime(t, calendar), calendar)).toBe(t);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

// Sao Paulo had no midnight on 4 November 2018, and London's is UTC's only in winter.
it.each([
  "UTC",
  "America/Sao_Paulo",
  "Europe/London",
  "America/Los_Angeles",
  "Pacific/Kiritimati",
  "Australia/Lord_Howe",
])("gives the same times under TZ=%s", (TZ) => {
  const script = `
      const { readData } = require("#lib/model/data/read");
      const days = Array.from({ length: 60 }, (_, i) => i + 1);
      const forms = [
        (d) => new Date(2018, 9, d),
        (d) => new Date(Date.UTC(2018, 9, d)),
        (d) => new Date(Date.UTC(2018, 9, d)).toUTCString(),
      ];
      const show = ({ times, t0, calendar }) => [calendar.origin, t0, ...times];
      const daily = forms.flatMap((form) =>
        forms.map((start) => show(readData({ date: days.map(form) }, { t0: start(-9) }))));
      const hour = (h) => new Date(Date.UTC(2018, 10, 3, h));
      const hourly = days.slice(0, 24).map((h) =>
        show(readData({ date: days.map((d) => hour(d + 23)) }, { t0: hour(h) })));
      console.log(JSON.stringify({ daily, hourly }));`;
  const output = execFileSync(process.execPath, ["-e", script], { env: { ...process.env, TZ } });
  const { daily, hourly } = JSON.parse(String(output));
  const steps = Array.from({ length: 60 }, (_, i) => i);
  expect(daily).toEqual(Array(9).fill([Date.UTC(2018, 9, 1), -10, ...steps]));
  expect(hourly).toEqual(
    steps
      .slice(0, 24)
      .map((h) => [Date.UTC(2018, 10, 4), (h - 23) / 24, ...steps.map((i) => i / 24)]),
  );
});
