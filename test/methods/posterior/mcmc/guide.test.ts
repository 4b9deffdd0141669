import { expect, it } from "vitest";
import { proposerOf } from "#lib/methods/posterior/mcmc/proposer";
import { diagnose } from "#lib/numeric/diagnostics";
import { createRng, dist, mvnDiagRw } from "pomp-ts";

const laws = [dist.gamma(3, 2), dist.beta(2, 5), dist.poisson(4)];
const names = ["rate", "share", "count"];
const regions = [
  { weight: 0.8, centre: [1, 0, 3], root: [1, 0, 0, 0.5, 1, 0, 0, 1, 2] },
  { weight: 0.2, centre: [2.5, -2, 6], root: [0.3, 0, 0, 0, 0.5, 0, -1, 0, 1] },
];

it.each([false, true])("a poor guide leaves the target as it is (confined: %s)", (confined) => {
  const guide = { share: 1, scales: ["log", "logit", "natural"], regions, confined };
  const walk = { ...mvnDiagRw({ rate: 1, share: 1, count: 1 }), whole: ["count"], guide };
  const [proposer, rng] = [proposerOf(walk, names), createRng(1)];
  const height = (x) => laws.reduce((sum, law, j) => sum + law.logDensity(x[j]), 0);
  const [here, there] = [Float64Array.of(5, 0.3, 4), new Float64Array(3)];
  const draws = laws.map(() => new Float64Array(40_000));
  for (let i = 0; i < draws[0].length; i++) {
    const hastings = proposer.propose(here, there, null, rng);
    if (Math.log(rng.uniform()) < height(there) - height(here) + hastings) here.set(there);
    here.forEach((x, j) => (draws[j][i] = x));
  }
  laws.forEach(({ mean, variance }, j) => {
    const squares = draws[j].map((x) => (x - mean) ** 2);
    for (const [values, exact] of [
      [draws[j], mean],
      [squares, variance],
    ]) {
      const average = values.reduce((sum, x) => sum + x) / values.length;
      expect(Math.abs(average - exact)).toBeLessThan(4 * diagnose([values]).mcse);
    }
  });
});
