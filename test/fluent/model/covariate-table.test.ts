import { join } from "node:path";
import { expect, it } from "vitest";
import { euler, load, pomp } from "pomp-ts";
import { covariatesOf, covariateTable } from "#lib/fluent/model/covariate-table";
import { scratchFolders } from "../../support/notebooks";

const scratch = scratchFolders();
const weather = covariateTable({ date: ["2020-01-01", "2020-01-05"], rain: [0, 8], heat: [5, 1] });

it("looks up by date, or by days from its first date", () => {
  expect(weather.lookup("2020-01-02")).toEqual({ rain: 2, heat: 4 });
  expect(weather.lookup(3)).toEqual({ rain: 6, heat: 2 });
  expect(() => weather.lookup(NaN)).toThrow("lookup: t must be a finite number");
});

it("exports dates, and copies of its values", () => {
  weather.toRows()[0].rain = 99;
  expect(weather.toRows()[0]).toEqual({ date: "2020-01-01", rain: 0, heat: 5 });
  expect(weather.toCsv()).toBe("date,rain,heat\n2020-01-01,0,5\n2020-01-05,8,1\n");
});

it("summarises and prints itself", () => {
  expect(weather.summary()).toEqual({
    rows: 2,
    start: "2020-01-01",
    end: "2020-01-05",
    order: "linear",
    covariates: { rain: { min: 0, mean: 4, max: 8 }, heat: { min: 1, mean: 3, max: 5 } },
  });
  expect(String(weather)).toMatch(
    /2 covariates at 2 times from 2020-01-01 to 2020-01-05[^]*rain +0 +4 +8/,
  );
});

it("plots the covariates asked for", () => {
  const spec = JSON.stringify(weather.plot({ variables: "rain" }).spec);
  expect([spec.includes("rain"), spec.includes("heat")]).toEqual([true, false]);
  expect(() => weather.plot({ variable: "rain" })).toThrow(/^plot: unknown option/);
});

it("keeps its record out of sight", () => {
  expect(Reflect.ownKeys(weather)).toEqual([]);
  expect(covariatesOf(weather).columns.names).toEqual(["rain", "heat"]);
  expect([null, 3, {}].map(covariatesOf)).toEqual([undefined, undefined, undefined]);
});

it("names itself in errors", () => {
  expect(() => covariateTable([])).toThrow("covariateTable: the table has no rows");
});

it("can be an outer value of a component, on any thread", () => {
  const sims = pomp({ time: [1, 2] }).simulate({
    rmeasure: ({ t, k }) => ({ y: k * weather.lookup(t).rain }),
    params: [{ k: 1 }, { k: 10 }],
    threads: 2,
  });
  expect([sims.at(1).obs("y"), sims.warnings]).toEqual([[20, 40], []]);
});

it.each([
  ["week", 1 / 7, "constant"],
  ["year", 1 / 365.25, "constant"],
  ["year", 1 / 365.25, "linear"],
])("gives each daily step in %ss its own day's value (%f, %s)", (timeUnit, deltaT, order) => {
  const days = Array.from({ length: 400 }, (_, i) => i);
  const dateOf = (day) => new Date(Date.UTC(2020, 0, 1 + day));
  // A linear table makes the same stairs from repeated times.
  const rows = days.flatMap((day) =>
    (order === "linear" ? [day - 1, day] : [day]).map((z) => ({ date: dateOf(day), z })),
  );
  const weeks = days.filter((day) => day > 0 && day % 7 === 0);
  const sums = pomp({ date: weeks.map(dateOf) }, { timeUnit }).simulate({
    covar: covariateTable(rows, { order }),
    rinit: () => ({ X: 0 }),
    rprocess: euler(({ X, z }) => ({ X: X + z }), { deltaT }),
    accumvars: ["X"],
  });
  expect(sums.states("X")).toEqual(weeks.map((day) => 7 * (day - 4)));
});

it("is saved and loaded", () => {
  const path = join(scratch(), "weather.pomp");
  weather.save(path);
  expect(load(path).toRows()).toEqual(weather.toRows());
});
