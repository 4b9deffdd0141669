import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { concat, dist, mvnDiagRw, mvnRw, mvnRwAdaptive, pomp, probeMean } from "pomp-ts";
import { conjugateNormal } from "../../support/models";

const normal = conjugateNormal();
const given = {
  probes: probeMean("y"),
  scale: 1,
  epsilon: 1,
  proposal: mvnDiagRw({ mu: 1 }),
  seed: 1,
};

const pair = pomp({ time: [1], y: [1], z: [100] }).with({
  params: { a: 1, b: 100, fixed: 3 },
  measure: ({ a, b }) => ({ y: dist.normal(a, 1), z: dist.normal(b, 100) }),
  prior: { a: dist.normal(0, 3), b: dist.normal(0, 300) },
});
const pairProbes = { y: probeMean("y"), z: probeMean("z") };
const pairGiven = { probes: pairProbes, scale: [1, 100], epsilon: 2, seed: 1 };

describe("given settings", () => {
  it("are used as they are, from a start that matches", () => {
    const fit = normal.abc({ ...given, Nabc: 50, chains: 2 });
    expect(fit.summary().tuned).toEqual([]);
    expect(fit.traces().map(({ mu }) => [mu[0], mu.length])).toEqual([
      [0, 51],
      [0, 51],
    ]);
    expect([fit.epsilon, fit.scale, fit.proposal]).toEqual([1, { "mean(y)": 1 }, given.proposal]);
  });

  it("leave only the start to the pilot when the model's does not match", () => {
    const fit = normal.abc({ ...given, params: { mu: -30 }, Nabc: 10 });
    expect([fit.summary().tuned, fit.epsilon]).toEqual([["starts"], 1]);
    expect(Math.abs(fit.starts[0].mu - 1)).toBeLessThan(4);
    expect(normal.abc({ ...given, starts: [{ mu: -30 }, { mu: 3 }] }).starts).toEqual([
      { mu: -30 },
      { mu: 3 },
    ]);
  });

  it("match a record of scales by label", () => {
    const run = (scale) =>
      pair.abc({ ...pairGiven, scale, proposal: mvnDiagRw({ a: 1, b: 100 }), Nabc: 200 }).traces();
    expect(run({ z: 100, y: 1 })).toEqual(run([1, 100]));
    expect(run({ z: 1, y: 100 })).not.toEqual(run([1, 100]));
  });

  it("tune without a prior when a proposal is given", () => {
    const flat = normal
      .with({ prior: null })
      .abc({ probes: given.probes, proposal: given.proposal, Nabc: 20_000, seed: 1 });
    const { mean, mcse } = flat.summary().params.mu;
    expect(Math.abs(mean - 2)).toBeLessThan(4 * mcse);
  });

  it.each([
    [
      () => normal.with({ prior: null }).abc({ probes: given.probes }),
      /no prior to draw from and no proposal[^]*Supply prior/,
    ],
    [() => pair.abc({ ...pairGiven, scale: [1] }), "scale has 1 value, for 2 probe values"],
    [() => pair.abc({ ...pairGiven, scale: { y: 1 } }), 'scale lacks "z"'],
    [() => pair.abc({ ...pairGiven, scale: { y: 1, zz: 1 } }), 'Did you mean "z"'],
    [() => normal.abc({ ...given, scale: 0 }), "scale must be a finite number above 0"],
    [() => normal.abc({ ...given, epsilon: -1 }), "epsilon must be a finite number above 0"],
    [() => normal.abc({ ...given, proposal: mvnDiagRw({ muu: 1 }) }), 'Did you mean "mu"'],
    [() => normal.abc({ ...given, proposal: () => ({ mu: NaN }) }), /"mu"[^]*component: proposal/],
    [() => normal.abc({ ...given, starts: [{ mu: 0 }], chains: 2 }), "1 start for 2 chains"],
    [
      () => normal.abc({ ...given, prior: { mu: dist.uniform(0, 1) }, starts: { mu: 2 } }),
      "prior density is 0",
    ],
    [() => normal.abc({ ...given, Nabc: 1e12 }), "would need about"],
    [() => normal.abc(given).continue({ chains: 2 }), "chains cannot change"],
    [() => normal.abc(given).summary({ burnin: 2 }), "burnin must be at most"],
  ])("are refused when bad: %#", (call, message) => {
    expect(call).toThrow(message);
  });
});

describe("a run that goes wrong", () => {
  it("names the iteration of a bad argument", () => {
    const model = normal.with({
      measure: ({ mu }) => ({ y: dist.poisson(mu) }),
      params: { mu: 2 },
    });
    expect(() => model.abc({ ...given, Nabc: 500 })).toThrow(
      /^abc: [^]*poisson[^]*mu = -[^]*iteration: \d+/,
    );
  });

  it("blames a probe when nothing is accepted, and still displays", () => {
    const fit = pair.abc({
      ...pairGiven,
      scale: [1e6, 1],
      epsilon: 1e-9,
      proposal: mvnDiagRw({ a: 1, b: 1 }),
      starts: {},
      Nabc: 300,
    });
    expect(fit.warnings.join()).toMatch(
      /No proposal was accepted.*smallest distance seen was \d.*blame is "z"/,
    );
    expect(fit.summary()).toMatchObject({ converged: false, acceptance: 0 });
    expect(String(fit)).toContain("no chain moved");
    expect(fit.plot().toSvg()).toContain("<svg");
  });

  it("rejects and counts simulations with a NaN probe", () => {
    const fit = normal.abc({
      ...given,
      probes: ({ y }) => Math.sqrt(y[0]),
      epsilon: Infinity,
      Nabc: 1000,
    });
    const { failed, simulations, acceptance } = fit.summary();
    expect(failed).toBeGreaterThan(50);
    expect(failed + Math.round(1000 * acceptance)).toBe(simulations);
    expect(fit.warnings.join()).toContain("not finite");
  });

  it("warns when the data lie outside what the model can produce", () => {
    const model = normal.with({ measure: ({ mu }) => ({ y: dist.uniform(0, 1 / (1 + mu * mu)) }) });
    expect(model.abc({ probes: given.probes, Nabc: 1000, seed: 1 }).warnings.join()).toContain(
      'outside what the model produced: "mean(y)" is 2',
    );
    expect(normal.abc({ ...given, Nabc: 1000 }).warnings).toEqual([]);
  });

  it("warns of a prior that goes unused", () => {
    expect(pair.abc({ ...pairGiven, proposal: mvnDiagRw({ a: 1 }) }).warnings.join()).toContain(
      '"b" has a prior',
    );
    expect(normal.abc({ ...given, dprior: null }).warnings.join()).toContain(
      "rprior but no dprior",
    );
  });

  it("regularises a singular adaptive covariance", () => {
    const rwVar = { a: { a: 1, b: 100 }, b: { b: 10_000 } };
    const proposal = mvnRwAdaptive({ rwVar, shapeStart: 1 });
    const [{ a, b }] = pair.abc({ ...pairGiven, proposal, Nabc: 20_000 }).traces();
    // The first covariance keeps b = 100 a. The chain must get off that line.
    expect(Math.max(...a.map((x, i) => Math.abs(b[i] - 100 * x)))).toBeGreaterThan(100);
  });
});

describe("threads", () => {
  it("give the same bits on 1, 2 and 8, pilot included", () => {
    const [one, ...others] = [1, 2, 8].map((threads) =>
      pair.abc({ probes: pairProbes, Nabc: 2000, chains: 8, seed: 3, threads }).toCsv(),
    );
    for (const other of others) expect(other === one).toBe(true);
  });
});

describe("continue", () => {
  const proposal = mvnRwAdaptive({ rwSd: { a: 1, b: 10 }, scaleStart: 20, shapeStart: 60 });
  const run = (Nabc) => pair.abc({ ...pairGiven, proposal, Nabc, chains: 2 });

  it("gives the bits of one longer run, at any split", () => {
    const whole = run(500);
    const same = (split) => {
      const joined = run(split).continue({ Nabc: 500 - split });
      expect(joined.toCsv()).toBe(whole.toCsv());
      expect([joined.coef(), joined.seed]).toEqual([whole.coef(), 1]);
    };
    fc.assert(fc.property(fc.nat(500), same), {
      seed: 1,
      numRuns: 15,
      examples: [[300], [0], [500]],
    });
  });

  it("keeps the pilot's choices, and leaves the earlier result alone", () => {
    const options = { probes: pairProbes, seed: 1 };
    const first = pair.abc({ ...options, Nabc: 100 });
    const expected = pair.abc({ ...options, Nabc: 200 }).traces();
    expect(first.continue().traces()).toEqual(expected);
    expect(first.continue().traces()).toEqual(expected);
    expect(first.continue({ seed: 2 }).traces()).not.toEqual(expected);
  });

  it("takes overrides, and drops the draws from before a change of target", () => {
    const tighter = run(100).continue({ epsilon: 1, Nabc: 50 });
    expect([tighter.epsilon, tighter.summary().burnin]).toEqual([1, 110]);
    expect(tighter.warnings.join()).toContain("changed at iteration 100");
    expect(
      run(10)
        .continue({ params: { fixed: 4 }, Nabc: 2 })
        .traces()[1]
        .fixed.slice(-3),
    ).toEqual([3, 4, 4]);
    expect(run(100).continue({ proposal: mvnDiagRw({ a: 1, b: 1 }) }).warnings).toEqual([]);
  });
});

describe("starting from other objects", () => {
  it("reuses a probe result's probes", () => {
    expect(
      Object.keys(pair.probe({ probes: pairProbes, nsim: 20 }).abc({ Nabc: 5 }).datvals),
    ).toEqual(["y", "z"]);
  });

  it("re-runs with the old settings as defaults, and a new seed", () => {
    const fit = pair.abc({ probes: pairProbes, Nabc: 30, chains: 2, seed: 1 });
    const again = fit.abc({ epsilon: 3 });
    expect([again.scale, again.epsilon, again.proposal]).toEqual([fit.scale, 3, fit.proposal]);
    expect([again.traces().length, again.traces()[0].a.length]).toEqual([2, 31]);
    expect(again.seed).not.toBe(1);
    expect(fit.abc({ probes: probeMean("y") }).summary().tuned).toEqual([
      "scale",
      "epsilon",
      "starts",
    ]);
  });

  it("says what it is doing when verbose", () => {
    const printed = [];
    const spies = [process.stdout, process.stderr].map((stream) =>
      vi.spyOn(stream, "write").mockImplementation((text) => printed.push(text) > 0),
    );
    const log = vi.spyOn(console, "log").mockImplementation((text) => printed.push(text));
    normal.abc({ ...given, Nabc: 100, verbose: true });
    for (const spy of [...spies, log]) spy.mockRestore();
    expect(printed.join("")).toMatch(/abc: 100 of 100 iterations done, [\d.]+% accepted/);
  });
});

describe("joined and split runs", () => {
  const [short, long] = [100, 150].map((Nabc) => normal.abc({ ...given, Nabc, seed: Nabc }));

  it("summarise, plot and continue with chains of 100 and 150 iterations", () => {
    const both = concat(short, long);
    const pooled = [...short.traces()[0].mu.slice(10), ...long.traces()[0].mu.slice(10)];
    expect(both.summary({ burnin: 10 }).params.mu.mean).toBeCloseTo(
      pooled.reduce((a, b) => a + b) / pooled.length,
      12,
    );
    expect(both.plot().toSvg()).toContain("<svg");
    expect(both.warnings).toEqual([]);
    expect(both.continue({ Nabc: 7 }).chain(1).traces()).toEqual(
      long.continue({ Nabc: 7 }).traces(),
    );
  });

  it("warn of doubtful pooling, and refuse the impossible", () => {
    expect(concat(short, short.continue()).warnings.join()).toContain("not independent");
    expect(concat(short, short.abc({ epsilon: 2 })).warnings.join()).toContain(
      "different settings",
    );
    expect(() => concat(short, normal.simulate().abc(given))).toThrow("different data");
    expect(() => concat(short, normal.abc({ ...given, prior: { mu: dist.normal(0, 2) } }))).toThrow(
      "different components",
    );
    expect(() => concat(short, normal)).toThrow("a result of abc");
  });

  it("export draws under the column names that R's posterior reads", () => {
    const rows = concat(short, long).toRows();
    expect(rows[101]).toEqual({ ".chain": 2, ".iteration": 1, ".draw": 102, mu: 0 });
  });
});

describe("what a fit gives", () => {
  const fit = pair.abc({ ...pairGiven, proposal: mvnDiagRw({ a: 1, b: 100 }), Nabc: 400 });

  it("has a covariance that serves as a proposal", () => {
    const [{ a, b }] = fit.traces().map(({ a, b }) => ({
      a: a.slice(100).filter((_, i) => i % 3 === 0),
      b: b.slice(100).filter((_, i) => i % 3 === 0),
    }));
    const mean = (xs) => xs.reduce((x, y) => x + y) / xs.length;
    const obvious =
      a.reduce((sum, x, i) => sum + (x - mean(a)) * (b[i] - mean(b)), 0) / (a.length - 1);
    expect(fit.covmat({ start: 100, thin: 3, expand: 2 }).a.b).toBeCloseTo((4 / 2) * obvious, 8);
    expect(mvnRw(fit.covmat()).names).toEqual(["a", "b"]);
  });

  it("simulates from draws after the burn-in", () => {
    const late = new Set(fit.traces()[0].a.slice(350));
    const sims = fit.predictive({ nsim: 40, burnin: 350, seed: 1 });
    expect(
      [...sims].filter((sim) => late.has(sim.coef("a")) && sim.coef("fixed") === 3).length,
    ).toBe(40);
    expect(new Set([...sims].map((sim) => sim.coef("a"))).size).toBeGreaterThan(3);
  });
});
