import { expect, test } from "vitest";
import * as withArrays from "../../../bench/array-models.mjs";
import { structured, structuredFilters } from "../../../bench/models.mjs";
import { expectClose } from "../../support/close";

const cases = Object.entries({ flat: structured, "with arrays": withArrays }).flatMap(
  ([form, models]) =>
    Object.keys(models).flatMap((name) => [
      [name, form, "js", models[name]],
      [name, form, "native", models[name]],
    ]),
);

test.each(cases)(
  "%s, %s, has R pomp's likelihood on the %s backend, on any number of threads",
  (name, _, backend, make) => {
    const { Np, meanLogLik, sd, filters } = structuredFilters[name];
    const model = make().with({ backend });
    const [one, many] = [1, 2].map((threads) => model.pfilter({ Np, seed: 1, threads }));
    expectClose(one.logLik(), meanLogLik, 0, 4.5 * sd * Math.sqrt(1 + 1 / filters));
    expect(many.toRows()).toEqual(one.toRows());
    expect(model.spy().split("\n\n")[0]).not.toContain("called");
  },
);

test("a hundred towns are compiled, and both backends give them the same mean", () => {
  const [js, native] = ["js", "native"].map((backend) => {
    const ends = structured.towns(100).with({ backend }).rprocess({ times: 7, nsim: 400, seed: 1 });
    const totals = ends.map((end) => end.C1 + end.C50 + end.C100);
    const mean = totals.reduce((a, b) => a + b) / totals.length;
    return {
      mean,
      variance: totals.reduce((sum, x) => sum + (x - mean) ** 2, 0) / totals.length ** 2,
    };
  });
  expectClose(native.mean, js.mean, 0, 4.5 * Math.sqrt(js.variance + native.variance));
});
