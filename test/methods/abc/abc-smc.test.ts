import { describe, expect, it } from "vitest";
import { outcomeOf } from "#lib/fluent/outcomes";
import { dist, pomp, probeMean } from "pomp-ts";
import { estimates, fluModel, fluProbes, fluScale } from "../../support/models";
import { conjugates, contradicted, expectAverage, expectMoments, observing, y } from "./support";

const normal = conjugates.normal.model;
const quick = { probes: y, Np: 200, seed: 1, threads: 1 };

describe("the ABC-SMC posterior", () => {
  it.each(Object.entries(conjugates))(
    "is exact under a %s prior",
    (_, { model, epsilon, exact }) => {
      const fit = model.abcSmc({ ...quick, Np: 1500, scale: 1, epsilon });
      expect([fit.epsilon, fit.summary().stop, fit.warnings]).toEqual([epsilon, "epsilon", []]);
      expectMoments(fit, "theta", exact);
    },
  );

  it("is exact with only probes, and stops by itself", () => {
    const fit = normal.abcSmc({ probes: y, seed: 1, threads: 1 });
    expectMoments(fit, "theta", conjugates.normal.exact);
    expect(fit.summary().stop).toBe("settled");
    expect(fit.simulations).toBe(fit.history().reduce((sum, g) => sum + g.simulations, 0));
    expect(fit.coef("theta")).toBeCloseTo(fit.summary().params.theta.mean, 12);
  });

  it("is exact for a whole number that is correlated with a real one", () => {
    const fit = observing(6, {
      measure: ({ n, p }) => ({ y: dist.binomial(n, p) }),
      prior: { n: dist.poisson(12), p: dist.uniform(0, 1) },
    }).abcSmc({ ...quick, Np: 1500 });
    // With p integrated out, each count from 0 to n is equally likely.
    const ns = Array.from({ length: 60 }, (_, i) => 6 + i);
    const mass = ns.map((n) => Math.exp(dist.poisson(12).logDensity(n)) / (n + 1));
    const average = (f) =>
      ns.reduce((s, n, i) => s + f(n) * mass[i], 0) / mass.reduce((a, b) => a + b);
    expect(fit.summary().stop).toBe("exactly");
    expectAverage(
      fit,
      fit.draws.n,
      average((n) => n),
    );
    expectAverage(
      fit,
      fit.draws.p,
      average((n) => 7 / (n + 2)),
    );
    expect(Number.isInteger(fit.coef("n"))).toBe(true);
  });

  it("has both modes in the right proportion", () => {
    const prior = dist.normal(0.3, 1.5);
    const fit = observing(4, {
      measure: ({ theta }) => ({ y: dist.normal(theta ** 2, 0.3) }),
      prior: { theta: prior },
    }).abcSmc({ ...quick, Np: 1500, scale: 1, epsilon: 0.3 });
    // The modes are narrow and the likelihood symmetric, so only the prior tells them apart.
    const share = 1 / (1 + Math.exp(prior.logDensity(-2) - prior.logDensity(2)));
    expect(fit.summary().ess).toBeGreaterThan(1000);
    expectAverage(
      fit,
      fit.draws.theta.map((x) => Number(x > 0)),
      share,
    );
    expect(fit.draws.theta.every((x) => Math.abs(Math.abs(x) - 2) < 0.5)).toBe(true);
  });

  it("matches R's on the school outbreak", () => {
    const fit = fluModel().abcSmc({
      ...quick,
      probes: fluProbes,
      scale: fluScale,
      epsilon: 1.5,
      Np: 1500,
    });
    const reference = estimates.fluAbcByRejection;
    for (const name of ["R0", "rho"]) {
      const { mean, sd } = reference[name];
      expectMoments(fit, name, { mean, variance: sd ** 2 }, reference.draws);
    }
  });

  it.each([
    ["no dprior", { rprior: (_, rng) => ({ theta: rng.uniform(0, 1) }) }, /no dprior/],
    [
      "a flat dprior",
      { rprior: (_, rng) => ({ theta: rng.uniform(0, 1) }), dprior: () => 0 },
      /does not fall off in "theta"/,
    ],
    [
      "a derived parameter",
      {
        params: { theta: 0.5, twice: 1 },
        rprior: (_, rng) => {
          const theta = rng.uniform(0, 1);
          return { theta, twice: 2 * theta };
        },
        dprior: ({ theta }) => (theta > 0 && theta < 1 ? 0 : -Infinity),
      },
      /derives "twice"/,
    ],
  ])("stays exact with %s, by drawing from the prior", (_, prior, reason) => {
    const fit = conjugates.beta.model.abcSmc({
      ...quick,
      prior: null,
      params: { theta: 0.5 },
      ...prior,
      Np: 400,
    });
    expect(fit.warnings).toEqual([expect.stringMatching(reason)]);
    expectMoments(fit, "theta", conjugates.beta.exact);
  });

  it("keeps a parameter on the single values that its prior draws", () => {
    const fit = normal.abcSmc({
      ...quick,
      prior: null,
      params: { theta: 0 },
      rprior: (_, rng) => ({ theta: rng.binomial(1, 0.5) + 0.5 }),
      dprior: () => 0,
      generations: 2,
    });
    expect(new Set(fit.draws.theta)).toEqual(new Set([0.5, 1.5]));
    expect(fit.warnings).toEqual([expect.stringMatching(/mass on single values/)]);
  });
});

describe("adaptive scales", () => {
  // Under the prior, the informative probe varies a hundred times as much as it does near the data.
  const model = pomp({ time: [1], y: [0], z: [0] }).with({
    measure: ({ theta }) => ({ y: dist.normal(theta, 0.1), z: dist.normal(0, 1) }),
    prior: { theta: dist.normal(0, 30) },
  });
  const probes = { y, z: probeMean("z") };
  const fit = model.abcSmc({ ...quick, probes, Np: 600, epsilon: 0.3 });

  it("follow the posterior, and have settled before epsilon counts as reached", () => {
    expect(fit.history()[1].scale.y).toBeGreaterThan(20);
    expect(fit.scale.y).toBeLessThan(0.3);
    expect(Math.abs(fit.scale.z - 1)).toBeLessThan(0.15);
    // The gap in y is nearly uniform on a disc, which adds to the variance.
    expectMoments(fit, "theta", { mean: 0, variance: 0.01 + (0.3 * fit.scale.y) ** 2 / 4 });
  });

  it("keep every particle within all the earlier regions", () => {
    const { values } = outcomeOf(fit).evolution.particles;
    for (const { scale, epsilon } of fit.history()) {
      const distances = fit.weights.map((_, i) =>
        Math.hypot(values[2 * i] / scale.y, values[2 * i + 1] / scale.z),
      );
      expect(Math.max(...distances)).toBeLessThan(epsilon);
    }
  });
});

describe("the end of a run", () => {
  it.each([100, undefined, 1000])("comes within the budget, mid-generation, with Np %s", (Np) => {
    const fit = normal.abcSmc({ probes: y, Np, epsilon: 0, maxSims: 1000, seed: 1 });
    expect(fit.simulations).toBe(960);
    expect(fit.summary().stop).toBe("maxSims");
    expect(fit.warnings.join()).toMatch(
      Np !== 1000 ? /maxSims.*The result is generation \d/ : /only the prior/,
    );
    expect(fit.weights).toHaveLength(Np === 1000 ? 960 : 100);
    expect(String(fit)).toMatch(/maxSims/);
  });

  it("blames a probe when the tolerance is out of reach", () => {
    const fit = conjugates.beta.model.abcSmc({
      ...quick,
      probes: { off: ({ y }) => (y[0] === 19 ? 18.5 : y[0]) },
      measure: ({ theta }) => ({ y: dist.binomial(18, theta) }),
      scale: 1,
      epsilon: 0.1,
      maxSims: 10_000,
    });
    expect(fit.warnings.join()).toMatch(
      /smallest distance seen was 0.5, and the probe most to blame is "off"/,
    );
    expect(fit.warnings.join()).toMatch(/data lie outside what the model produced: "off"/);
    expect(fit.abcSmc({ epsilon: 0, maxSims: 5000 }).summary().stop).toBe("maxSims");
  });

  it("is not put off for ever when all distances tie", () => {
    const fit = observing(0.5, {
      measure: ({ p }) => ({ y: dist.binomial(1, p) }),
      prior: { p: dist.uniform(0, 1) },
    }).abcSmc(quick);
    expect(fit.summary().stop).toBe("stalled");
  });

  it("warns if the generations end above epsilon", () => {
    const fit = normal.abcSmc({ ...quick, generations: 1, epsilon: 0.01 });
    expect(fit.warnings).toEqual([expect.stringMatching(/before epsilon 0.01 was reached/)]);
  });

  it("warns if the probes cannot be matched together", () => {
    const fit = contradicted.abcSmc({
      ...quick,
      probes: [y, probeMean("z")],
      Np: 300,
      generations: 6,
    });
    expect(fit.warnings).toEqual([expect.stringMatching(/outside what the model.*together/)]);
  });

  it("is an error if no simulation has finite probes", () => {
    const probes = { bad: ({ y }) => (y[0] === 2 ? 0 : NaN) };
    expect(() => normal.abcSmc({ ...quick, probes })).toThrow(/no simulation .* finite "bad"/);
  });
});

describe("continue", () => {
  const whole = (fit) => [fit.toRows(), fit.history(), fit.simulations];
  const five = normal.abcSmc({ ...quick, generations: 5 });

  it("gives the bits of one longer run after 3 + 2 generations", () => {
    expect(whole(normal.abcSmc({ ...quick, generations: 3 }).continue({ generations: 2 }))).toEqual(
      whole(five),
    );
  });

  it.each([640, 1500, 2600])("takes up a generation that a budget of %i cut short", (maxSims) => {
    const cut = normal.abcSmc({ ...quick, generations: 5, maxSims });
    const generations = 5 - cut.summary().generations;
    expect(cut.summary().stop).toBe("maxSims");
    expect(whole(cut.continue({ generations, maxSims: 1e6 }))).toEqual(whole(five));
  });

  it("goes on to a new tolerance, or to more particles at the same one", () => {
    const fit = normal.abcSmc({ ...quick, scale: 1, generations: 1 }).continue({ epsilon: 0.2 });
    expect(fit.epsilon).toBe(0.2);
    expect(fit.continue({ Np: 300 }).summary()).toMatchObject({ epsilon: 0.2, draws: 300 });
    expect(fit.continue().warnings).toEqual([expect.stringMatching(/already/)]);
  });

  it("refuses another model or other probes", () => {
    expect(() => five.continue({ params: { theta: 1 } })).toThrow(/params cannot change/);
    expect(() => five.continue({ probes: y })).toThrow(/probes cannot change/);
  });
});

it.each([
  [{ Np: 1 }, /Np must be a whole number, at least 2/],
  [{ epsilon: -1 }, /epsilon must be/],
  [{ maxSims: 10 }, /maxSims must be a whole number, at least 64/],
  [{ generation: 2 }, /"generations"/],
  [{ Np: 1e12 }, /memory/],
  [{ prior: null, params: { theta: 0 } }, /no prior to draw from/],
  [{ measure: ({ theta }) => ({ y: dist.poisson(theta) }) }, /theta = -[^]*generation: 0/],
  [{ dprior: () => -Infinity }, /dprior was 0/],
])("refuses %o", (options, message) => {
  expect(() => normal.abcSmc({ ...quick, ...options })).toThrow(message);
});
