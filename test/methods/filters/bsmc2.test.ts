import { describe, expect, it } from "vitest";
import { dist, pomp } from "pomp-ts";
import { expectClose } from "../../support/close";
import { conjugateNormal, estimates, fluModel } from "../../support/models";
import { average, expectWithin, spread, sum } from "./support";

const y = [1.2, 0.4, 2.1, 0.9, 1.6, 0.2, 1.1, 1.5];
const series = (values) => pomp({ time: values.map((_, k) => k + 1), y: values }, { t0: 0 });

describe("bsmc2", () => {
  it.each([0, 0.1, 0.7])(
    "gives a normal model's exact posterior and evidence, with smooth %d",
    (smooth) => {
      // Only a + b is observed, so the posterior is correlated, and a - b keeps its prior.
      const model = series(y).with({
        measure: ({ a, b }) => ({ y: dist.normal(a + b, 1) }),
        prior: { a: dist.normal(0, 1), b: dist.normal(0, 1) },
      });
      const fits = Array.from({ length: 10 }, (_, seed) => model.bsmc2({ Np: 1500, smooth, seed }));
      const check = (figure, truth) => {
        const values = fits.map(figure);
        expectWithin(average(values), truth, spread(values) / Math.sqrt(values.length));
      };
      const n = y.length;
      const variance = 2 / (1 + 2 * n);
      const evidence =
        -0.5 *
        (n * Math.log(2 * Math.PI) +
          Math.log(1 + 2 * n) +
          sum(y.map((v) => v * v)) -
          variance * sum(y) ** 2);
      const combined = ({ draws: { a, b } }, sign) => a.map((value, i) => value + sign * b[i]);
      check((fit) => fit.logLik(), evidence);
      check((fit) => fit.coef("a") + fit.coef("b"), variance * sum(y));
      check((fit) => spread(combined(fit, 1)), Math.sqrt(variance));
      check((fit) => spread(combined(fit, -1)), Math.SQRT2);
      const distinct = new Set(fits[0].draws.a).size;
      expect(distinct > 1000).toBe(smooth > 0);
    },
  );

  it("comes near the exact posterior of the school outbreak, and knows its own error", () => {
    const fit = fluModel().bsmc2({ Np: 10_000, seed: 1, threads: 1 });
    const { params, ess, logEvidence } = fit.summary();
    expect(ess).toBeLessThan(1000);
    expectClose(sum(fit.condLogLik()), logEvidence);
    for (const [name, { mean }] of Object.entries(estimates.fluPosteriorByPmcmc)) {
      expectWithin(params[name].mean, mean, params[name].mcse);
    }
  });

  it("stays where the prior has mass, and keeps whole numbers whole", () => {
    const fit = series([9, 10, 10, 9, 10]).bsmc2({
      measure: ({ p, n }) => ({ y: dist.binomial(n + 10, p) }),
      prior: { p: dist.uniform(0, 1), n: dist.poisson(1) },
      Np: 3000,
      smooth: 0.5,
      seed: 1,
    });
    const { p, n } = fit.draws;
    expect(Math.max(...p)).toBeLessThanOrEqual(1);
    expect(new Set(p).size).toBeGreaterThan(1500);
    expect(n.every(Number.isInteger) && new Set(n).size > 1).toBe(true);
  });

  it("warns when few draws of the prior survive, or none can", () => {
    const sharp = conjugateNormal().bsmc2({
      measure: ({ mu }) => ({ y: dist.normal(mu, 0.01) }),
      Np: 500,
      seed: 1,
    });
    expect(sharp.warnings.join()).toMatch(/effective sample size is only/);
    const lost = conjugateNormal().bsmc2({ dmeasure: () => -Infinity, Np: 50 });
    expect(lost.warnings.join()).toMatch(/log evidence is -Infinity.*time 1 \(y = 2\)/);
  });

  it.each([
    [{ prior: null }, /no prior/],
    [{ smooth: 2 }, /smooth must be/],
    [{ Np: 1e10 }, /would need about/],
  ])("refuses %o", (options, message) => {
    expect(() => conjugateNormal().bsmc2({ Np: 10, ...options })).toThrow(message);
  });
});
