// Components that use distributions of arrays, for comparing the ways in which they can run.
import { dist, onestep, pomp } from "pomp-ts";
import { expectClose } from "../support/close";

// prettier-ignore
const outer = dist.mvNormal([0, 1], [[2, 0.5], [0.5, 1]]);

export const step = ({ X, alpha }, rng) => {
  const shares = rng.dirichlet([alpha, 1 + X * X, 0.02]);
  const [A, B] = (X > 0 ? dist.multinomial(9, shares) : dist.multinomial(9, [1, 0, 2])).sample(rng);
  const tie = [
    [1, shares[0]],
    [shares[0], 1],
  ];
  const [U, V] = rng.mvNormal([X / 2, outer.sample(rng)[1]], tie);
  const exits = dist.eulerMultinomial(A, [alpha, 1], 0.5).covariance[0][1];
  const law = dist.dirichlet([alpha, 1 + A]);
  return { X: U, A, B, M: V + exits + law.mean[0] + law.variance[1] + law.covariance[1][0] };
};

export const dmeasure = ({ X, A, B, alpha, a, b, c, p, q }) =>
  dist.multinomial(6, [1 + A, 1 + B, alpha]).logDensity([a, b, c]) +
  dist.dirichlet([alpha, 1 + A]).logDensity([p, q]) +
  dist
    .mvNormal(
      [X, 0],
      [
        [1 + B, 0.5],
        [0.5, 1],
      ],
    )
    .logDensity([p, b]) +
  outer.logDensity([a, X]);

export const model = pomp(
  {
    time: [1, 2, 3],
    a: [1, NaN, NaN],
    b: [2, 4, NaN],
    c: [3, NaN, NaN],
    p: [0.3, NaN, NaN],
    q: [0.7, 0.2, NaN],
  },
  { t0: 0 },
).with({
  params: { X_0: 1, A_0: 0, B_0: 0, M_0: 0, alpha: 0.7 },
  rprocess: onestep(step),
  dmeasure,
});

/** Each is a `dmeasure` that is refused, and what the error must say. */
// prettier-ignore
export const REFUSED = [
  [({ A }) => dist.multinomial(A + 0.5, [1]).mean[0], /size must be a whole number/],
  [({ A }) => dist.multinomial(2, [1, -1 - 0 * A]).mean[0], /probs\[1\] .* not -1/],
  [({ A }) => dist.multinomial(2, A).mean[0], /probs must be an array/],
  [({ A }) => dist.multinomial(2, [1, 1]).logDensity([0 * A + 0.5, 1.5]), /whole numbers, not of 1.5/],
  [({ A }) => dist.multinomial(2, [1, 1]).logDensity([A]), /x must have length 2, not 1/],
  [({ A }) => (dist.dirichlet([1, 0 * A]), 0), /alpha\[1\] .* not 0/],
  [({ A }) => dist.dirichlet([1, A > -1 ? undefined : 1]).mean[0], /alpha\[1\] must be a number/],
  [({ A }, rng) => rng.dirichlet([1, A + 1])[0], /draws random numbers/],
  [({ A }) => dist.mvNormal([0, 0], [[1, 0], [A + 1, 1]]).mean[0], /not symmetric/],
  [({ A }) => dist.mvNormal([0, 0], [[1, A + 2], [A + 2, 1]]).mean[0], /not positive semidefinite/],
  [({ A }) => dist.dirichlet([1, A + 1]).cdf(1), /no cdf or quantile/],
];

/** The second row is missing in part, and the third altogether. */
const observed = (y) =>
  pomp(
    [y, [y[0], NaN, NaN], [NaN, NaN, NaN]].flatMap((row, k) =>
      row.map((y, kind) => ({ time: k + 1, kind, y })),
    ),
    { by: "kind", t0: 0 },
  ).with({ params: { w: [1, 2, 3] }, rinit: () => ({ N: 8 }) });

/** Each is a model with a joint `measure`, that distribution, and that of its first element. */
export const MEASURED = [
  [({ N, w }) => ({ y: dist.multinomial(N, w) }), [2, 1, 5], dist.binomial(8, 1 / 6)],
  [
    ({ N, w }) => ({ y: dist.eulerMultinomial(N, w, 0.1) }),
    [2, 1, 1],
    dist.binomial(8, (1 - Math.exp(-0.6)) / 6),
  ],
  [({ N, w }) => ({ y: dist.dirichlet(w.map((x) => N * x)) }), [0.2, 0.3, 0.5], dist.beta(8, 40)],
  [
    ({ N, w }) => ({
      y: dist.mvNormal(
        w,
        w.map((a) => w.map((b) => N * Math.min(a, b))),
      ),
    }),
    [2, 1, 5],
    dist.normal(1, Math.sqrt(8)),
  ],
].map(([measure, y, first]) => ({
  model: observed(y).with({ measure }),
  law: measure({ N: 8, w: [1, 2, 3] }).y,
  y,
  first,
}));

export function expectMeasured({ model, law, y, first }) {
  const x = { N: 8 };
  expectClose(model.dmeasure({ x }), [law.logDensity(y), first.logDensity(y[0]), 0], 1e-10);
  const [covariance] = [model.vmeasure({ x, times: 1 })].flat();
  expectClose(Object.values(covariance).flatMap(Object.values), law.covariance.flat(), 1e-10);
}
