// Continuous measurements with no latent process. The data are made up.
import { dist, probeMean, probeSd } from "pomp-ts";
import { lettered, observed, oneRow, weightedSum } from "./data.mjs";
import { byLinearAlgebra, byQuadrature, independent, leastSquaresWeights } from "./exact.mjs";

/** Ten standard normal errors. */
const ERRORS = [0.42, -1.31, 0.87, 0.05, -0.58, 1.74, -0.22, -0.96, 0.63, -0.14];
const ONES = ERRORS.map(() => 1);

function oneMean(centre, law, start) {
  const y = ERRORS.map((error) => centre + error);
  const prior = { mu: law };
  return {
    model: observed({ y }).with({
      params: { mu: start },
      measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
      prior,
    }),
    probes: [probeMean("y")],
    rwSd: { mu: 0.1 },
    exact: byLinearAlgebra(prior, { mu: ONES }, y),
  };
}

/** A prior 3 times as wide as the posterior. */
export const tightPrior = () => oneMean(0.6, dist.normal(0, 0.9), 0);

/** A prior 10,000 times as wide. */
export const vaguePrior = () => oneMean(37, dist.uniform(-5500, 5500), 30);

/** The data lie three of the prior's sds from its centre. */
export const conflict = () => oneMean(3.2, dist.normal(0, 1), 0);

/** The posterior is piled against a bound. */
export function atBound() {
  const y = ERRORS.map((error) => error - 0.15);
  const prior = { mu: dist.uniform(0, 50) };
  const logLik = independent(y, ({ mu }) => dist.normal(mu, 1));
  return {
    model: observed({ y }).with({
      params: { mu: 2 },
      measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
      prior,
      partrans: { log: ["mu"] },
    }),
    probes: [probeMean("y")],
    rwSd: { mu: 0.1 },
    exact: byQuadrature(prior, logLik, { mu: [0, 2] }),
  };
}

/** The first guess of a rate is 500 times too high. */
export function farStart() {
  const y = [112, 31, 260, 74, 9, 188, 45, 530, 97, 141, 22, 305];
  const prior = { rate: dist.exponential(0.5) };
  const logLik = independent(y, ({ rate }) => dist.exponential(rate));
  return {
    model: observed({ y }).with({
      params: { rate: 3.3 },
      measure: ({ rate }) => ({ y: dist.exponential(rate) }),
      prior,
      partrans: { log: ["rate"] },
    }),
    probes: [probeMean("y")],
    rwSd: { rate: 0.1 },
    exact: byQuadrature(prior, logLik, { rate: [0, 0.03] }),
  };
}

/** The spread of one probe depends on the second parameter. */
export function meanAndSd() {
  const y = [...ERRORS, ...ERRORS.map((error) => 0.3 - 0.8 * error)].map((z) => 170 + 8 * z);
  const prior = { mu: dist.normal(100, 100), sigma: dist.uniform(0, 100) };
  const logLik = independent(y, ({ mu, sigma }) => dist.normal(mu, sigma));
  return {
    model: observed({ y }).with({
      params: { mu: 150, sigma: 20 },
      measure: ({ mu, sigma }) => ({ y: dist.normal(mu, sigma) }),
      prior,
      partrans: { log: ["sigma"] },
    }),
    probes: [probeMean("y"), probeSd("y")],
    rwSd: { mu: 0.5, sigma: 0.1 },
    exact: byQuadrature(prior, logLik, { mu: [160, 183], sigma: [2, 20] }),
  };
}

/** A skewed, curved posterior, and probes that are strongly correlated. */
export function gammaShape() {
  const y = [4.1, 7.9, 2.6, 5.5, 11.8, 3.4, 6.2, 9.1, 1.7, 4.8, 6.9, 14.2, 3.9, 5.1, 8.3];
  const prior = { shape: dist.logNormal(0, 1.5), scale: dist.logNormal(0, 1.5) };
  const logLik = independent(y, ({ shape, scale }) => dist.gamma(shape, scale));
  return {
    model: observed({ y }).with({
      params: { shape: 1, scale: 1 },
      measure: ({ shape, scale }) => ({ y: dist.gamma(shape, scale) }),
      prior,
      partrans: { log: ["shape", "scale"] },
    }),
    probes: [probeMean("y"), probeMean("y", { transform: Math.log })],
    rwSd: { shape: 0.1, scale: 0.1 },
    exact: byQuadrature(prior, logLik, { shape: [0, 14], scale: [0, 20] }),
  };
}

/** One parameter is near 1e-7, and the other near 1e7. */
export function mixedScales() {
  const [small, large] = [ERRORS.map((z) => 3e-7 + 1e-7 * z), ERRORS.map((z) => 2e7 - 4e6 * z)];
  const prior = { a: dist.normal(0, 2e-6), b: dist.uniform(0, 2e8) };
  const zeros = ONES.map(() => 0);
  const columns = {
    a: [...ONES.map(() => 1 / 1e-7), ...zeros],
    b: [...zeros, ...ONES.map(() => 1 / 4e6)],
  };
  const standardised = [...small.map((y) => y / 1e-7), ...large.map((y) => y / 4e6)];
  return {
    model: observed({ small, large }).with({
      params: { a: 0, b: 5e7 },
      measure: ({ a, b }) => ({ small: dist.normal(a, 1e-7), large: dist.normal(b, 4e6) }),
      prior,
      partrans: { log: ["b"] },
    }),
    probes: [probeMean("small"), probeMean("large")],
    rwSd: { a: 1e-8, b: 0.1 },
    exact: byLinearAlgebra(prior, columns, standardised),
  };
}

/** A line whose covariate is not centred, so that its two parameters have a correlation of -0.995. */
export function line() {
  const x = ERRORS.map((_, i) => 25 + i);
  const y = x.map((value, i) => 4 + 0.7 * value + ERRORS[i]);
  const prior = { a: dist.normal(0, 50), b: dist.normal(0, 5) };
  return {
    model: observed({ y }, { x }).with({
      params: { a: 0, b: 1 },
      measure: ({ a, b, x }) => ({ y: dist.normal(a + b * x, 1) }),
      prior,
    }),
    probes: [probeMean("y"), weightedSum(leastSquaresWeights([ONES, x])[1])],
    rwSd: { a: 0.3, b: 0.01 },
    exact: byLinearAlgebra(prior, { a: ONES, b: x }, y),
  };
}

/** Only a product is measured, so the posterior is a thin, curved ridge. */
export function ridge() {
  const y = ERRORS.map((error) => 6 + error);
  const prior = { a: dist.uniform(0.5, 6), b: dist.gamma(4, 0.5) };
  const logLik = independent(y, ({ a, b }) => dist.normal(a * b, 1));
  return {
    model: observed({ y }).with({
      params: { a: 1, b: 1 },
      measure: ({ a, b }) => ({ y: dist.normal(a * b, 1) }),
      prior,
      partrans: { log: ["a", "b"] },
    }),
    probes: [probeMean("y")],
    rwSd: { a: 0.1, b: 0.1 },
    exact: byQuadrature(prior, logLik, { a: [0.5, 6], b: [0, 12] }),
  };
}

/** A square is measured. The mode at the negative root holds a quarter of the mass. */
export function twoRoots() {
  const y = ERRORS.map((error) => 9 + error);
  const prior = { a: dist.normal(3, 4) };
  const logLik = independent(y, ({ a }) => dist.normal(a * a, 1));
  return {
    model: observed({ y }).with({
      params: { a: 1 },
      measure: ({ a }) => ({ y: dist.normal(a * a, 1) }),
      prior,
    }),
    probes: [probeMean("y")],
    rwSd: { a: 0.1 },
    exact: byQuadrature(prior, logLik, { a: [-4, 4] }),
  };
}

/** A sum and a product are measured, so the two parameters may swap places. */
export function swapped() {
  const [total, product] = [ERRORS.map((z) => 7 + 0.5 * z), ERRORS.map((z) => 10 - z)];
  const prior = { a: dist.uniform(0, 10), b: dist.uniform(0, 10) };
  const ofTotal = independent(total, ({ a, b }) => dist.normal(a + b, 0.5));
  const ofProduct = independent(product, ({ a, b }) => dist.normal(a * b, 1));
  return {
    model: observed({ total, product }).with({
      params: { a: 1, b: 3 },
      measure: ({ a, b }) => ({ total: dist.normal(a + b, 0.5), product: dist.normal(a * b, 1) }),
      prior,
      partrans: { log: ["a", "b"] },
    }),
    probes: [probeMean("total"), probeMean("product")],
    rwSd: { a: 0.1, b: 0.1 },
    exact: byQuadrature(prior, (p) => ofTotal(p) + ofProduct(p), { a: [1, 7], b: [1, 7] }),
  };
}

/** One row of normal values with the given `sds`, around `design` times the parameters. */
function linearRow({ values, sds, design, law, measure }) {
  const { data, probes } = oneRow(values);
  const each = (f) => lettered("m", sds.map(f));
  const prior = each(() => law);
  const columns = each((_, j) => sds.map((sd, i) => design(i, j) / sd));
  const standardised = values.map((value, i) => value / sds[i]);
  return {
    model: data.with({ params: each(() => 0), measure, prior }),
    probes,
    rwSd: each((sd) => sd / 2),
    exact: byLinearAlgebra(prior, columns, standardised),
  };
}

/** Four increments, of which the running totals are measured. */
export const runningTotals = () =>
  linearRow({
    values: [3.1, 1.2, 8.4, 12.9],
    sds: [1, 1, 1, 1],
    design: (i, j) => Number(j <= i),
    law: dist.uniform(-40, 40),
    measure: ({ m0, m1, m2, m3 }) => ({
      y0: dist.normal(m0, 1),
      y1: dist.normal(m0 + m1, 1),
      y2: dist.normal(m0 + m1 + m2, 1),
      y3: dist.normal(m0 + m1 + m2 + m3, 1),
    }),
  });

/** One prior for five means, which is from 10 to 1,000 times as wide as their posteriors. */
export const fiveMeans = () =>
  linearRow({
    values: [1.3, -4.2, 7.7, 25, -61],
    sds: [0.1, 0.3, 1, 3, 10],
    design: (i, j) => Number(i === j),
    law: dist.normal(0, 100),
    measure: ({ m0, m1, m2, m3, m4 }) => ({
      y0: dist.normal(m0, 0.1),
      y1: dist.normal(m1, 0.3),
      y2: dist.normal(m2, 1),
      y3: dist.normal(m3, 3),
      y4: dist.normal(m4, 10),
    }),
  });

/** Ten parameters, under a prior 10 times as wide as the posterior. */
export const tenMeans = () =>
  linearRow({
    values: ERRORS.map((error) => 14 * error),
    sds: ONES.map(() => 2),
    design: (i, j) => Number(i === j),
    law: dist.normal(0, 20),
    measure: ({ m0, m1, m2, m3, m4, m5, m6, m7, m8, m9 }) => ({
      y0: dist.normal(m0, 2),
      y1: dist.normal(m1, 2),
      y2: dist.normal(m2, 2),
      y3: dist.normal(m3, 2),
      y4: dist.normal(m4, 2),
      y5: dist.normal(m5, 2),
      y6: dist.normal(m6, 2),
      y7: dist.normal(m7, 2),
      y8: dist.normal(m8, 2),
      y9: dist.normal(m9, 2),
    }),
  });
