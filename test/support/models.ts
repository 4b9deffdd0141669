import { readFileSync } from "node:fs";
import { dist, discreteTime, pomp } from "pomp-ts";

export * from "../../bench/models.mjs";

export const estimates = JSON.parse(
  readFileSync(new URL("../fixtures/reference/estimates.json", import.meta.url), "utf8"),
);

/** Prior normal(0, 1) and one observation 2 with sd 1: the posterior is normal(1, variance 0.5). */
export const conjugateNormal = () =>
  pomp({ time: [1], y: [2] }, { t0: 0 }).with({
    params: { mu: 0 },
    measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
    prior: { mu: dist.normal(0, 1) },
  });

/** A Gaussian random walk with drift, observed with noise at times 1 to 4. */
export const driftingWalk = () =>
  pomp({ time: [1, 2, 3, 4], y: [1, 3, null, 4], z: [5, 6, 7, 8] }, { t0: 0 }).with({
    params: { drift: 1, sigma: 2, tau: 0.5, x_0: 0 },
    rprocess: discreteTime(({ x, drift, sigma }, rng) => ({ x: x + rng.normal(drift, sigma) })),
    measure: ({ x, tau }) => ({ y: dist.normal(x, tau), z: dist.normal(-x, tau) }),
  });
