import { expect, test } from "vitest";
import { covariateTable, pomp } from "pomp-ts";

const rows = [
  { week: 1, age: "old", cases: 50 },
  { week: 2, age: "young", cases: 1 },
  { week: 2, age: "old", cases: 60 },
];

test("a row that is missing at the start, and so changes the order of the groups, gets a warning", () => {
  expect(pomp(rows, { by: "age" }).warnings).toEqual([
    expect.stringMatching(/order "old", "young"/),
  ]);
  const [first, young, old] = rows;
  expect(pomp([first, old, young], { by: "age" }).warnings).toEqual([]);
});

test("labels beside by choose the order", () => {
  const model = pomp(rows, { by: "age", labels: ["young", "old"] });
  expect(model.warnings).toEqual([]);
  expect(model.obs("cases")).toEqual([
    [NaN, 1],
    [50, 60],
  ]);
  expect(() => model.with({ labels: { S: ["old", "young"] } })).toThrow("in another order");
});

test("each of two columns can be put in order", () => {
  const cells = ["b", "a"].flatMap((row, i) =>
    ["y", "z", "x"].map((column, j) => ({ time: 1, row, column, n: 10 * i + j })),
  );
  const model = pomp(cells, {
    by: ["row", "column"],
    labels: [
      ["a", "b"],
      ["x", "y", "z"],
    ],
  });
  expect(model.obs("n").map((row) => row.flat())).toEqual([
    [12, 10, 11],
    [2, 0, 1],
  ]);
});

test("covariates for each group are bound with those that the groups share", () => {
  const long = { week: [0, 0, 2, 2], age: ["old", "young", "old", "young"], size: [8, 5, 10, 5] };
  const covar = covariateTable([long, { week: [0, 2], season: [1, 3] }], { by: "age" });
  const model = pomp(rows, { by: "age", labels: ["young", "old"], t0: 1 }).with({
    covar,
    rinit: ({ size, season }) => ({ X: size.map((n) => n * season) }),
  });
  expect(model.rinit().X).toEqual([10, 18]);
  const late = [long, { week: [0, 3], season: [1, 3] }];
  expect(() => covariateTable(late, { by: "age" })).toThrow("different times");
});
