import { expect, it } from "vitest";
import { covariateTable, examples, pomp, probeMean } from "pomp-ts";

const model = examples.gompertz().window({ end: 3 });

/** The slow way from wide rows of plain numbers to long ones. */
function melted(rows) {
  return rows.flatMap(({ ".id": id, time, ...values }) =>
    Object.entries(values).map(([variable, value]) => ({
      ".id": id,
      time,
      variable,
      label: null,
      value,
    })),
  );
}

it.each([
  ["a model", () => model],
  ["simulations", () => model.simulate({ nsim: 2, seed: 1 })],
  ["a filter", () => model.pfilter({ Np: 20, seed: 1, filterMean: true })],
  ["a trajectory", () => model.trajectory()],
  ["trajectories", () => model.trajectory({ params: [{ K: 1 }, { K: 2 }] })],
  ["covariates", () => covariateTable({ time: [0, 1], rain: [2, 3] })],
])("gives a row for each number of %s", (_, make) => {
  const result = make();
  expect(result.toRows({ long: true })).toEqual(melted(result.toRows()));
  expect(result.toRows({ long: false })).toEqual(result.toRows());
  expect(() => result.toRows({ lung: true })).toThrow('Did you mean "long"');
});

it("gives a row for each statistic of a forecast", () => {
  const forecast = model.pfilter({ Np: 20, seed: 1 }).forecast({ horizon: 2, seed: 1 });
  const expected = forecast.toRows().flatMap(({ variable, time, ...values }) =>
    Object.entries(values).map(([statistic, value]) => ({
      statistic,
      time,
      variable,
      label: null,
      value,
    })),
  );
  const rows = forecast.toRows({ long: true });
  expect(rows).toHaveLength(expected.length);
  expect(rows).toEqual(expect.arrayContaining(expected));
});

it("labels an element by its groups, or else by its position", () => {
  const two = pomp([{ day: 1, place: "north", age: 5, y: 7 }], { by: ["place", "age"] });
  expect(two.toRows({ long: true })).toEqual([
    { time: 1, variable: "y", label: "north, 5", value: 7 },
  ]);
  const bare = pomp([{ day: 1, y: [7, 8], z: 9 }]);
  const labels = (it) => it.toRows({ long: true }).map(({ label }) => label);
  expect(labels(bare)).toEqual(["0", "1", null]);
  expect(labels(bare.with({ labels: { y: ["a", "b"] } }))).toEqual(["a", "b", null]);
});

it("refuses a long file of rows that do not run over time", () => {
  const result = model.probe({ probes: probeMean("Y"), nsim: 5, seed: 1 });
  expect(() => result.toCsv({ long: true })).toThrow("do not run over time");
});
