import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { datasets, discreteTime, dist, pomp } from "pomp-ts";
import { estimates } from "../../support/models";

const { x0, t0, processVariance, measurementVariance, logLik } = estimates.nileRandomWalk;

export const nileLogLik = logLik;
export const nileSystem = { A: 1, Q: processVariance, C: 1, R: measurementVariance };

export const nileWalk = () =>
  pomp(datasets.nile(), { t0 }).with({
    params: { level_0: x0, q: Math.sqrt(processVariance), r: Math.sqrt(measurementVariance) },
    rprocess: discreteTime(({ level, q }, rng) => ({ level: rng.normal(level, q) })),
    measure: ({ level, r }) => ({ flow: dist.normal(level, r) }),
  });

/** Two states and three observables, with correlated noise of every kind. */
// prettier-ignore
export const system = {
  X0: { u: 1, v: -1 },
  P0: [[1, 0.5], [0.5, 1.25]],
  A: [[0.8, 0.3], [-0.2, 0.7]],
  Q: [[0.25, 0.1], [0.1, 0.2]],
  C: [[1, 0], [1, 1], [0, 2]],
  R: [[0.5, 0.2, 0], [0.2, 0.4, -0.1], [0, -0.1, 0.9]],
};

export const gappy = {
  time: [1, 2, 3, 4, 5, 6],
  a: [0.9, null, null, 0.1, -0.4, null],
  b: [-0.2, 0.3, null, null, -1.1, -0.6],
  c: [-1.5, -2.2, null, -0.3, 0.4, null],
};

/** The same system, written as a model. */
export const gappyModel = () =>
  pomp(gappy, { t0: 0 }).with({
    rinit: (_, rng) => {
      const z = rng.normal(0, 1);
      return { u: 1 + z, v: -1 + 0.5 * z + rng.normal(0, 1) };
    },
    rprocess: discreteTime(({ u, v }, rng) => {
      const z = rng.normal(0, 1);
      return {
        u: 0.8 * u + 0.3 * v + 0.5 * z,
        v: -0.2 * u + 0.7 * v + 0.2 * z + rng.normal(0, 0.4),
      };
    }),
    emeasure: ({ u, v }) => ({ a: u, b: u + v, c: 2 * v }),
    vmeasure: () => ({ a: { a: 0.5, b: 0.2 }, b: { b: 0.4, c: -0.1 }, c: 0.9 }),
  });

/**
 * Every state and observation up to time `end` as one normal vector. `given(n)` conditions it on
 * the first `n` rows of `gappy` by one large solve, and knows nothing of Kalman's recursion.
 */
export function jointNormal(end) {
  const [A, C] = [system.A, system.C].map((rows) => new Matrix(rows));
  const width = 2 + 5 * end;
  const noise = (covariance, at) =>
    new Matrix(covariance.length, width).setSubMatrix(
      new CholeskyDecomposition(covariance).lowerTriangularMatrix,
      0,
      at,
    );
  let [mean, loads] = [Matrix.columnVector(Object.values(system.X0)), noise(system.P0, 0)];
  const variables = [];
  for (let time = 1; time <= end; time++) {
    [mean, loads] = [A.mmul(mean), A.mmul(loads).add(noise(system.Q, 5 * time - 3))];
    const means = [...mean.to1DArray(), ...C.mmul(mean).to1DArray()];
    const rows = [loads, C.mmul(loads).add(noise(system.R, 5 * time - 1))].flatMap((m) =>
      m.to2DArray(),
    );
    ["u", "v", "a", "b", "c"].forEach((name, j) =>
      variables.push({
        name,
        time,
        mean: means[j],
        loads: rows[j],
        value: gappy[name]?.[time - 1],
      }),
    );
  }
  return (rows) => {
    const seen = variables.filter(({ time, value }) => time <= rows && value != null);
    const known = new Matrix(seen.map((it) => it.loads));
    const root = new CholeskyDecomposition(known.mmul(known.transpose()));
    const errors = Matrix.columnVector(seen.map((it) => it.value - it.mean));
    const logRoot = root.lowerTriangularMatrix.diag().reduce((sum, d) => sum + Math.log(d), 0);
    return {
      logLik:
        -errors.dot(root.solve(errors)) / 2 - logRoot - (seen.length * Math.log(2 * Math.PI)) / 2,
      at(name, time) {
        const { mean, loads } = variables.find((it) => it.name === name && it.time === time);
        const own = Matrix.columnVector(loads);
        const shared = known.mmul(own);
        return {
          mean: mean + shared.dot(root.solve(errors)),
          variance: own.dot(own) - shared.dot(root.solve(shared)),
        };
      },
    };
  };
}
