import { describe, expect, it } from "vitest";
import { dist, mvnDiagRw, pomp, probeLinear, probeMean } from "pomp-ts";
import { expectMoments } from "./support";

// Four observations of `a`, then one of `b`, then five of noise.
const time = Array.from({ length: 10 }, (_, i) => i + 1);
const model = pomp({ time, y: [1, 2, 0, 2, -1, 3, -3, 1, 0, 2] }).with({
  params: { a: 1, b: 0 },
  measure: ({ a, b, t }) => ({ y: dist.normal(t <= 4 ? a : t === 5 ? b : 0, 1) }),
  prior: { a: dist.normal(0, 1), b: dist.normal(0, 1) },
});
const probes = { y: ({ y }) => y };
const nsim = 8000;
const learnt = model.learnProbes({ probes, nsim, seed: 1, threads: 1 });

describe("learnProbes", () => {
  it("finds the posterior mean, where that is linear", () => {
    const exact = { a: (k) => (k < 4 ? 1 / 5 : 0), b: (k) => (k === 4 ? 1 / 2 : 0) };
    learnt.toRows().forEach(({ parameter, slope }, row) => {
      expect(Math.abs(slope - exact[parameter](row % 10))).toBeLessThan(
        4 * Math.sqrt(0.5 / (0.8 * nsim)),
      );
    });
    const { a, b } = learnt.summary().params;
    expect([a.r2, b.r2]).toEqual([expect.closeTo(0.8, 1), expect.closeTo(0.5, 1)]);
    expect([b.strongest, learnt.probes(model.obs()).b]).toEqual([
      "y[4]",
      expect.closeTo(b.estimate, 10),
    ]);
  });

  it("gives probes that lead to the exact posterior, and passes them on", () => {
    const fit = learnt.abcSmc({ Np: 700, scale: 1, epsilon: 0.2, seed: 1, threads: 1 });
    expect(Object.keys(fit.datvals)).toEqual(["a", "b"]);
    // Each probe's gap is uniform on a disc, which adds to the variance.
    expectMoments(fit, "a", { mean: 1, variance: 0.21 });
    expectMoments(fit, "b", { mean: -0.5, variance: 0.51 });
  });

  it("can be given wherever probes can", () => {
    const labels = (given) =>
      Object.keys(model.probe({ probes: given, nsim: 20, seed: 1 }).datvals);
    expect(labels(learnt)).toEqual(["a", "b"]);
    expect(labels([learnt, probeMean("y")])).toEqual(["a", "b", "mean(y)"]);
    expect(labels({ fit: learnt })).toEqual(["fit.a", "fit.b"]);
    const proposal = mvnDiagRw({ a: 0.5 });
    expect(model.abc({ probes: learnt, Nabc: 5, proposal, scale: 1, epsilon: 2 }).datvals).toEqual(
      learnt.probes(model.obs()),
    );
    expect(model.bsl({ probes: learnt, Nmcmc: 5, proposal }).datvals).toEqual(
      learnt.probes(model.obs()),
    );
    expect(model.probeObjfun({ probes: learnt, est: ["a"], nsim: 50, seed: 1 })([1])).toBeLessThan(
      10,
    );
  });

  it("learns from the candidates again in a re-run, and warns of a useless probe", () => {
    expect(learnt.learnProbes({ nsim: 200 }).toRows()).toHaveLength(20);
    const blind = model.learnProbes({
      probes: { first: ({ y }) => y[0], one: () => 1 },
      nsim: 500,
      seed: 1,
    });
    expect(blind.coefficients.slopes.a.one).toBe(0);
    expect(blind.warnings).toEqual([
      expect.stringMatching(/"one" was the same on every simulation/),
      expect.stringMatching(/learnt for "b" tells almost nothing/),
    ]);
    expect(() => model.learnProbes({ probes, nsim: 50 })).toThrow(
      /10 candidates need 110 simulations/,
    );
  });
});

describe("probeLinear", () => {
  it("sums other probes, and rebuilds learnt ones", () => {
    const sums = probeLinear(probes, {
      slopes: { s: { "y[1]": 2, "y[4]": 3 } },
      intercepts: { s: 10 },
    });
    expect(sums(model.obs())).toEqual({ s: 11 });
    expect(probeLinear(probes, learnt.coefficients)(model.obs())).toEqual(
      learnt.probes(model.obs()),
    );
  });

  it("names a label or a sum that it does not know", () => {
    expect(() => probeLinear(probes, { slopes: { s: { "y[10]": 1 } } })(model.obs())).toThrow(
      /unknown probe "y\[10\]"/,
    );
    expect(() => probeLinear(probes, { slopes: { s: {} }, intercepts: { t: 1 } })).toThrow(
      /unknown sum "t"/,
    );
  });
});
