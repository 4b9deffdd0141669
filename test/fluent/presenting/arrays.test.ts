import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { covariateTable, discreteTime, dist, load, map, mvnDiagRw, pomp, probeMean } from "pomp-ts";
import { compactView } from "#lib/fluent/presenting/arrays";
import { flatNames } from "#lib/model/arrays/names";
import { placesIn } from "#lib/model/arrays/places";
import { abridgeCall, labelText } from "#lib/model/arrays/sentences";
import { expectValidChart, textsOf } from "../../support/charts";
import { scratchFolders } from "../../support/notebooks";
import { townNames, townsModel } from "../../support/towns";

const scratch = scratchFolders();
const skeleton = map(({ x, a }) => ({ x: x.map((value) => a * value + 1) }));
const model = townsModel(100, 8).with({ skeleton });
const probes = probeMean("y");
const seed = 1;
const rows = townNames(100).flatMap((town, i) =>
  [0, 8].map((week) => ({ week, town, size: i + week })),
);
const pmcmc = () =>
  model.pmcmc({ Np: 5, Nmcmc: 20, chains: 2, proposal: mvnDiagRw({ mu: 0.1 }), seed });
const rejection = () => model.abcRejection({ probes, nsim: 300, keep: 30, seed });

const results = {
  model: () => model,
  covariates: () => covariateTable(rows, { times: "week", by: "town" }),
  simulations: () => model.simulate({ nsim: 3, seed }),
  trajectory: () => model.trajectory(),
  trajectories: () => model.trajectory({ params: [{ a: 0.1 }, { a: 0.2 }] }),
  pfilter: () => model.pfilter({ Np: 20, filterMean: true, seed }),
  enkf: () => model.enkf({ Np: 120, seed }),
  forecast: () => model.pfilter({ Np: 20, seed }).forecast({ horizon: 2, nsim: 30, seed }),
  mif2: () => model.mif2({ Np: 20, Nmif: 2, chains: 2, rwSd: { mu: 0.1 }, seed }),
  pmcmc,
  bsmc2: () => model.bsmc2({ Np: 200, seed }),
  abcRejection: rejection,
  predictive: () => rejection().predictive({ nsim: 20, seed }),
  probe: () => model.probe({ probes, nsim: 30, seed }),
  spect: () => model.spect({ kernelWidth: 3, nsim: 20, seed }),
};

describe("with 100 elements", () => {
  it.each(Object.entries(results))("%s displays briefly, and draws its labels", async (_, make) => {
    const result = make();
    const lines = String(result).split("\n");
    expect(lines.length).toBeLessThan(30);
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(400);
    expect(textsOf(await expectValidChart(result.plot().spec))).toContain("town 100");
  });

  it("a summary keeps every element, and a saved result its display", () => {
    const fit = pmcmc();
    expect(Object.keys(fit.summary().params)).toEqual(flatNames("mu", [100]));
    expect(Object.keys(model.summary().variables)).toHaveLength(200);
    const path = join(scratch(), "fit.pomp");
    fit.save(path);
    expect(String(load(path))).toBe(String(fit));
    expect(load(path).plot().spec).toEqual(fit.plot().spec);
  });

  it("a warning is given once for all the elements of an array", () => {
    const fit = model.pmcmc({
      Np: 5,
      Nmcmc: 1,
      proposal: mvnDiagRw({ a: 0.1, "mu[99]": 0.1 }),
      seed,
    });
    expect(fit.warnings.filter((text) => text.includes("a prior"))).toEqual([
      expect.stringMatching(/^"mu\[0\]" \(town 100\), .* and 96 more have a prior/),
    ]);
  });

  it("a model's description has a row for each array", () => {
    const text = String(model.with({ partrans: { log: ["mu", "tau"] } }));
    expect(text).toMatch(/^y \(100\) +800 +0 /m);
    expect(text).toMatch(/^mu \(100\) +2(\.\d+)? to (8|7\.\d+) +normal\(5, 3\)$/m);
    expect(text).toContain("town: town 100, town 99, town 98, town 97, …, town 1");
    expect(text).toContain("log(mu, tau)");
  });
});

describe("a long array in a table or a sentence", () => {
  const names = flatNames("mu", [100]);
  const params = Object.fromEntries(names.map((name) => [name, 0]));
  const owner = { params, arrays: ["mu"], by: [{ name: "town", labels: townNames(100) }] };

  it("keeps the worst row by each diagnostic", () => {
    const table = {
      columns: ["parameter", "mean", "ess", "rhat"],
      rows: names.map((name, i) => [name, i, 500, 1]),
    };
    table.rows[40][3] = NaN;
    table.rows[61][3] = 1.3;
    table.rows[87][2] = 12;
    expect(compactView(owner, { title: "", tables: [table] }).tables[0].rows).toEqual([
      ["mu[0] (town 100)", 0, 500, 1, "least mean"],
      ["mu[1] (town 99)", 1, 500, 1, ""],
      ["mu[40] (town 60)", 40, 500, NaN, "no rhat"],
      ["mu[61] (town 39)", 61, 500, 1.3, "highest rhat"],
      ["mu[87] (town 13)", 87, 12, 1, "least ess"],
      ["mu[99] (town 1)", 99, 500, 1, "greatest mean"],
      ["… 94 more of mu", "", "", "", ""],
    ]);
  });

  it("is labelled and cut short, except in code", () => {
    const places = placesIn(owner);
    expect(
      labelText('"a", "mu[0]", "mu[1]", "mu[2]", "mu[3]", and 96 more did not move.', places),
    ).toBe(
      '"a", "mu[0]" (town 100), "mu[1]" (town 99), "mu[2]" (town 98), and 97 more did not move.',
    );
    const call = `Try .mif2({ rwSd: { a: 1, ${names.map((name) => `"${name}": ivp(0.1)`).join(", ")} }, Nmif: 50 }).`;
    expect(labelText(call, places)).toBe(call);
    expect(abridgeCall(call, places)).toBe(
      'Try .mif2({ rwSd: { a: 1, "mu[0]": ivp(0.1), "mu[1]": ivp(0.1), … }, Nmif: 50 }). The whole call is in summary().verdict.',
    );
  });
});

describe("states", () => {
  const data = pomp({ time: [1, 2, 3], y: [1, 2, 3] }, { t0: 0 });
  const isStacked = (result) => result.plot().spec.concat.some((part) => part.concat);

  it("are drawn as arrays in a model that has no other array", () => {
    const chain = data.with({
      params: { a: 0.5 },
      rinit: () => ({ x: [1, 2] }),
      rprocess: discreteTime(({ x }) => ({ x: [x[1], x[0]] })),
      skeleton,
      measure: ({ x }) => ({ y: dist.normal(x[0], 1) }),
    });
    const filtered = chain.pfilter({ Np: 5, filterMean: true, seed });
    const all = [
      chain.simulate({ seed }),
      chain.trajectory(),
      chain.trajMatch({ est: ["a"] }),
      filtered,
    ];
    expect(all.map(isStacked)).toEqual([true, true, true, true]);
  });

  it("that are plain numbers with names such as x[0] are shown as before", () => {
    const plain = data.simulate({
      rinit: () => ({ "x[0]": 1, "x[1]": 2 }),
      rprocess: discreteTime((v) => ({ "x[0]": v["x[1]"], "x[1]": v["x[0]"] })),
      measure: (v) => ({ y: dist.normal(v["x[0]"], 1) }),
      seed,
    });
    expect(isStacked(plain)).toBe(false);
    expect(String(plain)).toMatch(/^x\[1\] +3 /m);
  });
});
