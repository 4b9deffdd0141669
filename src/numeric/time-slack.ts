/**
 * How far rounding can move a computed time, such as the start of a step: some units in the last
 * place, of `t` itself or, near 0, of the times from which it was computed.
 */
export function timeSlack(t: number): number {
  return 2 ** -50 * (Math.abs(t) + 32);
}
