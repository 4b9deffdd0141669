import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { outcomeOf } from "#lib/fluent/outcomes";
import { bsl } from "#lib/methods/abc/bsl";
import { sampleWarnings, summariseSample } from "#lib/methods/posterior/weighted";
import { abcRejection } from "#lib/methods/abc/abc-rejection";
import { abcSmc } from "#lib/methods/abc/abc-smc";
import { compareModels, load } from "pomp-ts";
import { flu, probes, tuning } from "../../fixtures/saved/model.mjs";
import { scratchFolders } from "../../support/notebooks";
import { conjugates, runShuffled, y } from "./support";

const scratch = scratchFolders();
const slow = flu.withCoef({ gamma: 0.1 });
const chain = { nsim: 10, Nmcmc: 20, chains: 2, proposal: tuning.proposal };

const calls = {
  abcRejection: (more) => flu.abcRejection({ probes, nsim: 1500, keep: 60, ...more }),
  abcSmc: (more) => flu.abcSmc({ probes, Np: 300, generations: 2, ...more }),
  bsl: (more) => flu.bsl({ probes, ...chain, ...more }),
  learnProbes: (more) => flu.learnProbes({ probes, nsim: 1000, ...more }),
  compareModels: (more) =>
    compareModels({ flu, slow }, { probes, Np: 100, generations: 2, nsim: 400, ...more }),
};
const results = Object.fromEntries(
  Object.entries(calls).map(([verb, call]) => [verb, call({ seed: 1, threads: 1 })]),
);
const figures = (result) => [result.toRows(), result.summary(), result.warnings];

it.each(Object.keys(calls))("%s gives the same bits on 1, 2 and 8 threads", (verb) => {
  for (const threads of [2, 8])
    expect(figures(calls[verb]({ seed: 1, threads }))).toEqual(figures(results[verb]));
});

it("learnt probes run on threads", () => {
  const [one, two] = [1, 2].map((threads) =>
    results.learnProbes.abcRejection({ nsim: 1000, seed: 1, threads }),
  );
  expect(figures(two)).toEqual(figures(one));
  expect(two.warnings).toEqual([]);
});

describe.each([
  [abcRejection, { nsim: 45_000, keep: 100 }],
  [abcSmc, { Np: 300, generations: 7 }],
  [
    bsl,
    {
      nsim: 10,
      Nmcmc: 10,
      chains: 2,
      proposal: ({ theta }, rng) => ({ theta: rng.normal(theta, 1) }),
    },
  ],
])("the plan of $verb", (method, own) => {
  it("gives the same bits in any order of jobs, and from any checkpoint", () => {
    const { model } = conjugates.normal;
    const options = { probes: y, seed: 1, ...own };
    const found = ({ options: _, model, settings: __, ...rest }) => ({
      ...rest,
      params: model.params,
    });
    const expected = found(outcomeOf(model[method.verb]({ ...options, threads: 1 })));
    const { outcome, states } = runShuffled(method, model, options);
    expect(found(outcome)).toEqual(expected);
    for (const share of [0.3, 0.7, 0.999]) {
      const state = states[Math.floor(share * states.length)];
      const resumed = runShuffled(method, model, options, state);
      expect(found(resumed.outcome)).toEqual(expected);
      expect(resumed.states.length).toBeLessThan(states.length);
    }
  });
});

describe("files", () => {
  it.each(["abcRejection", "abcSmc", "bsl", "compareModels"])(
    "%s returns from its checkpoint",
    (verb) => {
      const checkpoint = join(scratch(), "run.pomp");
      calls[verb]({ seed: 1, checkpoint });
      expect(figures(calls[verb]({ checkpoint }))).toEqual(figures(results[verb]));
    },
  );

  it("a comparison's checkpoint knows every model", () => {
    const options = {
      probes,
      Np: 50,
      generations: 0,
      nsim: 200,
      checkpoint: join(scratch(), "run.pomp"),
    };
    compareModels({ flu, slow }, options);
    expect(() => compareModels({ flu, slow: flu }, options)).toThrow(/other options \(models\)/);
  });

  const saved = (result, options) => {
    const path = join(scratch(), "result.pomp");
    result.save(path);
    return load(path, options);
  };

  it.each([
    ...Object.entries(results),
    ["calibration", results.abcRejection.calibration({ tests: 20 })],
  ])("%s displays after loading, with no code", (_, result) => {
    const loaded = saved(result);
    expect([figures(loaded), String(loaded), loaded.plot().spec]).toEqual([
      figures(result),
      String(result),
      result.plot().spec,
    ]);
  });

  it("loaded results go on as they would have", () => {
    const same = (result, next, options = { model: flu }) =>
      expect(next(saved(result, options)).toRows()).toEqual(next(result).toRows());
    same(results.abcSmc, (fit) => fit.continue({ generations: 1 }));
    same(results.bsl, (fit) => fit.continue({ Nmcmc: 5 }));
    same(results.abcRejection, (fit) => fit.withTolerance({ keep: 200 }));
    same(results.abcRejection, (fit) => fit.adjust(), {});
    same(results.learnProbes, (probes) => flu.probe({ probes, nsim: 10, seed: 1 }), {});
  });
});

describe("a weighted posterior", () => {
  it("of draws 0 and 10 with weights 0.9 and 0.1 has mean 1, effective size 1.22, and a warning", () => {
    const sample = {
      estimated: ["x"],
      draws: Float64Array.of(0, 10),
      weights: Float64Array.of(0.9, 0.1),
    };
    expect(summariseSample(sample).params.x).toMatchObject({
      mean: 1,
      ess: expect.closeTo(1.22, 2),
    });
    expect(sampleWarnings(sample, "")).toEqual([
      expect.stringMatching(/effective sample size is only 1.22/),
    ]);
    expect(flu.abcSmc({ probes, Np: 10, generations: 1, seed: 1 }).warnings.join()).toMatch(
      /effective sample size/,
    );
  });

  it("predicts by weight", () => {
    const fit = conjugates.normal.model
      .abcRejection({ probes: y, nsim: 4000, keep: 0.5, seed: 1 })
      .adjust();
    const predicted = Array.from(fit.predictive({ nsim: 1000, seed: 1 }), (one) => one.obs("y")[0]);
    const mean = predicted.reduce((a, b) => a + b) / 1000;
    expect(Math.abs(mean - fit.coef("theta"))).toBeLessThan(4 * Math.sqrt(1.5 / 1000));
  });
});
