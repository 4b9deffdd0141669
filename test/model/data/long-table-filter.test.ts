import { expect, it } from "vitest";
import { covariateTable, discreteTime, dist, pomp } from "pomp-ts";

it("scores each group against its own covariate, and skips a row that is absent", () => {
  const rows = { week: [1, 1, 2], age: ["young", "old", "old"], cases: [1, 2, 3] };
  const sizes = { week: [0, 0, 0], age: ["other", "old", "young"], size: [99, 4, 0.5] };
  const model = pomp(rows, {
    by: "age",
    covar: covariateTable(sizes, { by: "age" }),
    rinit: ({ size }) => ({ X: size.map((n) => n) }),
    rprocess: discreteTime(({ X }) => ({ X })),
    measure: ({ X }) => ({ cases: X.map((mean) => dist.poisson(mean)) }),
  });
  const exact = Math.log(0.5) - 0.5 + (Math.log(16 / 2) - 4) + (Math.log(64 / 6) - 4);
  expect(model.pfilter({ Np: 2, seed: 1 }).logLik()).toBeCloseTo(exact, 10);
  expect(model.simulate({ seed: 1 }).toRows({ long: true })).toContainEqual({
    time: 2,
    variable: "X",
    label: "old",
    value: 4,
  });
});
