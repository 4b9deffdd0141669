// Each remedy that a verdict on weighted draws offers, from a run that earns it to one that is right.
// The commonest are in test/methods/abc/self-tuning.test.ts.
import { describe, expect, it, vi } from "vitest";
import { compareModels, dist, pomp } from "pomp-ts";
import { remedied, separate } from "../../methods/abc/means";
import { conjugates, observing, y } from "../../methods/abc/support";
import { expectFault, expectRight } from "../../support/remedy";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const { normal, uniform } = dist;
const run = { seed: 1, threads: 1 };

/** Of `count` observations, each with this `sd`, only the first depends on `a`. */
function withNoise(count: number, sd = 1) {
  const time = Array.from({ length: count }, (_, i) => i + 1);
  const model = pomp({ time, y: time.map(() => 0) }).with({
    measure: ({ a, t }) => ({ y: normal(t === 1 ? a : 0, sd) }),
    prior: { a: normal(0, 1) },
  });
  return { model, probes: ({ y }) => y, first: ({ y }) => y[0] };
}

describe("abcSmc", () => {
  const { model, options } = separate(1, normal(0, 1), 7);
  const exact: [number, number] = [3.5, Math.SQRT1_2];

  it.each([
    [1, /too few simulations came near/],
    [2, /on the same side/],
  ])("needs one continue under a prior far from the data (seed %i)", (seed, fault) => {
    expectRight(remedied(expectFault(model.abcSmc({ ...options, seed }), fault)), { m0: exact });
  });

  it("offers bsl there too", () => {
    expectFault(model.abcSmc({ ...options, seed: 2 }), /use bsl\(\)/);
    expectRight(model.bsl({ ...options, nsim: 400 }), { m0: exact });
  });

  it("has too many probes until they are learnt", () => {
    const { model, probes } = withNoise(30, 0.2);
    const effort = { ...run, Np: 300, generations: 4 };
    expectFault(model.abcSmc({ ...effort, probes }), /learnProbes\(\)/);
    const learnt = model.learnProbes({ ...run, probes });
    expectRight(learnt.abcSmc(effort), { a: [0, 1 / Math.sqrt(26)] });
  });

  it("is too wide at a given epsilon until that is smaller", () => {
    const { model, options } = separate(1, normal(0, 1), 4);
    const fit = expectFault(model.abcSmc({ ...options, scale: 1, epsilon: 1 }), /too wide/);
    expectRight(remedied(fit), { m0: [2, Math.SQRT1_2] });
  });

  it("sends to probe() data that nothing matches, and probe() shows why", () => {
    const never = observing(5, {
      params: { a: 0.5 },
      measure: ({ a }) => ({ y: dist.binomial(1, a) }),
      prior: { a: uniform(0, 1) },
    });
    expectFault(never.abcSmc({ ...run, probes: y, Np: 200 }), /Check with probe\(\)/);
    expect(never.probe({ ...run, probes: y, nsim: 200 }).summary().quantiles).toEqual({
      "mean(y)": 1,
    });
  });
});

describe("abcRejection", () => {
  it("offers abcSmc when it accepts nothing, or has followed a curve too far", () => {
    const { model, options } = separate(1, uniform(0, 1), 100, (p) => dist.poisson(1e7 * p));
    const nsim = 40_000;
    const none = model.abcRejection({ ...options, nsim: 2000, scale: 1, epsilon: 0.5 });
    expectFault(none, /no simulation was accepted.*Try abcSmc/);
    expectFault(model.abcRejection({ ...options, nsim, keep: 800 }).adjust(), /Try abcSmc/);
    expectRight(model.abcSmc(options), { m0: [1.01e-5, 1.005e-6] });
  });

  it("has too few adjusted draws until it is run again", () => {
    const { model, options } = separate(2, uniform(0, 20));
    const fit = model.abcRejection({ ...options, nsim: 2000, keep: 60 }).adjust();
    const more = remedied(expectFault(fit, /Try \.abcRejection\(.*\)\.adjust\(\)/));
    expect(more.summary().adjusted).toBe(true);
    expectRight(more, { m0: [10, 1], m1: [10, 1] });
  });
});

describe("calibration", () => {
  const check = (fit) => fit.calibration().summary();

  it("finds a loose posterior too wide until a smaller share is kept, or it is adjusted", () => {
    const model = conjugates.normal.model.with({ prior: { theta: normal(0, 10) } });
    const fit = model.abcRejection({ ...run, probes: y, nsim: 5000, keep: 1500, table: true });
    expect(check(fit).verdict).toMatch(/too wide.*Keep a smaller share, or try adjust/);
    expect(check(fit.withTolerance({ keep: 100 })).calibrated).toBe(true);
    expect(check(fit.withTolerance({ keep: 600 }).adjust()).calibrated).toBe(true);
  });

  it("finds an overfitted adjustment overconfident until any of its remedies is taken", () => {
    const { model, probes, first } = withNoise(12);
    const fit = model.abcRejection({ ...run, probes, nsim: 1000, keep: 25 });
    expect(check(fit.adjust()).verdict).toMatch(/more draws.*fewer probes.*leave out adjust/);
    const remedies = [
      fit.abcRejection({ ...run, nsim: 5000, keep: 400 }).adjust(),
      fit.abcRejection({ ...run, probes: first }).adjust(),
      fit,
    ];
    for (const one of remedies) expect(check(one).params.a.finding).not.toBe("overconfident");
  });
});

describe("bsmc2", () => {
  const exact: [number, number] = [1, Math.SQRT1_2];

  it("offers pmcmc when its draws are too few", () => {
    const { model } = conjugates.normal;
    expectFault(model.bsmc2({ Np: 100, seed: 1 }), /or pmcmc/);
    expectRight(model.pmcmc({ ...run, Np: 1, Nmcmc: 2000 }), { theta: exact });
  });

  it("explains nothing until it has more particles, or nothing is impossible", () => {
    const model = observing(1, {
      measure: ({ a }) => ({ y: uniform(a - 0.01, a + 0.01) }),
      prior: { a: uniform(0, 2) },
    });
    expectFault(model.bsmc2({ Np: 5, seed: 1 }), /no particle could explain.*more particles/);
    expectRight(model.bsmc2({ Np: 30_000, seed: 1 }), { a: [1, 0.01 / Math.sqrt(3)] });
    const measure = ({ a }) => ({ y: normal(a, 0.2) });
    expectRight(model.bsmc2({ Np: 1000, measure, seed: 1 }), { a: [1, 0.2] });
  });
});

describe("compareModels", () => {
  const point = observing(2, { params: { a: 0 }, measure: ({ a }) => ({ y: normal(a, 1) }) });
  const free = point.with({ prior: { a: normal(0, 10) } });
  const odds = Math.exp(normal(0, 1).logDensity(2) - normal(0, Math.sqrt(101)).logDensity(2));
  const compare = (options) =>
    compareModels({ point, free }, { ...run, probes: y, nsim: 1000, ...options });

  /** The options after the change that a verdict asks for. */
  function changed(options, verdict: string) {
    const [, change] = /Run it again with (.*?)\. /.exec(verdict);
    if (change.includes(":")) return { ...options, ...new Function(`return { ${change} }`)() };
    return Object.fromEntries(Object.entries(options).filter(([name]) => !change.includes(name)));
  }

  it.each([
    [{ generations: 1 }, /tolerance moves the probability/],
    [{ generations: 1, epsilon: 0.1, scale: 1 }, /before epsilon was reached/],
    [{ maxSims: 3000, Np: 1000 }, /budget ran out/],
    [{ Np: 60 }, /effective sample size is only/],
  ])("doubts a run with %o, and offers a remedy that works", (options, fault) => {
    const { verdict } = expectFault(compare(options), fault).summary();
    const { converged, models } = compare(changed(options, verdict)).summary();
    const { probability, mcse } = models.point;
    expect(converged).toBe(true);
    expect(Math.abs(probability - odds / (1 + odds))).toBeLessThan(4 * mcse);
  });

  it("asks for more generations when probes that say nothing keep the tolerance wide", () => {
    const fixed = pomp({ time: [1, 2, 3, 4, 5, 6], y: [2, 0, 0, 0, 0, 0] }).with({
      params: { a: 0 },
      measure: ({ a, t }) => ({ y: normal(t === 1 ? a : 0, 1) }),
    });
    const wide = fixed.with({ prior: { a: normal(0, 3) } });
    const exact =
      1 / (1 + Math.exp(normal(0, Math.sqrt(10)).logDensity(2) - normal(0, 1).logDensity(2)));
    const both = (options) =>
      compareModels({ fixed, wide }, { ...run, probes: ({ y }) => y, nsim: 1000, ...options });
    const { verdict } = expectFault(both({}), /generations: \d+/).summary();
    const { converged, models } = both(changed({}, verdict)).summary();
    expect(converged).toBe(true);
    expect(Math.abs(models.fixed.probability - exact)).toBeLessThan(4 * models.fixed.mcse);
  });

  it("says when no model can produce the data", () => {
    const coin = (p) =>
      observing(5, { params: { p }, measure: ({ p }) => ({ y: dist.binomial(1, p) }) });
    const options = { ...run, probes: y, nsim: 1000, Np: 300 };
    expectFault(compareModels({ fair: coin(0.5), bent: coin(0.8) }, options), /all miss the data/);
  });
});
