// Components that use truncation, cdf and quantile, for comparing the ways in which they can run.
import { dist, euler, pomp } from "pomp-ts";

const outer = dist.truncated(dist.gamma(2, 1), { upper: 1.5 });

export const step = ({ X, sd }, rng) => ({
  X: dist.truncated(dist.normal(0.8 * X, sd), { lower: 0, upper: 3 }).sample(rng),
  U: dist.studentT(3).cdf(X) + dist.poisson(1 + X).quantile(0.7) + rng.logUniform(1, 2 + X),
});

export const measure = ({ X, U, sd }) => ({
  count: dist.truncated(dist.negBinomial(4, X + 0.1), { lower: 1 }),
  size: X > 1 ? outer : dist.truncated(dist.truncated(dist.logNormal(X, sd), { upper: U }), {}),
  rate: dist.logUniform(0.1, 5 + X),
});

export const model = pomp(
  { time: [1, 2, 3], count: [1, NaN, 4], size: [0.4, 1.2, 1.7], rate: [1, 5.5, 2] },
  { t0: 0 },
).with({ params: { X_0: 1, U_0: 0, sd: 0.7 }, rprocess: euler(step, { deltaT: 0.5 }), measure });

/** Each is a `measure` that is refused, and what the error must say. */
export const REFUSED = [
  [
    ({ X }) => ({ count: dist.truncated(dist.poisson(0 * X), { lower: 1 }) }),
    /poisson\(0\) has no probability from 1/,
  ],
  [
    ({ X }) => ({ count: dist.truncated(dist.poisson(-1 - X), { lower: 1 }) }),
    /poisson's mean must be/,
  ],
  [
    ({ X }) => ({ size: dist.truncated(dist.normal(), { lower: X + 1, upper: X }) }),
    /upper must be at least its lower/,
  ],
  [
    ({ X }) => ({ size: dist.truncated(dist.normal(), { lower: X * NaN }) }),
    /lower must be a number, not NaN/,
  ],
  [({ X }) => ({ size: dist.truncated(dist.normal(), { lowr: X }) }), /Did you mean "lower"/],
  [
    ({ X }) => ({ size: dist.truncated(X, { lower: 0 }) }),
    /what is truncated must be a distribution/,
  ],
  [
    ({ X }) => ({ size: dist.normal(dist.normal().quantile(X + 2)) }),
    /quantile must be a probability/,
  ],
  [({ X }) => ({ size: dist.normal(dist.normal(0, -1 - X).cdf(1)) }), /normal's sd must be/],
  [({ X }) => ({ size: dist.logUniform(-X, 1) }), /logUniform's min must be/],
];
