// The mean and variance of a truncated distribution. Closed forms lose all of their digits far in a
// tail or on a narrow range, so these add up positive terms, outwards from the median.
import type { Support } from "../distribution";

/** The probability on one side of the median, and the first two moments of the distance from it. */
type Side = [mass: number, first: number, second: number];

export interface Moments {
  readonly mean: number;
  readonly variance: number;
}

const NEGLIGIBLE = 1e-17;

function combined(median: number, below: Side, above: Side): Moments {
  const mass = below[0] + above[0];
  const shift = (above[1] - below[1]) / mass;
  const square = (below[2] + above[2]) / mass;
  return {
    mean: median + shift,
    variance: square < Infinity ? Math.max(0, square - shift * shift) : square,
  };
}

/** Far from both the median and the end, each term stands for a block that is this much shorter. */
const BLOCKS = 4096;

/** Of a count whose probabilities are proportional to `weight`. */
export function countMoments(
  weight: (k: number) => number,
  median: number,
  [low, high]: Support,
): Moments {
  const side = (sign: number, nearest: number, reach: number): Side => {
    let [mass, first, second] = [0, 0, 0];
    for (let from = nearest; from <= reach;) {
      const half = Math.floor(Math.min(from, reach - from) / BLOCKS);
      const [distance, width] = [from + half, 2 * half + 1];
      const term = width * weight(median + sign * distance);
      mass += term;
      first += term * distance;
      second += term * distance * distance;
      if (distance > 1 && !(term * distance ** 3 > NEGLIGIBLE * second)) break;
      from += width;
    }
    return [mass, first, second];
  };
  return combined(median, side(-1, 1, median - low), side(1, 0, high - median));
}

/** The step of the trapezoid rule, whose error falls exponentially as the step shrinks. */
const STEP = 0.125;

/** Only a power law still counts this far out, and what is left of it is a geometric series. */
const FAR = 1e120;

function remainder(term: number, before: number): number {
  if (term === 0) return 0;
  return term < before * (1 - 1e-9) ? term * (term / (before - term)) : Infinity;
}

/**
 * Integrates `tail`, the probability beyond each distance from the median, up to `reach`. The nodes
 * are even in the log odds of distance over reach, and thin out quickly below `scale`.
 */
function integrate(tail: (distance: number) => number, scale: number, reach: number): Side {
  if (reach === 0) return [0.5, 0, 0];
  const origin = Math.log(Math.max(scale, 1e-300));
  let [first, second, lastTerm, lastSquare] = [0, 0, 0, 0];
  for (let v = -3.5; ; v += STEP) {
    const stretch = Math.exp(origin + v - Math.exp(-v));
    const room = 1 / (1 + stretch / reach);
    const distance = stretch * room;
    const term = STEP * (1 + Math.exp(-v)) * room * distance * tail(distance);
    const square = 2 * distance * term;
    first += term;
    second += square;
    if (v > 0 && !(term > NEGLIGIBLE * first || square > NEGLIGIBLE * second))
      return [0.5, first, second];
    if (reach === Infinity && distance > FAR * Math.max(1, scale))
      return [0.5, first + remainder(term, lastTerm), second + remainder(square, lastSquare)];
    [lastTerm, lastSquare] = [term, square];
  }
}

/** Of a continuous distribution. `below` and `above` give the probability on each side of a value. */
export function smoothMoments(
  law: { below(x: number): number; above(x: number): number; quantile(p: number): number },
  [low, high]: Support,
): Moments {
  const [first, median, third] = [0.25, 0.5, 0.75].map((p) => law.quantile(p));
  return combined(
    median,
    integrate((distance) => law.below(median - distance), median - first, median - low),
    integrate((distance) => law.above(median + distance), third - median, high - median),
  );
}
