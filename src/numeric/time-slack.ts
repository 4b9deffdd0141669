/**
 * How far rounding can move a computed time, such as the start of a step: some units in the last
 * place, of `t` itself or, near 0, of the times from which it was computed.
 */
export function timeSlack(t: number): number {
  return 2 ** -50 * (Math.abs(t) + 32);
}

/**
 * How far apart two times near `t` may be and still be the same time. Beside the rounding of
 * arithmetic, it allows for that of a file written with 15 digits.
 */
export function timeTolerance(t: number): number {
  return 2 ** -50 * Math.abs(t) + Math.min(1e-14 * Math.abs(t), 1e-9);
}
