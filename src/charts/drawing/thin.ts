/** At most `most` positions out of `length`, evenly spread, with the first and the last. */
export function evenIndices(length: number, most: number): number[] {
  if (length <= most) return Array.from({ length }, (_, i) => i);
  const stride = Math.ceil((length - 1) / (most - 1));
  const count = Math.ceil((length - 1) / stride) + 1;
  return Array.from({ length: count }, (_, i) => Math.min(i * stride, length - 1));
}

export function pick(values: ArrayLike<number>, indices: readonly number[]): number[] {
  return indices.map((i) => values[i]);
}

/** Cuts sorted `x` into at most `count` stretches of equal width, as `[start, end)` positions. */
export function stretches(x: ArrayLike<number>, count: number): [number, number][] {
  const width = (x[x.length - 1] - x[0]) / count;
  const found: [number, number][] = [];
  for (let k = 1, start = 0; start < x.length; k++) {
    let end = k < count ? start : x.length;
    while (end < x.length && x[end] < x[0] + k * width) end++;
    if (end > start) found.push([start, end]);
    start = end;
  }
  return found;
}

/**
 * About `most` positions that keep the outline of a series: its ends, the least and greatest value
 * of each stretch, and a missing value for a stretch that has nothing else.
 */
export function outlineIndices(x: ArrayLike<number>, y: ArrayLike<number>, most: number): number[] {
  if (x.length <= most) return evenIndices(x.length, most);
  const kept = new Set([0]);
  for (const [start, end] of stretches(x, Math.floor(most / 2))) {
    let [least, greatest] = [start, start];
    for (let i = start; i < end; i++) {
      if (!Number.isFinite(y[i])) continue;
      if (!Number.isFinite(y[least])) least = greatest = i;
      if (y[i] < y[least]) least = i;
      if (y[i] > y[greatest]) greatest = i;
    }
    kept.add(Math.min(least, greatest)).add(Math.max(least, greatest));
  }
  return [...kept.add(x.length - 1)];
}
