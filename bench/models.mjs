// The models of peers/models.R, written as a tutorial would write them. The tests use them too.
import {
  covariateTable,
  datasets,
  discreteTime,
  dist,
  euler,
  pomp,
  probeAcf,
  probeMarginal,
  probeMean,
  probeNlar,
  probeSd,
  readCsv,
} from "pomp-ts";
import * as library from "pomp-ts";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import makeStructured from "./peers/structured.cjs";

export const tableOf = (name) =>
  readCsv(fileURLToPath(new URL(`data/${name}.csv`, import.meta.url)));

export const rickerModel = (data = tableOf("ricker")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: { r: 44.7, sigma: 0.3, phi: 10, N_0: 7 },
    rprocess: discreteTime(({ N, r, sigma }, rng) => ({
      N: r * N * Math.exp(-N + rng.normal(0, sigma)),
    })),
    measure: ({ N, phi }) => ({ y: dist.poisson(phi * N) }),
    prior: { r: dist.uniform(1, 200), sigma: dist.uniform(0.01, 2), phi: dist.uniform(1, 50) },
    partrans: { log: ["r", "sigma", "phi"] },
  });

export const rickerProbes = (model) => [
  probeMean("y"),
  probeAcf("y", { lags: [0, 1, 2, 3, 4] }),
  probeNlar("y", { lags: [1, 1], powers: [1, 2], transform: Math.sqrt }),
  probeMarginal("y", { ref: model.obs("y"), transform: Math.sqrt }),
];

export const rickerScale = [1.4, 790, 120, 290, 450, 550, 0.13, 0.0091, 0.16, 0.0048, 0.0015];

export const fluModel = () =>
  pomp(datasets.schoolFlu(), { times: "day", t0: 0 }).with({
    params: { R0: 2, rho: 0.5, gamma: 1 / 2.6, N: 370, I_0: 2 },
    rinit: ({ N, I_0 }) => ({ S: N - I_0, I: I_0, C: 0 }),
    rprocess: euler(
      ({ S, I, C, R0, gamma, N, dt }, rng) => {
        const infected = rng.binomial(S, 1 - Math.exp(((-R0 * gamma * I) / N) * dt));
        const recovered = rng.binomial(I, 1 - Math.exp(-gamma * dt));
        return { S: S - infected, I: I + infected - recovered, C: C + infected };
      },
      { deltaT: 0.25 },
    ),
    accumvars: ["C"],
    measure: ({ C, rho }) => ({ cases: dist.poisson(rho * C + 0.1) }),
    prior: { R0: dist.uniform(0.8, 5), rho: dist.uniform(0.1, 1) },
    partrans: { log: ["R0"], logit: ["rho"] },
  });

function meanDay({ cases }) {
  let weighted = 0;
  let total = 0;
  for (let day = 1; day <= cases.length; day++) {
    weighted += day * cases[day - 1];
    total += cases[day - 1];
  }
  return weighted / (total + 1);
}

export const fluProbes = [probeMean("cases"), probeSd("cases"), meanDay];
export const fluScale = [0.6, 0.8, 2];

export const sirModel = (data = tableOf("sir")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: { beta: 0.3, gamma: 0.1, N: 1e5, I0: 100 },
    rinit: ({ N, I0 }) => ({ S: N - I0, I: I0, R: 0, C: 0 }),
    rprocess: euler(
      ({ S, I, R, C, beta, gamma, N, dt }, rng) => {
        const infected = rng.binomial(S, 1 - Math.exp(((-beta * I) / N) * dt));
        const recovered = rng.binomial(I, 1 - Math.exp(-gamma * dt));
        return { S: S - infected, I: I + infected - recovered, R: R + recovered, C: C + infected };
      },
      { deltaT: 0.25 },
    ),
    accumvars: ["C"],
    measure: ({ C }) => ({ incidence: dist.poisson(C + 1e-6) }),
  });

const weeks = Array.from({ length: 111 }, (_, week) => week / 52);

export const seasonalModel = (data = tableOf("seasonal")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: {
      beta: 400,
      gamma: 26,
      mu: 0.02,
      iota: 2,
      sigma: 0.05,
      rho: 0.6,
      k: 20,
      amp: 0.2,
      pop: 1e6,
    },
    covar: covariateTable(
      { season: weeks.map((t) => Math.cos(2 * Math.PI * t)) },
      { times: weeks },
    ),
    rinit: ({ pop }) => {
      const S = Math.round(0.065 * pop);
      const I = Math.round(0.001 * pop);
      return { S, I, R: pop - S - I, C: 0 };
    },
    rprocess: euler(
      ({ S, I, R, C, beta, amp, season, iota, pop, sigma, mu, gamma, dt }, rng) => {
        const force =
          (((beta * (1 + amp * season) * (I + iota)) / pop) * rng.gammaWhiteNoise(sigma, dt)) / dt;
        const born = rng.poisson(mu * pop * dt);
        const [infected, diedS] = rng.eulerMultinomial(S, [force, mu], dt);
        const [recovered, diedI] = rng.eulerMultinomial(I, [gamma, mu], dt);
        const diedR = rng.binomial(R, 1 - Math.exp(-mu * dt));
        return {
          S: S + born - infected - diedS,
          I: I + infected - recovered - diedI,
          R: R + recovered - diedR,
          C: C + recovered,
        };
      },
      { deltaT: 1 / 364 },
    ),
    accumvars: ["C"],
    measure: ({ C, rho, k }) => ({ cases: dist.negBinomial(k, rho * C) }),
  });

const tenths = Array.from({ length: 251 }, (_, i) => i / 10);

/** Lorenz (1996) on a ring of ten, with Gaussian noise and two covariates. */
export const lorenzModel = (data = tableOf("lorenz")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: { force: 3, amp: 0.5, sigma: 1, tau: 2 },
    covar: covariateTable(
      { season: tenths.map((t) => Math.sin(t)), damping: tenths.map((t) => 1 + t / 100) },
      { times: tenths },
    ),
    rinit: ({ force: F }) => ({
      X1: F + 1,
      X2: F,
      X3: F,
      X4: F,
      X5: F,
      X6: F,
      X7: F,
      X8: F,
      X9: F,
      X10: F,
    }),
    rprocess: euler(
      (
        { X1, X2, X3, X4, X5, X6, X7, X8, X9, X10, force, amp, season, damping, sigma, dt },
        rng,
      ) => {
        const F = force * (1 + amp * season);
        const sd = sigma * Math.sqrt(dt);
        return {
          X1: X1 + ((X2 - X9) * X10 - damping * X1 + F) * dt + rng.normal(0, sd),
          X2: X2 + ((X3 - X10) * X1 - damping * X2 + F) * dt + rng.normal(0, sd),
          X3: X3 + ((X4 - X1) * X2 - damping * X3 + F) * dt + rng.normal(0, sd),
          X4: X4 + ((X5 - X2) * X3 - damping * X4 + F) * dt + rng.normal(0, sd),
          X5: X5 + ((X6 - X3) * X4 - damping * X5 + F) * dt + rng.normal(0, sd),
          X6: X6 + ((X7 - X4) * X5 - damping * X6 + F) * dt + rng.normal(0, sd),
          X7: X7 + ((X8 - X5) * X6 - damping * X7 + F) * dt + rng.normal(0, sd),
          X8: X8 + ((X9 - X6) * X7 - damping * X8 + F) * dt + rng.normal(0, sd),
          X9: X9 + ((X10 - X7) * X8 - damping * X9 + F) * dt + rng.normal(0, sd),
          X10: X10 + ((X1 - X8) * X9 - damping * X10 + F) * dt + rng.normal(0, sd),
        };
      },
      { deltaT: 0.025 },
    ),
    measure: ({ X1, X6, tau }) => ({ a: dist.normal(X1, tau), b: dist.normal(X6, tau) }),
  });

/** Models of the size that people publish, and R pomp's log likelihood for each. */
export const structured = makeStructured(library);
export const structuredFilters = JSON.parse(
  readFileSync(new URL("../test/fixtures/reference/structured.json", import.meta.url), "utf8"),
);
