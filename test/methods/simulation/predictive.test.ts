import { expect, it } from "vitest";
import { dist, mvnDiagRw, probeMean } from "pomp-ts";
import { driftingWalk } from "../../support/models";

it("holds an estimated parameter at the value that the call gives it", () => {
  const prior = { drift: dist.uniform(0, 2), sigma: dist.uniform(1, 3) };
  const model = driftingWalk().with({ prior }).simulate({ seed: 1 });
  const options = { probes: probeMean("y"), seed: 1, threads: 1 };
  const proposal = mvnDiagRw({ drift: 0.2, sigma: 0.2 });
  for (const fit of [
    model.abc({ ...options, proposal, scale: 100, epsilon: 1, Nabc: 50 }),
    model.abcRejection({ ...options, nsim: 100, keep: 50 }),
  ]) {
    const sims = [...fit.predictive({ nsim: 9, params: { drift: -5 }, seed: 1 })];
    expect(sims.map((sim) => sim.coef("drift"))).toEqual(Array(9).fill(-5));
    expect(new Set(sims.map((sim) => sim.coef("sigma"))).size).toBeGreaterThan(1);
  }
});
