import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { fourierPower, laggedProducts } from "#lib/numeric/fourier";
import { LeastSquares } from "#lib/numeric/least-squares";
import { cholesky, covariance, dot } from "#lib/numeric/linalg";
import { quantile, quantiles, quantileSorted, standing } from "#lib/numeric/quantile";
import { sorter } from "#lib/numeric/sort";
import { createRng } from "pomp-ts";
import { expectClose, fixture } from "../support/close";

const rng = createRng(1);
const noise = (n) => Float64Array.from({ length: n }, () => rng.normal(0, 1));

describe("quantiles", () => {
  const { probs, cases } = fixture("summaries/expected.json").quantiles;

  test.each([1, 2, 3, 4, 5, 6, 7, 8, 9])("type %i matches R", (type) => {
    for (const { x, byType } of cases) {
      expectClose(quantiles(x, probs, type), byType[type - 1], 1e-12, 1e-14);
    }
  });

  test("are NaN for no values or a NaN, and keep an infinity", () => {
    expect(quantile([], 0.5)).toBeNaN();
    expect(quantile([1, NaN, 2], 0)).toBeNaN();
    expect(quantiles([1, 2, Infinity], [0.5, 0.9])).toEqual([2, Infinity]);
  });

  test("a tie counts neither below nor above a datum", () => {
    expect(standing(2, [1, 2, 2, 3, 3, 3, 4, 5, 6])).toEqual({ quantile: 1 / 9, pvalue: 0.4 });
    expect(standing(2, [1, 3]).pvalue).toBe(1);
    expect(standing(2, [1, NaN]).pvalue).toBeNaN();
  });
});

test("the small sort agrees with the built-in one", () => {
  const value = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.double({ min: -9, max: 9, noNaN: true }),
  );
  const arrays = fc.oneof(fc.array(value, { maxLength: 300, size: "max" }), fc.array(fc.double()));
  const property = fc.property(arrays, (list) => {
    const values = Float64Array.from(list, (x) => x + 0);
    const out = new Float64Array(values.length);
    sorter(values.length)(values, out);
    expect(out).toEqual(values.includes(NaN) ? values.fill(NaN) : values.sort());
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe("linear algebra", () => {
  test("cholesky factors a known matrix, and gives null when there is no factor", () => {
    const lower = cholesky([4, 12, -16, 12, 37, -43, -16, -43, 98], 3);
    expect([...lower]).toEqual([2, 0, 0, 6, 1, 0, -8, 5, 3]);
    for (const bad of [
      [1, 2, 2, 1],
      [1, 1, 1, 1],
      [1, 0, 0, NaN],
      [Infinity, 0, 0, 1],
    ]) {
      expect(cholesky(bad, 2)).toBeNull();
    }
  });

  test("covariance is unharmed by a large offset, and ignores rows of weight 0", () => {
    const rows = Float64Array.of(1, 2, 2, 4, 3, 9).map((x) => x + 1e9);
    expectClose(covariance(rows, 2), [1, 3.5, 3.5, 13]);
    expectClose(covariance(rows, 2, Float64Array.of(5, 5, 0)), [0.5, 1, 1, 2]);
  });

  function fitOf(columns) {
    const fit = new LeastSquares(columns[0].length, columns.length);
    columns.forEach((column, j) => fit.columns[j].set(column));
    fit.factor();
    return (y) => {
      const solved = new Float64Array(columns.length);
      fit.solve(y.slice(), solved, 0);
      return [solved, fit.projection().map((row) => dot(row, y))];
    };
  }

  test("least squares agrees with Householder's on ill-conditioned powers", () => {
    const x = noise(40).map((value) => 3 + value / 2);
    const columns = [1, 2, 3, 4, 5, 6].map((power) => x.map((value) => value ** power));
    const y = x.map((value) => Math.sin(value));
    const design = new Matrix(columns.map((column) => [...column])).transpose();
    const expected = solve(design, Matrix.columnVector([...y])).to1DArray();
    for (const coefficients of fitOf(columns)(y)) expectClose(coefficients, expected, 1e-7);
  });

  test("an aliased column gets 0", () => {
    const [a, b] = [noise(20), noise(20)];
    const y = a.map((value, i) => 2 * value - b[i]);
    for (const coefficients of fitOf([a, a.map((value) => value / 3), b])(y)) {
      expectClose(coefficients, [2, 0, -1]);
    }
  });
});

describe("Fourier transforms", () => {
  test.each([1, 2, 3, 16, 45, 97])("the power of %i values matches the definition", (n) => {
    const x = noise(n);
    const sum = (k, wave) => x.reduce((s, v, t) => s + v * wave((2 * Math.PI * k * t) / n), 0);
    const power = new Float64Array(n);
    const transform = fourierPower(n);
    transform(noise(n), power);
    transform(x, power);
    expectClose(
      power,
      x.map((_, k) => sum(k, Math.cos) ** 2 + sum(k, Math.sin) ** 2),
    );
  });

  test.each([1, 2, 5, 32, 77])("lagged products of %i values match direct sums", (n) => {
    const [a, b] = [noise(n), noise(n)];
    const direct = a.map((_, lag) => dot(a, a, lag) + dot(b, b, lag));
    for (const lags of [1, 3, 8, 30, Infinity]) {
      expectClose(laggedProducts([a, b], lags), direct.slice(0, lags));
    }
  });
});

test("the quantiles of a long array, which are selected, are those of the sorted array", () => {
  const values = Float64Array.from({ length: 200_003 }, (_, i) =>
    Math.round(5e4 * Math.sin(i * i)),
  );
  const [sorted, probs] = [values.toSorted(), [0.975, 0, 1e-5, 0.5, 0.50001, 1]];
  for (const type of [1, 2, 3, 4, 5, 6, 7, 8, 9]) {
    expect(quantiles(values, probs, type).map((q) => q + 0)).toEqual(
      probs.map((p) => quantileSorted(sorted, p, type) + 0),
    );
  }
});
