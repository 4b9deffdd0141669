import { quantileSorted } from "../numeric/quantile";
import type { Layer } from "./layers";
import { COLORS } from "./theme";

const PROBABILITIES = [0.025, 0.25, 0.5, 0.75, 0.975];

/**
 * The median of `runs` and their central 50% and 95%, at the positions `at` of `x`. Missing values
 * are left out of each quantile.
 */
export function quantileLayers(
  x: ArrayLike<number>,
  runs: readonly ArrayLike<number>[],
  at: readonly number[] = Array.from(x, (_, i) => i),
): Layer[] {
  const quantiles = PROBABILITIES.map(() => new Float64Array(at.length).fill(NaN));
  const column = new Float64Array(runs.length);
  at.forEach((position, i) => {
    let count = 0;
    for (const run of runs) if (!Number.isNaN(run[position])) column[count++] = run[position];
    if (count === 0) return;
    const sorted = column.subarray(0, count).sort();
    PROBABILITIES.forEach((p, k) => (quantiles[k][i] = quantileSorted(sorted, p)));
  });
  const [lowest, low, median, high, highest] = quantiles;
  const where = at.map((position) => x[position]);
  return [
    { kind: "band", x: where, low: lowest, high: highest, label: "central 95%" },
    { kind: "band", x: where, low, high, label: "central 50%", color: COLORS.innerBand },
    { kind: "line", x: where, y: median, label: "median" },
  ];
}

/** The data, to lay over simulations. */
export function dataLayer(x: ArrayLike<number>, y: ArrayLike<number>): Layer {
  return { kind: "line", x, y, dots: true, width: 1, color: COLORS.data, label: "data" };
}
