// Counts with no latent process, so that the probes are discrete. All but the last two are made up.
import { dist, probeMean } from "pomp-ts";
import { tableOf } from "../models.mjs";
import { lettered, observed, oneRow, weightedSum } from "./data.mjs";
import { byQuadrature, independent, joined } from "./exact.mjs";

/** Poisson counts whose mean is `exposure` times the parameter. */
function oneRate({ y, exposure, law, start, range }) {
  const prior = { rate: law };
  const logLik = independent(y, ({ rate }) => dist.poisson(exposure * rate));
  return {
    model: observed({ y }).with({
      params: { rate: start },
      measure: ({ rate }) => ({ y: dist.poisson(exposure * rate) }),
      prior,
      partrans: { log: ["rate"] },
    }),
    probes: [probeMean("y")],
    rwSd: { rate: 0.1 },
    exact: byQuadrature(prior, logLik, { rate: range }),
  };
}

/** A mutation rate near 1e-7, under a prior 2,000 times as wide as the posterior. */
export const tinyRate = () =>
  oneRate({
    y: [7, 12, 9, 6, 11],
    exposure: 8e7,
    law: dist.uniform(0, 1e-4),
    start: 1e-6,
    range: [0, 4e-7],
  });

/** A population near 1e7, under a prior with a heavy tail. */
export const hugePopulation = () =>
  oneRate({
    y: [131, 118, 142, 127],
    exposure: 1e-5,
    law: dist.logNormal(Math.log(1e6), 2),
    start: 1e6,
    range: [8e6, 2e7],
  });

/** Over half of the prior gives nothing but zeros, and much of the rest gives thousands. */
export function logRate() {
  const y = [14, 9, 17];
  const prior = { k: dist.normal(-4, 5) };
  const logLik = independent(y, ({ k }) => dist.poisson(Math.exp(k)));
  return {
    model: observed({ y }).with({
      params: { k: 0 },
      measure: ({ k }) => ({ y: dist.poisson(Math.exp(k)) }),
      prior,
    }),
    probes: [probeMean("y")],
    rwSd: { k: 0.1 },
    exact: byQuadrature(prior, logLik, { k: [1, 4] }),
  };
}

function proportion(y, size, law) {
  const prior = { p: law };
  const logLik = independent(y, ({ p }) => dist.binomial(size, p));
  return {
    model: observed({ y }).with({
      params: { p: 0.5 },
      measure: ({ p }) => ({ y: dist.binomial(size, p) }),
      prior,
      partrans: { logit: ["p"] },
    }),
    probes: [probeMean("y")],
    rwSd: { p: 0.1 },
    exact: byQuadrature(prior, logLik, { p: [0, 1] }),
  };
}

/** No success in 60 trials: the probe is as low as it can be. */
export const noSuccesses = () => proportion([0, 0, 0, 0], 15, dist.uniform(0, 1));

/** 395 successes in 400 trials, under a prior that is infinite at both ends. */
export const nearlyAll = () => proportion([79, 80, 78, 79, 79], 80, dist.beta(0.5, 0.5));

/** Six rates, whose counts run from 4 to 310. */
export function sixRates() {
  const counts = [4, 11, 26, 58, 140, 310];
  const { data, probes } = oneRow(counts);
  const each = (value) =>
    lettered(
      "r",
      counts.map(() => value),
    );
  const prior = each(dist.exponential(0.01));
  const parts = Object.keys(prior).map((name, j) =>
    byQuadrature(prior, (p) => dist.poisson(p[name]).logDensity(counts[j]), { [name]: [0, 500] }),
  );
  return {
    model: data.with({
      params: each(50),
      measure: ({ r0, r1, r2, r3, r4, r5 }) => ({
        y0: dist.poisson(r0),
        y1: dist.poisson(r1),
        y2: dist.poisson(r2),
        y3: dist.poisson(r3),
        y4: dist.poisson(r4),
        y5: dist.poisson(r5),
      }),
      prior,
      partrans: { log: Object.keys(prior) },
    }),
    probes,
    rwSd: each(0.1),
    exact: joined(parts),
  };
}

/** Deaths among 20 budworms at six doses (Collett 1991). Most of the prior gives all or none. */
export function doseResponse() {
  const [y, x] = [
    [1, 4, 9, 13, 18, 20],
    [0, 1, 2, 3, 4, 5],
  ];
  const prior = { a: dist.normal(0, 10), b: dist.normal(0, 10) };
  const logLik = independent(y, ({ a, b }, i) =>
    dist.binomial(20, 1 / (1 + Math.exp(-a - b * x[i]))),
  );
  return {
    model: observed({ y }, { x }).with({
      params: { a: 0, b: 0 },
      measure: ({ a, b, x }) => ({ y: dist.binomial(20, 1 / (1 + Math.exp(-a - b * x))) }),
      prior,
    }),
    probes: [probeMean("y"), weightedSum(x.map((dose) => dose - 2.5))],
    rwSd: { a: 0.1, b: 0.1 },
    exact: byQuadrature(prior, logLik, { a: [-7, 0.5], b: [0, 3] }),
  };
}

/** Exponential growth, fitted to the first 15 days of the school outbreak. */
export function growth() {
  const y = tableOf("school-flu")
    .slice(0, 15)
    .map(({ cases }) => cases);
  const prior = { first: dist.logNormal(0, 2), r: dist.uniform(-1, 1) };
  const logLik = independent(y, ({ first, r }, i) => dist.poisson(first * Math.exp(r * (i + 1))));
  return {
    model: observed({ y }).with({
      params: { first: 1, r: 0 },
      measure: ({ first, r, t }) => ({ y: dist.poisson(first * Math.exp(r * t)) }),
      prior,
      partrans: { log: ["first"] },
    }),
    probes: [probeMean("y"), weightedSum(y.map((_, i) => i - 7))],
    rwSd: { first: 0.1, r: 0.01 },
    exact: byQuadrature(prior, logLik, { first: [0, 4], r: [0, 0.6] }),
  };
}
