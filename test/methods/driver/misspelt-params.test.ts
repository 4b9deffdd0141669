import { expect, it } from "vitest";
import { dist } from "pomp-ts";
import { driftingWalk } from "../../support/models";
import { printed } from "../../support/printed";

const walk = driftingWalk();
const warningsOf = (model) => printed(() => model.simulate({ seed: 1 })).result.warnings;

it.each([
  [{ params: { sigm: 5 } }, "sigm", "sigma"],
  [{ params: { x0: 5 } }, "x0", "x_0"],
  [{ prior: { Tau: dist.uniform(0, 1) } }, "Tau", "tau"],
])("warns that %j has no effect", (options, name, meant) => {
  expect(warningsOf(walk.with(options))).toEqual([
    `No component reads "${name}", so it has no effect. Did you mean "${meant}"?`,
  ]);
});

it("lets be a spare parameter, a numbered one, and one that may be read", () => {
  expect(warningsOf(walk.withCoef({ spare: 1, sigma2: 1, tap: 1 }))).toEqual([]);
  const dprior = (v) => Object.values(v).length;
  expect(warningsOf(walk.with({ params: { sigm: 5 }, dprior }))).toEqual([]);
});
