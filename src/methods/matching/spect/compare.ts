import { PompError } from "../../../base/errors";
import { columnMeans } from "../../../numeric/linalg";

// A spectrum is a row of base-10 logarithms of power: every frequency of one variable, then of the
// next. `simspec` holds a row for each simulation.

/**
 * The sum over variables and frequencies of the data's squared distance from the simulations' mean,
 * in units of their variance (Reuman et al. 2006). `weights` has one entry for each frequency.
 */
export function spectralMismatch(
  datspec: Float64Array,
  simspec: Float64Array,
  weights: readonly number[],
): number {
  const width = datspec.length;
  const means = columnMeans(simspec, width);
  const squares = new Float64Array(width);
  for (let at = 0; at < simspec.length; at += width) {
    for (let j = 0; j < width; j++) squares[j] += (simspec[at + j] - means[j]) ** 2;
  }
  return datspec.reduce((sum, power, j) => {
    const weight = weights[j % weights.length];
    if (weight === 0) return sum;
    if (squares[j] === 0) {
      throw new PompError("every simulation has the same spectrum", {
        hint: "The mismatch is measured in units of their spread, so the model must have noise.",
      });
    }
    return sum + (weight * (power - means[j]) ** 2 * (simspec.length / width)) / squares[j];
  }, 0);
}

/**
 * A p-value for each of `count` variables, then one for all together: the share of spectra, the
 * data's among them, that lie at least as far from their common mean as the data's. Treating the
 * data as one more simulation makes the test exact.
 */
export function spectralPvalues(
  datspec: Float64Array,
  simspec: Float64Array,
  count: number,
): number[] {
  const width = datspec.length;
  const nsim = simspec.length / width;
  const centre = columnMeans(simspec, width).map((m, j) => m + (datspec[j] - m) / (nsim + 1));
  const distances = (row: Float64Array): number[] => {
    const sums = new Array<number>(count + 1).fill(0);
    for (let j = 0; j < width; j++) {
      const square = (row[j] - centre[j]) ** 2;
      sums[Math.floor((j * count) / width)] += square;
      sums[count] += square;
    }
    return sums;
  };
  const observed = distances(datspec);
  const asFar = observed.map(() => 1);
  for (let at = 0; at < simspec.length; at += width) {
    distances(simspec.subarray(at, at + width)).forEach((distance, v) => {
      if (distance >= observed[v]) asFar[v]++;
    });
  }
  return asFar.map((spectra) => spectra / (nsim + 1));
}
