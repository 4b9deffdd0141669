import { mvnDiagRw, rwSd } from "pomp-ts";
import { describe, expect, test } from "vitest";
import * as snippets from "../../../bench/snippet-models.mjs";
import { expectClose } from "../../support/close";
import * as models from "../../support/models";

const { estimates, fluProbes, fluScale } = models;

describe.each([
  ["the C snippets of the R models", (name) => snippets[`${name}Model`]()],
  ["their TypeScript twins", (name) => models[`${name}Model`]().with({ backend: "native" })],
])("%s", (_, modelOf) => {
  test.each(Object.entries(estimates.filters))(
    "give R pomp's likelihood for %s, on any number of threads",
    (name, { Np, logLik, sdOfOneRun }) => {
      const [one, many] = [1, 3].map((threads) => modelOf(name).pfilter({ Np, seed: 1, threads }));
      expectClose(one.logLik(), logLik, 0, 4.5 * sdOfOneRun);
      expect(many.toRows()).toEqual(one.toRows());
    },
  );

  test("give R pomp's ABC posterior, on any number of threads", () => {
    const options = { probes: fluProbes, scale: fluScale, epsilon: 1.5, Nabc: 20_000, chains: 4 };
    const proposal = mvnDiagRw({ R0: 0.3, rho: 0.08 });
    const starts = Array(4).fill({ R0: 2, rho: 0.5 });
    const [one, many] = [1, 2].map((threads) =>
      modelOf("flu").abc({ ...options, proposal, starts, seed: 1, threads }),
    );
    const { draws, ...reference } = estimates.fluAbcByRejection;
    for (const [name, { mean, sd }] of Object.entries(reference)) {
      const ours = one.summary().params[name];
      const error = sd * Math.sqrt(1 / ours.ess + 1 / draws);
      expectClose([ours.mean, ours.sd], [mean, sd], 0, 4 * error);
    }
    expect(many.traces()).toEqual(one.traces());
  });

  test("simulate and search with the same bits on any number of threads", () => {
    const model = modelOf("ricker");
    const search = { Np: 500, Nmif: 3, rwSd: rwSd({ r: 0.02 }), coolingFraction50: 0.5 };
    const [one, many] = [1, 8].map((threads) => [
      model.simulate({ nsim: 5003, seed: 1, threads }).toCsv(),
      model.mif2({ ...search, starts: [{ r: 30 }, { r: 50 }], seed: 1, threads }).traces(),
    ]);
    expect(many).toEqual(one);
  });
});
