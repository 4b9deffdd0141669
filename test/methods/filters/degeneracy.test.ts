import { describe, expect, it } from "vitest";
import { discreteTime, dist, mvnDiagRw, pomp } from "pomp-ts";
import { exactTowns, townsModel } from "../../support/towns";

const degenerate = ({ warnings }) => warnings.filter((text) => text.includes("degenerated"));
const [few, many] = [townsModel(2), townsModel(40)];

const verbs = {
  pfilter: (model) => model.pfilter({ Np: 300, seed: 1 }),
  wpfilter: (model) => model.wpfilter({ Np: 300, seed: 1 }),
  mif2: (model) => model.mif2({ Np: 300, Nmif: 2, rwSd: { a: 0.01 }, seed: 1 }),
  pmcmc: (model) => model.pmcmc({ Np: 300, Nmcmc: 3, proposal: mvnDiagRw({ a: 0.01 }), seed: 1 }),
  bsmc2: (model) => model.bsmc2({ Np: 300, prior: { a: dist.uniform(0.6, 0.8) }, seed: 1 }),
  profile: (model) =>
    model.profile({ parameter: "a", values: [0.6, 0.7, 0.8], rwSd: {}, Np: 300, reps: 2, seed: 1 }),
};

describe.each(Object.entries(verbs))("%s", (_, run) => {
  it("warns once that 40 units are too many, and names the remedies", () => {
    const warnings = degenerate(run(many));
    expect(warnings).toHaveLength(1);
    expect(warnings[0]).toMatch(
      /up to 40 observed values.*more particles.*pooled units.*enkf or eakf.*abc or bsl/,
    );
  });

  it("does not warn of 2 units", () => {
    expect(degenerate(run(few))).toEqual([]);
  });
});

it("warns where the likelihood is far too low, which the ensemble filters put right", () => {
  const exact = exactTowns(many);
  expect(verbs.pfilter(many).logLik()).toBeLessThan(exact - 200);
  for (const verb of ["enkf", "eakf"]) {
    expect(Math.abs(many[verb]({ Np: 500, seed: 1 }).logLik() - exact)).toBeLessThan(30);
  }
});

it("stops warning once there are enough particles", () => {
  const model = townsModel(8);
  expect(degenerate(model.pfilter({ Np: 100, seed: 1 }))).toHaveLength(1);
  expect(degenerate(model.pfilter({ Np: 20_000, seed: 1 }))).toEqual([]);
});

it("does not blame the units for one outlier", () => {
  const rows = few.toRows({ long: true }).filter(({ variable }) => variable === "y");
  rows[10].value += 12;
  const table = rows.map(({ time, week = time, label, value }) => ({ week, label, y: value }));
  const fit = pomp(table, { times: "week", by: "label", t0: 0 }).pfilter({
    params: { x_0: [0, 0] },
    rprocess: discreteTime(({ x }, rng) => ({ x: x.map(() => rng.normal(5, 1.5)) })),
    measure: ({ x }) => ({ y: x.map((value) => dist.normal(value, 1)) }),
    Np: 1000,
    seed: 1,
  });
  expect(fit.summary().minEss).toBeLessThan(5);
  expect(degenerate(fit)).toEqual([]);
});

it("leaves a model without arrays as it was", () => {
  const fit = pomp({ time: [1, 2, 3], u: [9, -9, 9], v: [9, -9, 9] }, { t0: 0 }).pfilter({
    params: { x_0: 0 },
    rprocess: discreteTime((_, rng) => ({ x: rng.normal() })),
    measure: ({ x }) => ({ u: dist.normal(x, 0.1), v: dist.normal(x, 0.1) }),
    Np: 100,
    seed: 1,
  });
  expect(Math.max(...fit.effSampleSize())).toBeLessThan(3);
  expect(fit.warnings).toEqual([]);
});
