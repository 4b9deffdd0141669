import { expect, it } from "vitest";
import { dist, pomp, probeMean } from "pomp-ts";
import { meansModel } from "../methods/abc/support";

const run = { Nabc: 20_000, chains: 4, seed: 1 };

it("abc tunes itself to ten means", () => {
  const { model, probes } = meansModel(10, dist.normal(0, 30));
  const { params, converged } = model.abc({ probes, ...run }).summary();
  expect(converged).toBe(true);
  for (const { sd, widening } of Object.values(params)) {
    expect(sd).toBeGreaterThan(0.9);
    expect(sd).toBeLessThan(2);
    expect(Math.abs(widening / sd - 1)).toBeLessThan(0.15);
  }
});

it("abc gives up on a ring too thin to map, and converges on its radius and angle", () => {
  const data = pomp({ time: [1], y: [5] });
  const options = { probes: probeMean("y"), ...run };
  const ring = data.abc({
    ...options,
    measure: ({ a, b }) => ({ y: dist.normal(Math.hypot(a, b), 1e-7) }),
    prior: { a: dist.uniform(-100, 100), b: dist.uniform(-100, 100) },
  });
  expect(ring.summary().verdict).toMatch(/tuning fell short[^]*combinations of parameters/);
  const polar = data.abc({
    ...options,
    measure: ({ radius }) => ({ y: dist.normal(radius, 1e-7) }),
    prior: { radius: dist.uniform(0, 100), angle: dist.uniform(0, 2 * Math.PI) },
  });
  expect(polar.summary().converged).toBe(true);
});

// By quadrature, the shape has a posterior mean of 3.408 and an sd of 1.171. The two probes are so
// correlated that the tuned tolerance raises that mean by about 0.3 sd, along a curve.
it.each([3, 6, 7])("abc says that its tolerance moves the shape of a gamma (seed %i)", (seed) => {
  const y = [4.1, 7.9, 2.6, 5.5, 11.8, 3.4, 6.2, 9.1, 1.7, 4.8, 6.9, 14.2, 3.9, 5.1, 8.3];
  const { params, converged, verdict } = pomp({ time: y.map((_, i) => i + 1), y }, { t0: 0 })
    .abc({
      params: { shape: 1, scale: 1 },
      measure: ({ shape, scale }) => ({ y: dist.gamma(shape, scale) }),
      prior: { shape: dist.logNormal(0, 1.5), scale: dist.logNormal(0, 1.5) },
      probes: [probeMean("y"), probeMean("y", { transform: Math.log })],
      ...run,
      seed,
    })
    .summary();
  expect((params.shape.mean - 3.408) / 1.171).toBeGreaterThan(0.25);
  expect([converged, verdict]).toEqual([false, expect.stringMatching(/mean of "shape"/)]);
});
