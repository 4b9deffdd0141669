// A link stretches an interval over the whole line: a logit between two bounds, a log beyond one.
import { covariance, dot } from "../../../numeric/linalg";
import type { Support } from "../../../random/distribution";

export const WHOLE_LINE: Support = [-Infinity, Infinity];

export function isInside(x: number, [low, high]: Support): boolean {
  return x > low && x < high;
}

export function toLine(x: number, [low, high]: Support): number {
  if (low === -Infinity) return high === Infinity ? x : -Math.log(high - x);
  return high === Infinity ? Math.log(x - low) : Math.log(x - low) - Math.log(high - x);
}

export function fromLine(y: number, [low, high]: Support): number {
  if (low === -Infinity) return high === Infinity ? y : high - Math.exp(-y);
  if (high === Infinity) return low + Math.exp(y);
  // Measured from the nearer bound, a value close to it keeps its digits.
  const part = (high - low) / (1 + Math.exp(Math.abs(y)));
  return y > 0 ? high - part : low + part;
}

/** The log of the derivative of `toLine` at `x`. */
export function logStretch(x: number, [low, high]: Support): number {
  const below = low > -Infinity ? 1 / (x - low) : 0;
  const above = high < Infinity ? 1 / (high - x) : 0;
  return Math.log(below + above || 1);
}

/** The gain in mean log density for which it is worth leaving the natural scale. */
const CLEAR_GAIN = 0.15;

/** Of the links that cover `support`, the one under which a normal fits weighted values best. */
export function bestLink(
  values: Float64Array,
  weights: Float64Array,
  [low, high]: Support,
): Support {
  const links: Support[] = [WHOLE_LINE, [low, Infinity], [-Infinity, high], [low, high]];
  const fits = links.map((link, i) => {
    const stretch = dot(
      weights,
      values.map((x) => logStretch(x, link)),
    );
    const [variance] = covariance(
      values.map((x) => toLine(x, link)),
      1,
      weights,
    );
    const fit = stretch - Math.log(variance) / 2 + (i === 0 ? CLEAR_GAIN : 0);
    return Number.isFinite(fit) ? fit : -Infinity;
  });
  return links[fits.indexOf(Math.max(...fits))];
}
