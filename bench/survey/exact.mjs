// Exact answers, found with none of the methods under test. Each function gives the `posterior`
// (a mean and an sd for each parameter), the `logLik` function and its greatest value, `top`.
import { inverse, Matrix } from "ml-matrix";

export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const dot = (a, b) => a.reduce((total, x, i) => total + x * b[i], 0);

/** The log likelihood of independent values, of which the i-th follows `law(params, i)`. */
export const independent = (values, law) => (params) =>
  sum(values.map((value, i) => law(params, i).logDensity(value)));

/**
 * By the midpoint rule on a grid over `box`, a range for each parameter. An end of a range must be
 * a bound of the prior, or so far out that it holds no mass.
 */
export function byQuadrature(prior, logLik, box) {
  const names = Object.keys(box);
  const count = [20_000, 300, 60][names.length - 1];
  const points = Array.from({ length: count ** names.length }, (_, index) => {
    const cells = names.map((_, j) => Math.floor(index / count ** j) % count);
    const values = Object.values(box).map(([a, b], j) => a + ((b - a) * (cells[j] + 0.5)) / count);
    const fit = logLik(Object.fromEntries(names.map((name, j) => [name, values[j]])));
    const height = fit + sum(names.map((name, j) => prior[name].logDensity(values[j])));
    return { cells, values, fit, height };
  });
  const greatest = (field) => points.reduce((most, p) => Math.max(most, p[field]), -Infinity);
  const peak = greatest("height");
  const weights = points.map(({ height }) => Math.exp(height - peak));
  const total = sum(weights);
  const expectation = (f) => dot(points.map(f), weights) / total;
  const posterior = names.map((name, j) => {
    [0, count - 1].forEach((cell, end) => {
      const mass = expectation(({ cells }) => Number(cells[j] === cell));
      if (box[name][end] !== prior[name].support[end] && mass * count > 1e-2)
        throw new Error(`The grid cuts off the posterior of ${name} at ${box[name][end]}`);
    });
    const mean = expectation(({ values }) => values[j]);
    return [name, { mean, sd: Math.sqrt(expectation(({ values }) => (values[j] - mean) ** 2)) }];
  });
  return { posterior: Object.fromEntries(posterior), logLik, top: greatest("fit") };
}

/** For each column, the weights that give its least-squares coefficient from a series. */
export function leastSquaresWeights(columns) {
  const X = new Matrix(columns);
  return inverse(X.mmul(X.transpose())).mmul(X).to2DArray();
}

/**
 * For `y`, the sum of each parameter times its entry of `columns`, plus standard normal errors.
 * Each prior is normal, or else uniform and so wide that its bounds do not matter.
 */
export function byLinearAlgebra(prior, columns, y) {
  const names = Object.keys(columns);
  const X = Object.values(columns);
  const precisions = names.map((name) =>
    prior[name].support[0] === -Infinity ? 1 / prior[name].variance : 0,
  );
  const gram = X.map((a, i) => X.map((b, j) => dot(a, b) + (i === j ? precisions[i] : 0)));
  const covariance = inverse(new Matrix(gram)).to2DArray();
  const pull = names.map((name, j) => dot(X[j], y) + precisions[j] * prior[name].mean);
  const posterior = names.map((name, j) => [
    name,
    { mean: dot(covariance[j], pull), sd: Math.sqrt(covariance[j][j]) },
  ]);
  const fitOf = (values) =>
    -sum(y.map((value, i) => (value - sum(X.map((x, j) => x[i] * values[j]))) ** 2)) / 2;
  return {
    posterior: Object.fromEntries(posterior),
    logLik: (params) => fitOf(names.map((name) => params[name])),
    top: fitOf(leastSquaresWeights(X).map((weights) => dot(weights, y))),
  };
}

/** Puts together the answers for parts of a problem that share neither parameters nor data. */
export const joined = (parts) => ({
  posterior: Object.assign({}, ...parts.map(({ posterior }) => posterior)),
  logLik: (params) => sum(parts.map(({ logLik }) => logLik(params))),
  top: sum(parts.map(({ top }) => top)),
});

/**
 * The Kalman filter of `x = phi * x + normal(0, step)`, which starts as `normal(0, start)` and is
 * seen with errors of sd `noise`. It gives the standardised innovations and the log likelihood.
 */
export function kalman(series, { phi, step, noise, start }) {
  let [mean, variance, logLik] = [0, start ** 2, 0];
  const innovations = series.map((value) => {
    const [predicted, spread] = [phi * mean, phi ** 2 * variance + step ** 2];
    const total = spread + noise ** 2;
    mean = predicted + (spread / total) * (value - predicted);
    variance = (spread * noise ** 2) / total;
    logLik -= (Math.log(2 * Math.PI * total) + (value - predicted) ** 2 / total) / 2;
    return (value - predicted) / Math.sqrt(total);
  });
  return { innovations, logLik };
}
