import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { dist, ivp, load } from "pomp-ts";
import { drawnData, expectValidChart, textsOf } from "../../support/charts";
import { expectClose } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";
import { nileWalk } from "./support";

const scratch = scratchFolders();
const walk = nileWalk(12).with({ prior: { tau: dist.uniform(50, 200) } });
const common = { Np: (k) => (k === 3 ? 80 : 60), seed: 1 };
const keep = {
  predMean: true,
  predVar: true,
  filterMean: true,
  filterTraj: true,
  saveStates: "prediction",
};
const rwSd = { tau: (time) => (time < 1880 ? 0.1 : 0), x_0: ivp(5) };

const results = {
  pfilter: walk.pfilter({ ...common, ...keep, reps: 2 }),
  wpfilter: walk.wpfilter(common),
  mif2: walk.mif2({ ...common, rwSd, Nmif: 4, chains: 2 }),
  pmcmc: walk.pmcmc({ ...common, Nmcmc: 30, chains: 2 }),
  bsmc2: walk.bsmc2({ Np: 500, seed: 1 }),
};

describe.each(Object.entries(results))("the result of %s", (kind, result) => {
  it("opens from a file without its code, and goes on with it", () => {
    const path = join(scratch(), "result.pomp");
    result.save(path);
    const opened = load(path);
    expect([opened.toCsv(), String(opened), opened.logLik()]).toEqual([
      result.toCsv(),
      String(result),
      result.logLik(),
    ]);
    expect(opened.plot().spec).toEqual(result.plot().spec);
    const again = (fit) => (fit.continue ? fit.continue() : fit[kind]({ seed: 2 })).toRows();
    expect(again(load(path, { trustCode: true }))).toEqual(again(result));
  });

  it("is a model too", () => {
    expect(result.simulate({ seed: 1 }).obs("flow")).toEqual(
      result.model.simulate({ seed: 1 }).obs("flow"),
    );
  });
});

it.each([
  ["mif2", { rwSd, Nmif: 4 }],
  ["pmcmc", { Nmcmc: 30 }],
])("%s gives the same result with a checkpoint", (verb, options) => {
  const checkpoint = join(scratch(), "run.pomp");
  const kept = walk[verb]({ ...common, ...options, chains: 2, checkpoint });
  expect(kept.traces()).toEqual(results[verb].traces());
});

describe("charts of particle methods", () => {
  const { pfilter, mif2, pmcmc, bsmc2 } = results;
  const impossible = walk.pfilter({ dmeasure: ({ t }) => (t === 1875 ? -Infinity : 0), Np: 5 });

  it.each([
    [
      "a filter",
      pfilter,
      {},
      ["flow", "x", "ess", "condLogLik", "filter mean", "prediction ± 2 sd"],
    ],
    ["a failed filter", impossible, {}, ["impossible observation"]],
    ["searches", mif2, {}, ["loglik", "tau", "x_0", "chain 0", "chain 1"]],
    ["a search's filter", mif2, { type: "filter", variables: "ess" }, ["ess"]],
    ["sampled states", pmcmc, { type: "states" }, ["x", "central 95%"]],
    ["a chain's likelihood", pmcmc, { type: "run" }, ["log likelihood"]],
    ["a Bayesian filter", bsmc2, {}, ["tau", "prior", "posterior"]],
  ])("draws %s", async (_, result, options, texts) => {
    const svg = await expectValidChart(result.plot(options).spec);
    expect(textsOf(svg)).toEqual(expect.arrayContaining(texts));
  });

  it("draws the filter's own numbers", () => {
    const drawn = (result, options) => drawnData(result.plot(options).spec)[0].map(({ y }) => y);
    expectClose(drawn(pfilter, { variables: "condLogLik" }), pfilter.condLogLik(), 1e-3);
    expectClose(drawn(bsmc2, { type: "filter", variables: "ess" }), bsmc2.effSampleSize(), 1e-3);
    expect(() => pmcmc.plot({ type: "state" })).toThrow('Did you mean "states"');
  });

  it("lays a filter out in rows", () => {
    expect(pfilter.toCsv().split("\n")[0]).toBe(
      "year,flow,ess,condLogLik,predMean.x,predVar.x,filterMean.x",
    );
  });
});
