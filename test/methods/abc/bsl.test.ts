import { describe, expect, it } from "vitest";
import { concat, dist, mvnDiagRw, pomp, probeMean } from "pomp-ts";
import { conjugates, contradicted, y } from "./support";

const normal = conjugates.normal.model.withCoef({ theta: 0 });
const quick = { probes: y, proposal: mvnDiagRw({ theta: 1.5 }), seed: 1, threads: 1 };

function expectPosterior(fit, mean, variance) {
  const { theta } = fit.summary().params;
  const error = Math.sqrt(variance / theta.ess);
  expect(theta.ess).toBeGreaterThan(400);
  expect(Math.abs(theta.mean - mean)).toBeLessThan(4 * error);
  expect(Math.abs(theta.sd - Math.sqrt(variance))).toBeLessThan(4 * error);
}

describe("the synthetic likelihood's posterior", () => {
  it("is the conjugate one, from its own starts and proposal", () => {
    const fit = normal.bsl({ probes: y, Nmcmc: 2000, chains: 2, seed: 1, threads: 1 });
    expectPosterior(fit, 1, 0.5);
    expect([fit.summary().converged, fit.warnings]).toEqual([true, []]);
  });

  // The probes are the first observation and the sum of both, whose covariance is [[1, 1], [1, 2]].
  const pair = pomp({ time: [1, 2], y: [3, 0] }).with({
    params: { theta: 1 },
    measure: ({ theta }) => ({ y: dist.normal(theta, 1) }),
    prior: { theta: dist.normal(0, 1) },
  });
  it.each([
    [0, 1, 1 / 3],
    [1, 1.5, 1 / 4],
  ])("with shrinkage %d has mean %d", (shrinkage, mean, variance) => {
    const probes = ({ y }) => [y[0], y[0] + y[1]];
    expectPosterior(pair.bsl({ ...quick, probes, shrinkage, Nmcmc: 4000 }), mean, variance);
  });

  it("counts the chance that the probes are finite", () => {
    // Whether the probe is finite is all that depends on theta, so the posterior is beta(2, 1).
    const fit = pomp({ time: [1], y: [0], seen: [1] }).bsl({
      ...quick,
      params: { theta: 0.5 },
      measure: ({ theta }) => ({ y: dist.normal(0, 1), seen: dist.binomial(1, theta) }),
      prior: { theta: dist.uniform(0, 1) },
      probes: ({ y, seen }) => (seen[0] ? y[0] : NaN),
      proposal: mvnDiagRw({ theta: 0.5 }),
      Nmcmc: 5000,
    });
    expectPosterior(fit, 2 / 3, 1 / 18);
    expect(fit.warnings[0]).toMatch(/not finite on/);
  });
});

describe("bsl", () => {
  it("continues with the bits of one longer run, and joins other runs", () => {
    const run = (Nmcmc) => normal.bsl({ probes: y, nsim: 10, Nmcmc, seed: 1, threads: 1 });
    const [long, continued] = [run(500), run(300).continue({ Nmcmc: 200 })];
    expect([continued.traces(), continued.simulations]).toEqual([long.traces(), long.simulations]);
    expect(concat(long, long.bsl({ Nmcmc: 150 })).summary().chains).toBe(2);
    expect(long.continue({ Nmcmc: 1, shrinkage: 0.5 }).warnings.join()).toMatch(/settings changed/);
  });

  it("counts its simulations", () => {
    // One estimate tries the start, one begins the chain, and one goes to each proposal.
    expect(normal.bsl({ ...quick, nsim: 70, Nmcmc: 10 }).simulations).toBe(70 * 12);
  });

  it("names constant or collinear probes, which shrinkage can cope with", () => {
    const short = { ...quick, Nmcmc: 5 };
    expect(() => normal.bsl({ ...short, probes: { y, one: () => 1 } })).toThrow(
      /probe "one" is constant/,
    );
    const probes = { a: y, b: y, c: y };
    expect(() => normal.bsl({ ...short, probes })).toThrow(/probes "a", "b" are collinear/);
    expect(() => normal.bsl({ ...short, probes, nsim: 3 })).toThrow(
      /needs more than 3 simulations/,
    );
    expect(
      normal.bsl({ ...short, probes, nsim: 3, shrinkage: 0.5 }).traces()[0].theta,
    ).toHaveLength(6);
    expect(() => normal.bsl({ ...short, shrinkage: 2 })).toThrow(/shrinkage must be/);
  });

  it("warns if the data are out of the model's reach", () => {
    const options = {
      ...quick,
      probes: [y, probeMean("z")],
      params: { theta: 0 },
      nsim: 30,
      Nmcmc: 100,
    };
    expect(contradicted.bsl(options).warnings.join()).toMatch(
      /outside what the model produced, if the probes are taken together/,
    );
  });
});
