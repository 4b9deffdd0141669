import type { State } from "../bits";
import { drawBinomial } from "./counts";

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
  let rest = sumFrom(rates, 0);
  let leaving = drawBinomial(state, size, -Math.expm1(-rest * dt));
  for (let i = 0; i < rates.length; i++) {
    const rate = rates[i];
    const later = sumFrom(rates, i + 1);
    const taken =
      leaving === 0 || later === 0 ? leaving : drawBinomial(state, leaving, rate / rest);
    out[i] = taken;
    leaving -= taken;
    rest = later;
  }
}
