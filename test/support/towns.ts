import { discreteTime, dist, pomp } from "pomp-ts";

/** Labels in an order that is not alphabetical. */
export const townNames = (count) => Array.from({ length: count }, (_, i) => `town ${count - i}`);

/** Independent autoregressions, one a town, each observed with noise. The data are simulated. */
export function townsModel(count, weeks = 20) {
  const rows = townNames(count).flatMap((town) =>
    Array.from({ length: weeks }, (_, k) => ({ week: k + 1, town, y: 0 })),
  );
  return pomp(rows, { times: "week", by: "town", t0: 0 })
    .with({
      params: { a: 0.7, tau: 1, mu: townNames(count).map((_, i) => 5 + 3 * Math.sin(i / 5)) },
      rinit: ({ mu }) => ({ x: mu.map(() => 0) }),
      rprocess: discreteTime(({ x, a }, rng) => ({
        x: x.map((value) => a * value + rng.normal(0, 1)),
      })),
      measure: ({ x, mu, tau }) => ({ y: x.map((value, i) => dist.normal(mu[i] + value, tau)) }),
      prior: { a: dist.uniform(0, 1), mu: dist.normal(5, 3) },
    })
    .simulate({ seed: 1 });
}

/** The log likelihood of `townsModel`, by a scalar Kalman filter for each town. */
export function exactTowns(model) {
  const { a, tau, mu } = model.coef();
  let logLik = 0;
  model.obs("y").forEach((series, i) => {
    let [mean, variance] = [0, 0];
    for (const y of series) {
      [mean, variance] = [a * mean, a * a * variance + 1];
      const [error, total] = [y - mu[i] - mean, variance + tau ** 2];
      logLik -= 0.5 * (Math.log(2 * Math.PI * total) + error ** 2 / total);
      [mean, variance] = [mean + (variance / total) * error, variance * (1 - variance / total)];
    }
  });
  return logLik;
}
