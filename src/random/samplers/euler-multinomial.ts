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

/** `1 - exp(-hazard)`. In a short step the series is exact to rounding, and beats `Math.expm1`. */
export function chanceOfLeaving(hazard: number): number {
  if (hazard > 0.125) return -Math.expm1(-hazard);
  const y = hazard * hazard;
  const odd = 1 / 6 + y * (1 / 120 + y * (1 / 5040 + y * (1 / 362880)));
  const even = 1 / 2 + y * (1 / 24 + y * (1 / 720 + y * (1 / 40320 + y * (1 / 3628800))));
  return hazard - y * (even - hazard * odd);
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
  let leaving = drawBinomial(state, size, chanceOfLeaving(rest * dt));
  for (let i = 0; i < last; i++) {
    const taken = leaving === 0 ? 0 : drawBinomial(state, leaving, rates[i] / rest);
    out[i] = taken;
    leaving -= taken;
    if (i + 1 < last) rest = sumFrom(rates, i + 1);
  }
  out[last] = leaving;
}
