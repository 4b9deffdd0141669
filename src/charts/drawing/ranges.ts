import { evenIndices, pick } from "./thin";

export type Range = readonly [low: number, high: number];

/** The least and greatest finite values; `[Infinity, -Infinity]` if there are none. */
export function extent(columns: readonly ArrayLike<number>[]): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const values of columns) {
    for (let i = 0; i < values.length; i++) {
      const x = values[i];
      if (x < low && x > -Infinity) low = x;
      if (x > high && x < Infinity) high = x;
    }
  }
  return [low, high];
}

/** Nearer to the ends of the floating-point numbers, placing ticks overflows. */
const LARGEST = 1e300;

/** A range that an axis can show: never empty, with `margin` of its width added at each end. */
export function padded([low, high]: Range, margin: number): Range {
  if (low > high) return [0, 1];
  const size = Math.max(-low, high);
  if (size < 1 / LARGEST) return [-1, 1];
  const flat = high - low <= size * 1e-13;
  const room = flat
    ? Number.isInteger(low) && size < 1e6
      ? 1
      : size / 10
    : high * margin - low * margin;
  const clamp = (x: number): number => Math.max(-LARGEST, Math.min(x, LARGEST));
  return [Math.min(clamp(low - room), LARGEST / 2), Math.max(clamp(high + room), -LARGEST / 2)];
}

/** Whether any value passes `test`. */
export function anyValue(
  columns: readonly ArrayLike<number>[],
  test: (x: number) => boolean,
): boolean {
  return columns.some((values) => {
    for (let i = 0; i < values.length; i++) if (test(values[i])) return true;
    return false;
  });
}

export function allIntegers(columns: readonly ArrayLike<number>[]): boolean {
  return !anyValue(columns, (x) => Number.isFinite(x) && !Number.isInteger(x));
}

/** Where the bulk of a sample lies. The figures set scales and bins, and are never reported. */
export interface Bulk {
  /** The whole range, less any tail so long that it would squash the rest. */
  readonly range: Range;
  readonly quartileSpread: number;
}

export function bulkOf(values: ArrayLike<number>, weights?: ArrayLike<number>): Bulk {
  const weight = (i: number): number => weights?.[i] ?? 1;
  const order = evenIndices(values.length, weights ? 50_000 : 5000)
    .filter((i) => Number.isFinite(values[i]) && weight(i) > 0)
    .sort((i, j) => values[i] - values[j]);
  const whole = extent([weights ? pick(values, order) : values]);
  if (order.length === 0) return { range: whole, quartileSpread: 0 };
  const total = order.reduce((sum, i) => sum + weight(i), 0);
  const at = (share: number): number => {
    let sum = 0;
    return values[order.find((i) => (sum += weight(i)) >= share * total) ?? order[0]];
  };
  const [low, high] = [at(0.05), at(0.95)];
  const reach = high > low ? 2 * (high - low) : Infinity;
  // A cut tail ends at the furthest value that is kept, not in empty space.
  const kept = order.filter((i) => values[i] >= low - reach && values[i] <= high + reach);
  return {
    range: [
      whole[0] >= low - reach ? whole[0] : values[kept[0]],
      whole[1] <= high + reach ? whole[1] : values[kept[kept.length - 1]],
    ],
    quartileSpread: at(0.75) - at(0.25),
  };
}
