import { expect, test } from "vitest";
import { column } from "#lib/numeric/linalg";
import { standing } from "#lib/numeric/quantile";
import {
  fitGaussian,
  gaussianLogDensity,
  syntheticLogLik,
} from "#lib/numeric/synthetic-likelihood";
import { expectClose, fixture } from "../support/close";

const reference = fixture("reference/synthetic-likelihood.json");

/** The reference's likelihood after each row, the data's too, has been through `change`. */
function logLik(change) {
  const datvals = Float64Array.from(change(reference.datvals, -1));
  const labels = ["a", "b", "c", "d", "e"].slice(0, datvals.length);
  return syntheticLogLik(Float64Array.from(reference.simvals.flatMap(change)), datvals, labels);
}

test("quantiles, p-values and the likelihood match R pomp", () => {
  const simvals = Float64Array.from(reference.simvals.flat());
  const standings = reference.datvals.map((datum, j) => standing(datum, column(simvals, 3, j)));
  expectClose(
    standings.map(({ quantile }) => quantile),
    reference.quantiles,
  );
  expectClose(
    standings.map(({ pvalue }) => pvalue),
    reference.pvals,
  );
  expectClose(
    logLik((row) => row),
    reference.logLik,
  );
});

test("probes on very different scales change it only by the Jacobian", () => {
  expectClose(
    logLik(([a, b, c]) => [a * 1e12, b * 1e-15, c + 1e4]),
    reference.logLik + Math.log(1e3),
  );
});

test("the plain variant is the normal density at the sample mean and variance", () => {
  const fit = fitGaussian(Float64Array.of(1, 3, 5), ["a"]);
  expectClose(gaussianLogDensity(fit, Float64Array.of(4)), -Math.log(8 * Math.PI) / 2 - 1 / 8);
});

test("constant, collinear and NaN probes are named", () => {
  expect(() => logLik(([a, b]) => [a, 0.1, b, 7])).toThrow('probes "b", "d" are constant');
  expect(() => logLik(([a, b, c]) => [a, b, c, a / 3 - c])).toThrow('"a", "c", "d" are collinear');
  expect(() => logLik(([a, b], i) => [a, i === 9 ? NaN : b])).toThrow('probe "b" is NaN');
});

test("too few simulations are refused", () => {
  expect(() =>
    syntheticLogLik(Float64Array.of(1, 2, 3, 5), Float64Array.of(0, 0), ["a", "b"]),
  ).toThrow("2 probes needs more than 2 simulations");
});
