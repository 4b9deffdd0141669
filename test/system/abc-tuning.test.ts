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
