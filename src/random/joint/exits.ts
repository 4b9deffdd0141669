import type { Distribution } from "../distribution";

type Counts = Distribution<number[]>;

/**
 * The density of an `eulerMultinomial` whose counts may be missing in part, where its own is NaN.
 * Those who stay are one more missing class of a multinomial. The compiler lowers this function.
 */
export const exitsDensity = (
  multinomial: (size: number, probs: number[]) => Counts,
  exits: Counts,
  counts: number[],
  size: number,
  dt: number,
  ...rates: number[]
): number => {
  if (!counts.some((count) => Number.isNaN(count))) return exits.logDensity(counts);
  const staying = size * Math.exp(-dt * rates.reduce((sum, rate) => sum + rate, 0));
  return multinomial(size, [...exits.mean, staying]).logDensity([...counts, NaN]);
};
