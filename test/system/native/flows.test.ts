import { expect, test } from "vitest";
import { compartments, Csnippet } from "pomp-ts";
import * as models from "../../../bench/compartment-models.mjs";
import { structuredFilters } from "../../../bench/models.mjs";
import { exactSuite } from "../../hitch/flows/exact-suite";
import { bare } from "../../hitch/support";
import { expectClose } from "../../support/close";

exactSuite("native");

test.each(
  Object.keys(models).flatMap((name) => ["js", "native"].map((backend) => [name, backend])),
)(
  "%s, written as flows, has R pomp's likelihood on the %s backend, on any number of threads",
  (name, backend) => {
    const { Np, meanLogLik, sd, filters } = structuredFilters[name];
    const model = models[name]().with({ backend });
    const [one, many] = [1, 2].map((threads) => model.pfilter({ Np, seed: 1, threads }));
    expectClose(one.logLik(), meanLogLik, 0, 4.5 * sd * Math.sqrt(1 + 1 / filters));
    expect(many.toRows()).toEqual(one.toRows());
    expect(model.spy().split("\n\n")[0]).not.toContain("called");
  },
);

test.each(["euler", "gillespie"])(
  "flows by %s run between C snippets, which see their count",
  (method) => {
    const sim = bare({
      statenames: ["A"],
      obsnames: ["y"],
      rinit: Csnippet("A = 100;"),
      rprocess: compartments([{ from: "A", rate: 0.5, count: "C" }], { method, deltaT: 0.5 }),
      rmeasure: Csnippet("y = C;"),
    }).simulate({ seed: 1 });
    const sizes = [100, ...sim.states("A")];
    expect(sizes[3]).toBeLessThan(50);
    expect([...sim.obs("y")]).toEqual([0, 1, 2].map((k) => sizes[k] - sizes[k + 1]));
  },
);
