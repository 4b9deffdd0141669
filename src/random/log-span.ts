import { logRatio } from "../numeric/special";

/** `log(max / min)` for `max >= min > 0`, however near or far apart they are. */
export function logSpan(min: number, max: number): number {
  return max < 2 * min ? Math.log1p((max - min) / min) : logRatio(max, min);
}

/** The number that lies a share `u` of the way from `min` to `max`, on a log scale. */
export function logBetween(min: number, max: number, u: number): number {
  const half = Math.exp(0.5 * u * logSpan(min, max));
  return Math.min(max, min * half * half);
}
