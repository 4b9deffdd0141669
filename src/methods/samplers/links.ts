// A link stretches an interval over the whole line: a logit between two bounds, a log beyond one.
import { variance } from "../../numeric/moments";
import type { Support } from "../../random/distribution";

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

/** Of the links that cover `support`, the one under which a normal fits `values` best. */
export function bestLink(values: Float64Array, [low, high]: Support): Support {
  const links: Support[] = [WHOLE_LINE, [low, Infinity], [-Infinity, high], [low, high]];
  const fits = links.map((link) => {
    const stretch = values.reduce((sum, x) => sum + logStretch(x, link), 0) / values.length;
    const fit = stretch - Math.log(variance(values.map((x) => toLine(x, link)))) / 2;
    return Number.isFinite(fit) ? fit : -Infinity;
  });
  return links[fits.indexOf(Math.max(...fits))];
}
