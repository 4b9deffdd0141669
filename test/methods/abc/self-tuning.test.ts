import { describe, expect, it } from "vitest";
import { dist, pomp, probeMean } from "pomp-ts";
import { remedied, separate } from "./means";
import { conjugates, expectAverage, observing, y } from "./support";

const { uniform, normal, poisson } = dist;

/** Converged, and at a tolerance of 0 within four Monte Carlo errors of the exact mean and sd. */
function expectRight(fit, mean, sd) {
  const { params, ess, converged } = fit.summary();
  expect(converged).toBe(true);
  for (const found of Object.values(params)) {
    expect(Math.abs(found.mean - mean)).toBeLessThan(4 * found.mcse);
    expect(found.mcse).toBeLessThan(0.15 * sd);
    expect(Math.abs(found.sd / found.widening / sd - 1)).toBeLessThan(4 / Math.sqrt(ess));
  }
}

const HALF_NORMAL = [Math.sqrt(2 / Math.PI), Math.sqrt(1 - 2 / Math.PI)];
// Under a flat prior on its log, a Poisson mean that gave 30 is gamma with shape 30.
const LOG_COUNT = [3.38444 / Math.LN10, Math.sqrt(0.0338951) / Math.LN10];
const logCount = (low) => separate(1, uniform(low, 3), 30, (k) => poisson(10 ** k));

describe("abcSmc", () => {
  it.each([
    ["a vague prior", separate(3, uniform(-1e4, 1e4)), 10, 1],
    ["counts that nearly all tie at 0", logCount(-1500), ...LOG_COUNT],
    ["a tiny scale", separate(1, uniform(0, 1), 100, (p) => poisson(1e7 * p)), 1.01e-5, 1.005e-6],
    ["a huge scale", separate(1, normal(0, 1e10), 3e7, (m) => normal(m, 1e6)), 3e7, 1e6],
    ["a bound", separate(1, uniform(0, 1000), 0), ...HALF_NORMAL],
    ["a prior that conflicts with the data", separate(1, normal(0, 1), 4), 2, Math.SQRT1_2],
  ])("is right with %s", (_, { model, options }, mean, sd) => {
    expectRight(model.abcSmc({ ...options, Np: 500 }), mean, sd);
  });

  it("measures epsilon on scales from near the posterior, and reports the widening", () => {
    const { model, options } = separate(5, uniform(-50, 50));
    const fit = model.abcSmc({ ...options, epsilon: 1.5 });
    expect(fit.summary()).toMatchObject({ stop: "epsilon", converged: true, adjusted: false });
    expect(fit.summary().verdict).toMatch(/widens the posterior of "m\d" by a factor of 1\.\d/);
    for (const { sd, widening } of Object.values(fit.summary().params)) {
      expect(Math.abs(sd - 1.4)).toBeLessThan(0.25);
      expect(Math.abs(widening / sd - 1)).toBeLessThan(0.15);
    }
  });

  it("keeps separate modes sharp, and in proportion", () => {
    const { model, options } = separate(2, normal(2.2, 2), 2, (a) => normal(Math.abs(a), 0.1));
    const fit = model.abcSmc({ ...options, maxSims: 15_000 });
    const { m0 } = fit.draws;
    expectAverage(
      fit,
      m0.map((a) => Number(a < 0)),
      1 / (1 + Math.exp(2.2)),
    );
    expectAverage(
      fit,
      m0.map((a) => (Math.abs(a) - 2) ** 2),
      0.01,
    );
  });

  it("chooses its Np for a small budget, and says how to go on", () => {
    const { model, options } = separate(1, uniform(-50, 50));
    const fit = model.abcSmc({ ...options, maxSims: 5000 });
    expect(fit.summary()).toMatchObject({ draws: 200, stop: "maxSims", converged: false });
    expect(fit.summary().params.m0.sd).toBeLessThan(1.3);
    const more = remedied(fit);
    expect(more.weights).toHaveLength(200);
    expectRight(more, 10, 1);
  });

  it.each([
    [{ Np: 300, generations: 3 }, /tolerance is too wide/],
    [{ Np: 300, generations: 1, epsilon: 0.5 }, /before epsilon was reached/],
    [{ Np: 60 }, /effective sample size is only/],
  ])("doubts a run with %o, and offers a remedy that works", (effort, fault) => {
    const { model, options } = separate(1, uniform(-50, 50));
    const fit = model.abcSmc({ ...options, ...effort });
    expect(fit.summary()).toMatchObject({
      converged: false,
      verdict: expect.stringMatching(fault),
    });
    expectRight(remedied(fit), 10, 1);
  });

  it("does not simulate far out in the prior's tails, where a model may fail", () => {
    const fit = observing(0, {
      prior: { a: normal(0, 1) },
      rmeasure: ({ a }, rng) => ({ y: Math.abs(a) < 6.5 ? rng.normal(a, 10) : NaN }),
    }).abcSmc({ probes: y, generations: 5, seed: 1, threads: 1 });
    expect(fit.summary().failed).toBe(0);
  });
});

describe("adjust", () => {
  const adjusted = ({ model, options }) =>
    model.abcRejection({ ...options, nsim: 40_000, keep: 800 }).adjust();

  it.each([
    ["a line between bounds", separate(3, uniform(0, 100)), 10, 1],
    ["ten parameters", separate(10, uniform(-1000, 1000)), 10, 1],
    ["counts on a log scale", logCount(-6), ...LOG_COUNT],
    ["a bound", separate(1, uniform(0, 100), 0), ...HALF_NORMAL],
  ])("is right with %s", (_, problem, mean, sd) => {
    expectRight(adjusted(problem), mean, sd);
  });

  it("gives each mode a regression of its own", () => {
    const fit = adjusted(separate(1, uniform(-40, 40), 2, (a) => normal(Math.abs(a), 0.1)));
    expectAverage(
      fit,
      fit.draws.m0.map((a) => (Math.abs(a) - 2) ** 2),
      0.01,
    );
  });

  it("keeps draws on a narrow ridge", () => {
    const fit = pomp({ time: [1], y: [1], z: [0] })
      .with({
        prior: { a: normal(0, 100), b: normal(0, 100) },
        measure: ({ a, b }) => ({ y: normal(a + b, 0.001), z: normal(a - b, 1) }),
      })
      .abcRejection({ probes: [y, probeMean("z")], nsim: 10_000, keep: 500, seed: 1, threads: 1 })
      .adjust();
    const { a, b } = fit.draws;
    expectAverage(
      fit,
      a.map((x, i) => (x + b[i] - 1) ** 2),
      1e-6,
    );
  });

  it("doubts a curve that it has followed from far away", () => {
    const fit = adjusted(separate(1, uniform(0, 1), 100, (p) => poisson(1e7 * p)));
    expect(fit.summary()).toMatchObject({
      converged: false,
      verdict: expect.stringMatching(/abcSmc/),
    });
  });
});

describe("the verdict", () => {
  it.each([
    [separate(2, uniform(-50, 50)), { nsim: 20_000, keep: 500 }, /tolerance is too wide/],
    [separate(1, uniform(0, 20)), { nsim: 2000, keep: 40 }, /effective sample size is only 40/],
  ])("on rejection offers a remedy that works", ({ model, options }, effort, fault) => {
    const fit = model.abcRejection({ ...options, ...effort });
    expect(fit.summary()).toMatchObject({
      converged: false,
      verdict: expect.stringMatching(fault),
    });
    expect(String(fit)).toMatch(/widening/);
    expectRight(remedied(fit), 10, 1);
  });

  it("on bsmc2 offers a remedy that works", () => {
    const fit = conjugates.normal.model.bsmc2({ Np: 100, seed: 1 });
    expect(fit.summary().converged).toBe(false);
    expect(remedied(fit).summary().verdict).toMatch(/^Converged/);
  });
});
