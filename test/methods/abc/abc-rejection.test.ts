import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { outcomeOf } from "#lib/fluent/outcomes";
import { dist, mvnDiagRw, pomp, probeMean } from "pomp-ts";
import { conjugates, contradicted, expectAverage, expectMoments, observing, y } from "./support";
import { nearest } from "#lib/methods/abc/sampling/draws";

const normal = conjugates.normal.model;
const quick = { probes: y, nsim: 15_000, seed: 1, threads: 1 };

describe("abcRejection", () => {
  it.each(Object.entries(conjugates))(
    "is exact under a %s prior",
    (_, { model, epsilon, exact }) => {
      const fit = model.abcRejection({ ...quick, nsim: 30_000, scale: 1, epsilon });
      expect([fit.simulations, fit.warnings]).toEqual([30_000, []]);
      expectMoments(fit, "theta", exact);
    },
  );

  it("keeps what a sort of the whole table would, without holding the table", () => {
    const { table } = outcomeOf(normal.abcRejection({ ...quick, table: true }));
    const order = [...table.values.keys()].sort(
      (a, b) => Math.abs(table.values[a] - 2) - Math.abs(table.values[b] - 2),
    );
    const fit = normal.abcRejection({ ...quick, keep: 50 });
    expect(new Set(fit.draws.theta)).toEqual(
      new Set(order.slice(0, 50).map((i) => table.params[i])),
    );
    expect(fit.epsilon * fit.scale["mean(y)"]).toBeCloseTo(
      Math.abs(table.values[order[49]] - 2),
      8,
    );
    expect([table.params.length, outcomeOf(fit).table]).toEqual([15_000, null]);
  });

  it("breaks ties by position", () => {
    const lists = fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 1 });
    const property = fc.property(lists, fc.integer({ min: 1, max: 12 }), (values, count) => {
      const sorted = [...values.keys()].sort((a, b) => values[a] - values[b]).slice(0, count);
      expect(nearest(Float64Array.from(values), count)).toEqual(sorted.sort((a, b) => a - b));
    });
    fc.assert(property, { seed: 1 });
  });

  it("keeps a fair share of more exact matches than are wanted", () => {
    const fit = conjugates.beta.model.abcRejection({ ...quick, keep: 400 });
    expect([fit.weights.length, fit.epsilon]).toEqual([400, 1e-9]);
    expectMoments(fit, "theta", conjugates.beta.exact);
    expect(fit.withTolerance({ epsilon: 1e-9 }).weights.length).toBeGreaterThan(600);
  });

  it("matches a scale by label, and keeps its scales in a re-run", () => {
    const probes = { y, z: probeMean("z") };
    const fit = contradicted.abcRejection({ ...quick, probes, nsim: 500, scale: { z: 2, y: 1 } });
    expect(fit.scale).toEqual({ y: 1, z: 2 });
    const first = normal.abcRejection({ ...quick, nsim: 2000, keep: 0.1 });
    const again = first.abcRejection({ epsilon: first.epsilon });
    expect([first.weights.length, again.scale, again.simulations]).toEqual([
      200,
      first.scale,
      2000,
    ]);
  });

  it("rejects and counts simulations with a probe that is not finite", () => {
    const fit = normal.abcRejection({ ...quick, nsim: 6000, probes: ({ y }) => Math.sqrt(y[0]) });
    expect(Math.abs(fit.summary().failed - 3000)).toBeLessThan(4 * Math.sqrt(1500));
    expect(fit.warnings).toEqual([expect.stringMatching(/not finite on [\d,]+ of 6,000/)]);
  });

  it("blames a probe when nothing is accepted, and still displays", () => {
    const fit = observing(50, {
      measure: ({ theta }) => ({ y: dist.normal(theta, 1) }),
      prior: { theta: dist.normal(0, 1) },
    }).abcRejection({ ...quick, nsim: 1000, epsilon: 1 });
    expect(fit.warnings[0]).toMatch(
      /No simulation was accepted.*smallest distance.*blame is "mean\(y\)"/,
    );
    expect(fit.warnings[1]).toMatch(/data lie outside what the model produced/);
    expect(String(fit)).toMatch(/0 of 1,000 simulations kept/);
    expect(fit.plot().spec.concat).toHaveLength(1);
    expect(() => fit.predictive()).toThrow(/no draws/);
  });

  it("warns, as abc does, if the probes cannot be matched together", () => {
    const options = { probes: [y, probeMean("z")], seed: 1, threads: 1 };
    const fits = [
      contradicted.abcRejection({ ...options, nsim: 5000, keep: 200 }),
      contradicted.abc({
        ...options,
        Nabc: 3000,
        scale: 1,
        epsilon: 1.5,
        proposal: mvnDiagRw({ theta: 1 }),
      }),
    ];
    for (const { warnings } of fits)
      expect(warnings).toEqual([expect.stringMatching(/outside what the model.*taken together/)]);
  });

  it.each([
    [{ keep: 10, epsilon: 1 }, /only one of keep and epsilon/],
    [{ keep: 20_000 }, /up to nsim/],
    [{ keep: 2.5 }, /keep must be/],
    [{ nsim: 1e12, table: true }, /memory/],
    [{ probes: undefined }, /probes are needed/],
  ])("refuses %o", (options, message) => {
    expect(() => normal.abcRejection({ ...quick, ...options })).toThrow(message);
  });
});

describe("withTolerance", () => {
  const bare = normal.abcRejection({ ...quick, keep: 100 });
  const tabled = normal.abcRejection({ ...quick, keep: 100, table: true });

  it.each([
    [{ keep: 40 }, 0],
    [{ epsilon: 0.01 }, 0],
    [{ keep: 500 }, 1],
    [{ epsilon: 0.3 }, 1],
  ])("gives what a run with %o would", (cut, warnings) => {
    const direct = normal.abcRejection({ ...quick, ...cut });
    for (const fit of [bare, tabled].map((fit) => fit.withTolerance(cut))) {
      expect([fit.toRows(), fit.epsilon, fit.seed]).toEqual([direct.toRows(), direct.epsilon, 1]);
    }
    expect(bare.withTolerance(cut).warnings.filter((text) => /made again/.test(text))).toHaveLength(
      warnings,
    );
  });

  it("needs a cut, and takes no change of model", () => {
    expect(() => bare.withTolerance({})).toThrow(/withTolerance: give keep or epsilon/);
    expect(() => bare.withTolerance({ keep: 5, params: {} })).toThrow(/unknown option "params"/);
  });
});

describe("adjust", () => {
  it("gives the exact posterior of a linear normal model from a loose tolerance", () => {
    const loose = normal.abcRejection({ ...quick, keep: 0.6 });
    expect(loose.coef("theta")).toBeLessThan(0.6);
    expectMoments(loose.adjust(), "theta", conjugates.normal.exact);
    expect(loose.adjust().adjust().toRows()).toEqual(loose.adjust().toRows());
    expect(loose.adjust().withTolerance({ keep: 500 }).summary().adjusted).toBe(true);
  });

  it("is the weighted regression of the textbook", () => {
    const fit = normal.abcRejection({ ...quick, nsim: 200, keep: 50, scale: 1 });
    const gaps = Array.from(outcomeOf(fit).kept.values, (value) => value - 2);
    const w = gaps.map((gap) => 1 - (gap / fit.epsilon) ** 2);
    const average = (f) =>
      w.reduce((sum, weight, i) => sum + weight * f(i), 0) / w.reduce((a, b) => a + b);
    const { theta } = fit.draws;
    const centre = average((i) => gaps[i]);
    const slope =
      average((i) => (gaps[i] - centre) * theta[i]) / average((i) => (gaps[i] - centre) ** 2);
    const adjusted = fit.adjust();
    adjusted.draws.theta.forEach((x, i) => expect(x).toBeCloseTo(theta[i] - slope * gaps[i], 10));
    expect(adjusted.coef("theta")).toBeCloseTo(
      average((i) => theta[i] - slope * gaps[i]),
      10,
    );
  });

  const edge = observing(1, { measure: ({ theta }) => ({ y: dist.normal(theta, 0.1) }) });
  const rprior = (_, rng) => ({ theta: rng.uniform(0, 1) });
  it.each([
    ["a distribution", { prior: { theta: dist.uniform(0, 1) } }, 0],
    ["rprior", { rprior }, 1],
    ["dprior", { rprior, dprior: ({ theta }) => (theta > 0 && theta < 1 ? 0 : -Infinity) }, 1],
  ])("stays within the support given by %s", (_, prior, warnings) => {
    const fit = edge.abcRejection({
      ...quick,
      nsim: 3000,
      keep: 0.5,
      params: { theta: 0.5 },
      ...prior,
    });
    const adjusted = fit.adjust();
    expect(adjusted.draws.theta.every((x) => x > 0 && x < 1)).toBe(true);
    expect(adjusted.warnings).toHaveLength(warnings);
    // The exact posterior is half a normal, with mean 0.92.
    expect(Math.abs(adjusted.coef("theta") - 0.92)).toBeLessThan(
      Math.abs(fit.coef("theta") - 0.92) / 3,
    );
  });

  it("leaves whole numbers, and exact matches, as they are", () => {
    const whole = conjugates["whole-number"].model.abcRejection({
      ...quick,
      nsim: 1000,
      keep: 500,
    });
    expect(whole.adjust().draws).toEqual(whole.draws);
    expect(whole.adjust().warnings).toEqual([expect.stringMatching(/not adjusted: "theta"/)]);
    const exact = conjugates.beta.model.abcRejection({ ...quick, keep: 400 }).adjust();
    expectAverage(exact, exact.draws.theta, conjugates.beta.exact.mean);
  });

  it("copes with collinear probes, and objects to too few draws", () => {
    const twice = pomp({ time: [1], y: [2] }).abcRejection({
      ...quick,
      measure: ({ theta }) => ({ y: dist.normal(theta, 1) }),
      prior: { theta: dist.normal(0, 1) },
      probes: [y, y],
      keep: 0.5,
    });
    expectMoments(twice.adjust(), "theta", conjugates.normal.exact);
    expect(twice.withTolerance({ keep: 20 }).adjust().warnings[0]).toMatch(
      /too narrow. Keep at least 30/,
    );
    expect(() => twice.withTolerance({ keep: 4 }).adjust()).toThrow(
      /adjust: 4 draws cannot be regressed/,
    );
  });
});
