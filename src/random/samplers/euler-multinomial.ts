import type { State } from "../bits";
import { drawBinomial, drawLeaving } from "./counts";

/** Somewhere to write counts: an array or a typed array. */
export type Counts = Record<number, number>;

/** The sum of `rates` from position `from` on. Added afresh, since subtracting would cancel. */
export function sumFrom(rates: ArrayLike<number>, from: number): number {
  let sum = 0;
  for (let i = from; i < rates.length; i++) sum += rates[i];
  return sum;
}

/** Draws how many of `size` leave within `dt`, then shares them among the routes. */
export function drawEulerMultinomial(
  state: State,
  size: number,
  rates: ArrayLike<number>,
  dt: number,
  out: Counts,
): void {
  const last = rates.length - 1;
  if (last < 0) return;
  let rest = sumFrom(rates, 0);
  let leaving = drawLeaving(state, size, rest * dt);
  for (let i = 0; i < last; i++) {
    const taken = leaving === 0 ? 0 : drawBinomial(state, leaving, rates[i] / rest);
    out[i] = taken;
    leaving -= taken;
    if (i + 1 < last) rest = sumFrom(rates, i + 1);
  }
  out[last] = leaving;
}
