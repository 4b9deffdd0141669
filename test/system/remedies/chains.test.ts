// Each remedy that the verdict on Markov chains offers, from a run that earns it to one that is right.
import { describe, expect, it, vi } from "vitest";
import { compareModels, discreteTime, dist, mvnDiagRw, pomp, probeMean } from "pomp-ts";
import { expectFault, expectRight, followAdvice } from "../../support/remedy";
import { meansModel, observing, twoModes, y } from "../../methods/abc/support";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const { normal, uniform } = dist;
const run = { seed: 1, threads: 1 };
const level = observing(10, {
  params: { a: 10 },
  measure: ({ a }) => ({ y: normal(a, 1) }),
  prior: { a: uniform(-50, 50) },
});
/** The posterior is that of `level`, but a filter of few particles is noisy. */
const hidden = level.with({
  params: { x_0: 0 },
  rprocess: discreteTime(({ a }, rng) => ({ x: rng.normal(a, Math.sqrt(0.99)) })),
  measure: ({ x }) => ({ y: normal(x, 0.1) }),
});
const remedied = (fit) => followAdvice(fit, fit.summary().verdict);
const steps = (a) => ({ proposal: mvnDiagRw({ a }) });

describe.each([
  ["abc", "Nabc", { probes: y }, 20_000, 1000, 15_000],
  ["bsl", "Nmcmc", { probes: y, nsim: 40 }, 2000, 120, 2000],
  ["pmcmc", "Nmcmc", { Np: 1 }, 2000, 120, 1500],
])("%s", (verb, N, own, ample, few, fair) => {
  const fit = (options, model = level) => model[verb]({ ...own, ...run, [N]: ample, ...options });

  it("is too short to judge until it is continued", () => {
    expectRight(remedied(expectFault(fit({ [N]: 10 }), /Too short/)), { a: [10, 1] });
  });

  it("has too few effective draws until it is continued", () => {
    const short = expectFault(fit({ [N]: few }), /effective sample size|R-hat/);
    expectRight(remedied(short), { a: [10, 1] });
  });

  it("gets steadier intervals if it is continued", () => {
    const rough = fit({ [N]: fair, ...steps(2) });
    expect(rough.summary().verdict).toMatch(/^Converged.*steadier intervals/);
    expect(remedied(rough).summary().params.a.ess).toBeGreaterThan(300);
  });

  it("is stuck until its steps are smaller", () => {
    const stuck = expectFault(fit(steps(1e7)), /no chain moved.*smaller proposal steps/);
    expectRight(stuck[verb]({ ...run, ...steps(2), params: { a: 10 } }), { a: [10, 1] });
  });

  it("stays in separate regions until it has no proposal", () => {
    const starts = [{ a: -2 }, { a: 2 }];
    expectFault(fit({ starts, ...steps(0.2) }, twoModes), /separate regions.*no proposal/);
    // The modes lie at -1.9895 and 2.0005, with weights 0.1 and 0.9 and sds of 0.1.
    expectRight(fit({ starts }, twoModes), { a: [1.6, 1.2] });
  });
});

it("several chains reveal a mode that one does not", () => {
  const options = { Np: 1, Nmcmc: 3000, ...steps(0.2), ...run };
  const one = twoModes.pmcmc({ ...options, params: { a: 2 } });
  expect(one.summary().verdict).toMatch(/^Converged.*chains: 4, from starts that lie far apart/);
  const starts = [-5, -1, 1, 5].map((a) => ({ a }));
  expectFault(one.pmcmc({ ...run, chains: 4, starts }), /separate regions/);
});

it("regions that are fitted apart get their weights from compareModels", () => {
  const law = normal(2.2, 2);
  const part = (bounds) => twoModes.with({ prior: { a: dist.truncated(law, bounds) } });
  const models = { low: part({ upper: 0 }), high: part({ lower: 0 }) };
  expectRight(models.low.abc({ probes: y, Nabc: 10_000, ...run }), { a: [-1.9895, 0.1] });
  const modelPrior = { low: law.cdf(0), high: 1 - law.cdf(0) };
  const summary = compareModels(models, { probes: y, modelPrior, nsim: 1000, ...run }).summary();
  const { probability, mcse } = summary.models.low;
  expect(summary.converged).toBe(true);
  expect(Math.abs(probability - 0.1)).toBeLessThan(4 * mcse);
});

describe("abc", () => {
  const given = { Nabc: 20_000, scale: 1, starts: { a: 10 }, ...steps(2), ...run };

  it("is stuck until epsilon is larger, or the probes fewer", () => {
    const tight = expectFault(level.abc({ ...given, probes: y, epsilon: 1e-7 }), /larger epsilon/);
    expectRight(tight.abc({ ...run, epsilon: 0.5 }), { a: [10, 1] });
    const probes = [y, ({ y }) => 1e7 * Math.sin(1e3 * y[0])];
    const many = expectFault(level.abc({ ...given, probes, epsilon: 0.5 }), /fewer probes/);
    expectRight(many.abc({ ...run, probes: y, scale: 1, epsilon: 0.5 }), { a: [10, 1] });
  });

  it("is moved by its tolerance, for which abcSmc corrects", () => {
    const { model, probes } = meansModel(1, normal(4, 1));
    const loose = model.abc({ probes, Nabc: 20_000, chains: 4, ...run });
    expectFault(loose, /lowers the mean.*try abcSmc\(\)/);
    expectRight(model.abcSmc({ probes, ...run }), { m0: [7, Math.SQRT1_2] });
  });

  it("cannot match a probe until that is left out", () => {
    const model = pomp({ time: [1], y: [10], z: [-1] }).with({
      measure: ({ a }) => ({ y: normal(a, 1), z: dist.exponential(1) }),
      prior: { a: uniform(-50, 50) },
    });
    const fit = model.abc({ probes: [y, probeMean("z")], Nabc: 10_000, ...run });
    expectFault(fit, /could not match "mean\(z\)".*leave out that probe/);
    expectRight(fit.abc({ ...run, probes: y }), { a: [10, 1] });
  });

  it("runs out of rounds until the prior is narrower", () => {
    const prior = { a: uniform(-1e120, 1e120) };
    const fit = expectFault(
      level.abc({ probes: y, Nabc: 10_000, prior, ...run }),
      /narrower priors/,
    );
    expectRight(fit.abc({ ...run, prior: { a: uniform(-1e3, 1e3) } }), { a: [10, 1] });
  });
});

describe("bsl", () => {
  const given = { Nmcmc: 3000, ...run };

  it("is stuck until its starts are better", () => {
    // Far away the estimate is so noisy that a lucky one is never bettered.
    const model = level.with({ prior: { a: uniform(-1e6, 1e6) } });
    const fit = model.bsl({ ...given, probes: y, nsim: 20, ...steps(2), starts: { a: 9e5 } });
    expectFault(fit, /better starts/);
    expectRight(fit.bsl({ ...run, starts: { a: 12 } }), { a: [10, 1] });
  });

  it.each([{ nsim: 60 }, { shrinkage: 1 }])("is stuck with many probes until it has %o", (more) => {
    const time = Array.from({ length: 12 }, (_, i) => i + 1);
    const fit = pomp({ time, y: time.map((t) => (t === 1 ? 10 : t % 2 ? 1 : -1)) }).bsl({
      ...given,
      params: { a: 10 },
      measure: ({ a, t }) => ({ y: normal(t === 1 ? a : 0, 1) }),
      prior: { a: uniform(-50, 50) },
      probes: ({ y }) => y,
      nsim: 13,
      ...steps(2),
    });
    expectFault(fit, /larger nsim, some shrinkage/);
    expectRight(fit.bsl({ ...run, ...more, params: { a: 10 } }), { a: [10, 1] });
  });

  it.each([50, 150])(
    "offers abcSmc, and no longer run, for small counts (%i iterations)",
    (Nmcmc) => {
      const model = observing(0, {
        params: { a: 1 },
        measure: ({ a }) => ({ y: dist.poisson(a) }),
        prior: { a: dist.gamma(0.5, 20) },
      });
      const fit = model.bsl({ ...run, probes: y, Nmcmc, chains: 2 });
      expect(expectFault(fit, /Try abcSmc\(\)/).summary().verdict).not.toMatch(/continue/);
      expectRight(model.abcSmc({ ...run, probes: y }), { a: [10 / 21, (Math.SQRT1_2 * 20) / 21] });
    },
  );
});

describe("pmcmc", () => {
  it("is stuck until it has more particles", () => {
    const measure = ({ x }) => ({ y: uniform(x - 0.01, x + 0.01) });
    const fit = hidden.pmcmc({ ...run, measure, Np: 1, Nmcmc: 3000, ...steps(2) });
    expectRight(expectFault(fit, /more particles/).pmcmc({ ...run, Np: 300 }), { a: [10, 1] });
  });

  it("cannot tune itself until it has the particles that it asks for", () => {
    const fit = expectFault(hidden.pmcmc({ ...run, Np: 2, Nmcmc: 2000 }), /holds a chain still/);
    expectRight(remedied(fit), { a: [10, 1] });
  });

  it("stalls on a ring until its radius is a parameter, or one coordinate is fixed", () => {
    const ring = observing(10, {
      params: { a: 6, b: 8 },
      measure: ({ a, b }) => ({ y: normal(Math.hypot(a, b), 1e-5) }),
    });
    const options = { ...run, Np: 1, Nmcmc: 2000 };
    const prior = { a: uniform(0, 20), b: uniform(0, 20) };
    expectFault(ring.pmcmc({ ...options, prior }), /hold one of them fixed/);
    expectRight(ring.pmcmc({ ...options, prior: { a: prior.a } }), { a: [6, 1e-5 / 0.6] });
    const polar = {
      params: { r: 1, angle: 1 },
      measure: ({ r }) => ({ y: normal(r, 1e-5) }),
      prior: { r: uniform(0, 20), angle: uniform(0, 1.5) },
    };
    expectRight(ring.pmcmc({ ...options, ...polar }), { r: [10, 1e-5] });
  });
});
