import { describe, expect, it } from "vitest";
import { discreteTime, dist, mvnDiagRw, pomp } from "pomp-ts";
import { printed } from "../../support/printed";

/** One observation, 2, which is normal around `b`. */
const single = pomp({ time: [1], y: [2] }, { t0: 0 }).with({
  params: { X_0: 0, a: 1, b: 1 },
  rprocess: discreteTime(({ X }) => ({ X })),
  measure: ({ b }) => ({ y: dist.normal(b, 1) }),
});
const probes = { y: ({ y }) => y[0] };
const quietly = (body) => printed(body).result;

describe.each([
  ["pmcmc", { Np: 1, Nmcmc: 10 }],
  ["bsl", { probes, nsim: 10, Nmcmc: 10 }],
  ["abc", { probes, Nabc: 10, scale: 1, epsilon: 2 }],
])("%s under a hand-written prior", (verb, options) => {
  const run = (prior) =>
    quietly(() =>
      single[verb]({ ...options, ...prior, proposal: mvnDiagRw({ a: 1, b: 1 }), seed: 1 }),
    ).warnings.join();

  it("warns of a parameter that rprior derives and dprior leaves free", () => {
    const rprior = (_, rng) => {
      const a = rng.normal(0, 1);
      return { a, b: Math.exp(a) };
    };
    expect(run({ rprior, dprior: ({ a }) => (-a * a) / 2 })).toMatch(/not fall off in "b"/);
  });

  it("does not warn when the two agree", () => {
    const rprior = (_, rng) => ({ a: rng.normal(0, 1), b: rng.uniform(0, 3) });
    const dprior = ({ a, b }) => (b > 0 && b < 3 ? (-a * a) / 2 : -Infinity);
    expect(run({ rprior, dprior })).not.toMatch(/dprior/);
  });
});

describe("bsmc2", () => {
  const rprior = (_, rng) => ({ b: rng.normal(0, 1) });

  it("leaves out the draws of rprior that dprior rules out", () => {
    const dprior = ({ b }) => (b < 1 ? (-b * b) / 2 : -Infinity);
    const { mean, mcse } = single.bsmc2({ rprior, dprior, Np: 4000, seed: 1 }).summary().params.b;
    // The lower half of a normal with mean 1 and variance 1 / 2.
    expect(Math.abs(mean - (1 - 1 / Math.sqrt(Math.PI)))).toBeLessThan(4 * mcse);
  });

  it("warns if, with no dprior, the kernel leaves the range of rprior", () => {
    const long = single.withTime(Array.from({ length: 20 }, (_, k) => k + 1));
    const bounded = {
      rprior: (_, rng) => ({ a: rng.uniform(0, 1) }),
      smooth: 0.3,
      Np: 1000,
      seed: 1,
    };
    expect(quietly(() => long.bsmc2(bounded)).warnings.join()).toMatch(/"a" have moved beyond/);
    expect(long.bsmc2({ ...bounded, partrans: { logit: ["a"] } }).warnings).toEqual([]);
  });

  it("refuses a dprior that rules out everything", () => {
    expect(() => single.bsmc2({ rprior, dprior: () => -Infinity, Np: 10 })).toThrow(/dprior was 0/);
  });

  it("warns when only dprior is replaced", () => {
    const split = { prior: { b: dist.normal(0, 1) }, dprior: ({ b }) => -b * b };
    const { warnings } = quietly(() => single.bsmc2({ ...split, Np: 500, seed: 1 }));
    expect(warnings.join()).toMatch(/has its own dprior/);
  });
});

describe("a whole-number parameter", () => {
  const switched = single.with({
    params: { a: 0, b: 0 },
    measure: ({ a, b }) => ({ y: dist.normal(a * b, 1) }),
    prior: { a: dist.binomial(1, 0.05), b: dist.normal(0, 2) },
  });

  it("goes on moving under an adaptive walk, even if it stood still at first", () => {
    const fit = switched.pmcmc({ Np: 1, Nmcmc: 1500, chains: 8, threads: 1, seed: 1 });
    for (const { a } of fit.traces()) expect(a.slice(300)).toContain(1);
    const [on, off] = [Math.sqrt(5), 1].map((sd) => Math.exp(dist.normal(0, sd).logDensity(2)));
    const { mean, mcse } = fit.summary().params.a;
    expect(Math.abs(mean - on / (on + 19 * off))).toBeLessThan(4 * mcse);
  });

  it("is named when a proposal makes it fractional", () => {
    const options = { Np: 1, proposal: mvnDiagRw({ a: 1, b: 1 }), seed: 1 };
    expect(() => switched.pmcmc(options)).toThrow(/prior: [^]*parameters: a = /);
  });
});
