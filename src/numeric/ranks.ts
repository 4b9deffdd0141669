import { quantileSorted } from "./quantile";

// After a rejected proposal a chain repeats its draw, so only the first of each run is sorted.

export interface Ranking {
  /** The distinct values in increasing order. */
  readonly values: Float64Array;
  /** For each draw, its position in `values`. */
  readonly places: Int32Array;
}

/** Moves the first of each run of equal values to the front, and gives that part. */
function squeeze(values: Float64Array): Float64Array {
  let kept = Math.min(1, values.length);
  for (let i = 1; i < values.length; i++) {
    if (values[i] !== values[kept - 1]) values[kept++] = values[i];
  }
  return values.subarray(0, kept);
}

/** Ranks draws, none of which is NaN. */
export function rankDraws(draws: Float64Array): Ranking {
  const values = squeeze(squeeze(draws.slice()).sort());
  const places = new Int32Array(draws.length);
  for (let i = 0, at = 0; i < draws.length; i++) {
    if (values[at] !== draws[i]) {
      at = 0;
      for (let size = values.length; size > 1; size -= size >> 1) {
        at += (size >> 1) & -Number(values[at + (size >> 1)] <= draws[i]);
      }
    }
    places[i] = at;
  }
  return { values, places };
}

/** How many draws there are of each of `distinct` values. */
export function countPlaces(places: Int32Array, distinct: number): Int32Array {
  const counts = new Int32Array(distinct);
  for (let i = 0; i < places.length; i++) counts[places[i]]++;
  return counts;
}

export function rankedQuantiles({ values, places }: Ranking, probs: readonly number[]): number[] {
  const counts = countPlaces(places, values.length);
  const sorted = new Float64Array(places.length);
  for (let k = 0, at = 0; k < values.length; k++) {
    for (let left = counts[k]; left > 0; left--) sorted[at++] = values[k];
  }
  return probs.map((prob) => quantileSorted(sorted, prob));
}
