import { describe, expect, it } from "vitest";
import { dist, pomp, vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { at, fluOde, reference, tight } from "./support";

const expected = reference.trajObjfun;
const est = ["R0", "rho"];

const growth = pomp({ time: [1, 2, 3, 4], y: [1.4, null, 2.2, 4.9] }, { t0: 0 }).with({
  params: { r: 0.1, X_0: 1 },
  skeleton: vectorfield(({ X, r }) => ({ X: r * X * X })),
  measure: ({ X }) => ({ y: dist.normal(X, 0.3) }),
});

describe("trajObjfun", () => {
  it("matches R pomp, on the estimation scale", () => {
    const objective = fluOde().trajObjfun({ est, odeControl: tight });
    expectClose(objective(expected.at), expected.value, 1e-9);
    expectClose(objective(), -fluOde().trajectory().logLik(), 1e-7);
  });

  it("skips missing values, and gives failValue where the solution blows up", () => {
    const objective = growth.trajObjfun({ est: "r", failValue: 1e10 });
    const terms = [
      [1, 1.4],
      [3, 2.2],
      [4, 4.9],
    ].map(([t, y]) => dist.normal(1 / (1 - 0.2 * t), 0.3).logDensity(y));
    expectClose(objective([0.2]), -terms.reduce((a, b) => a + b), 1e-6);
    expect(objective([1])).toBe(1e10);
  });
});

describe("trajMatch", () => {
  it("finds R's optimum, and holds the trajectory there", () => {
    const fit = fluOde().trajectory().trajMatch({ est });
    expectClose([fit.coef("R0"), fit.coef("rho")], [expected.R0, expected.rho], 1e-3);
    expectClose(fit.logLik(), -expected.minimum, 1e-7);
    expect(fit.states()).toEqual(fit.trajectory().states());
    expect(fit.summary()).toMatchObject({ est, convergence: 0, logLik: fit.logLik() });
  });

  it("passes its options on, and repeats an annealed search from its seed", () => {
    const options = {
      est: "r",
      method: "sannbox",
      control: { maxit: 20 },
      odeControl: { rtol: 1e-3 },
    };
    const fit = growth.trajMatch(options);
    expect(growth.trajMatch({ ...options, seed: fit.seed }).coef()).toEqual(fit.coef());
    expect([fit.trajObjfun()(), -fit.trajectory().logLik()]).toEqual([fit.value, fit.value]);
  });

  it("names the observation that its start cannot give, and a lack of data", () => {
    const measure = ({ C }) => ({ cases: dist.poisson(C) });
    expect(() => fluOde().trajMatch({ measure, params: { I_0: 0 }, est })).toThrow(
      "day 1 (cases = 1)",
    );
    const bare = at([1], { skeleton: vectorfield(() => ({ X: 1 })), params: { X_0: 0 } });
    expect(() => bare.trajMatch({ est: "X_0" })).toThrow("no data");
  });
});
