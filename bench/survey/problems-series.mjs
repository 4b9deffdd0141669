// Real series with a latent autoregression, whose likelihood a Kalman filter gives exactly.
// The lung deaths are `mdeaths` and `fdeaths` of R's datasets package.
import { datasets, discreteTime, dist } from "pomp-ts";
import { tableOf } from "../models.mjs";
import { observed, weightedSum } from "./data.mjs";
import { byLinearAlgebra, byQuadrature, dot, kalman, leastSquaresWeights } from "./exact.mjs";

const nileFlows = () =>
  datasets
    .nile()
    .slice(10, 50)
    .map(({ flow }) => flow);

/** The weights of generalised least squares: with `whiten` known, their sums are sufficient. */
function sufficientWeights(columns, whiten) {
  const whitenedUnits = columns[0].map((_, i, all) => whiten(all.map((_, k) => Number(k === i))));
  return leastSquaresWeights(columns.map(whiten)).map((weights) =>
    whitenedUnits.map((unit) => dot(weights, unit)),
  );
}

/** The level of the Nile from 1881 to 1920, and its change in 1899. */
export function nileChange() {
  const y = nileFlows();
  const after = y.map((_, i) => Number(1881 + i >= 1899));
  const whiten = (series) =>
    kalman(series, { phi: 0.6, step: 48, noise: 120, start: 60 }).innovations;
  const columns = [y.map(() => 1), after];
  const prior = { level: dist.uniform(0, 10_000), change: dist.normal(0, 1000) };
  return {
    model: observed({ y }, { after }).with({
      params: { level: 800, change: 0 },
      rinit: (_, rng) => ({ X: rng.normal(0, 60) }),
      rprocess: discreteTime(({ X }, rng) => ({ X: 0.6 * X + rng.normal(0, 48) })),
      measure: ({ X, level, change, after }) => ({
        y: dist.normal(level + change * after + X, 120),
      }),
      prior,
      partrans: { log: ["level"] },
    }),
    probes: sufficientWeights(columns, whiten).map(weightedSum),
    rwSd: { level: 0.02, change: 10 },
    exact: byLinearAlgebra(prior, { level: whiten(columns[0]), change: whiten(after) }, whiten(y)),
    Np: 30,
  };
}

/** The mean and the seasonal wave of the log of men's deaths from lung disease, over two years. */
export function lungSeasons() {
  const y = tableOf("lung-deaths")
    .slice(0, 24)
    .map(({ male }) => Math.log(male));
  const [cos, sin] = [Math.cos, Math.sin].map((f) => y.map((_, i) => f((Math.PI * i) / 6)));
  const whiten = (series) =>
    kalman(series, { phi: 0.6, step: 0.04, noise: 0.08, start: 0.05 }).innovations;
  const columns = [y.map(() => 1), cos, sin];
  const [mu, a, b] = columns.map(whiten);
  const prior = { mu: dist.normal(5, 5), a: dist.normal(0, 1), b: dist.normal(0, 1) };
  return {
    model: observed({ y }, { cos, sin }).with({
      params: { mu: 7, a: 0, b: 0 },
      rinit: (_, rng) => ({ X: rng.normal(0, 0.05) }),
      rprocess: discreteTime(({ X }, rng) => ({ X: 0.6 * X + rng.normal(0, 0.04) })),
      measure: ({ X, mu, a, b, cos, sin }) => ({
        y: dist.normal(mu + a * cos + b * sin + X, 0.08),
      }),
      prior,
    }),
    probes: sufficientWeights(columns, whiten).map(weightedSum),
    rwSd: { mu: 0.01, a: 0.01, b: 0.01 },
    exact: byLinearAlgebra(prior, { mu, a, b }, whiten(y)),
    Np: 30,
  };
}

/** The Nile as a random walk, with the sds of its steps and of its errors both unknown. */
export function nileWalk() {
  const y = nileFlows();
  const centred = y.map((flow) => flow - 1100);
  const logLik = ({ step, noise }) => kalman(centred, { phi: 1, step, noise, start: 100 }).logLik;
  const prior = { step: dist.uniform(0, 500), noise: dist.uniform(0, 500) };
  return {
    model: observed({ y }).with({
      params: { step: 20, noise: 300 },
      rinit: (_, rng) => ({ X: rng.normal(1100, 100) }),
      rprocess: discreteTime(({ X, step }, rng) => ({ X: X + rng.normal(0, step) })),
      measure: ({ X, noise }) => ({ y: dist.normal(X, noise) }),
      prior,
      partrans: { log: ["step", "noise"] },
    }),
    rwSd: { step: 0.02, noise: 0.02 },
    exact: byQuadrature(prior, logLik, { step: [0, 350], noise: [0, 350] }),
    Np: 60,
  };
}

/** The log of the first 30 years of lynx, with an unknown mean, memory and size of step. */
export function lynxMemory() {
  const y = datasets
    .lynx()
    .slice(0, 30)
    .map(({ trapped }) => Math.log(trapped));
  const logLik = ({ mu, phi, step }) =>
    kalman(
      y.map((value) => value - mu),
      { phi, step, noise: 0.6, start: 1 },
    ).logLik;
  const prior = { mu: dist.normal(5, 3), phi: dist.uniform(0, 1), step: dist.exponential(0.5) };
  return {
    model: observed({ y }).with({
      params: { mu: 5, phi: 0.5, step: 1 },
      rinit: (_, rng) => ({ X: rng.normal(0, 1) }),
      rprocess: discreteTime(({ X, phi, step }, rng) => ({ X: phi * X + rng.normal(0, step) })),
      measure: ({ X, mu }) => ({ y: dist.normal(mu + X, 0.6) }),
      prior,
      partrans: { logit: ["phi"], log: ["step"] },
    }),
    rwSd: { mu: 0.02, phi: 0.02, step: 0.02 },
    exact: byQuadrature(prior, logLik, { mu: [2, 11], phi: [0, 1], step: [0, 2.2] }),
    Np: 60,
  };
}
