// A link stretches an interval over the whole line: a logit between two bounds, a log beyond one.
import { cholesky, column, covariance } from "../../../numeric/linalg";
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
const CLEAR_GAIN = 0.06;

/** The links that cover `support`, other than none. */
export function linksOf([low, high]: Support): Support[] {
  const links: Support[] = [];
  if (low > -Infinity) links.push([low, Infinity]);
  if (high < Infinity) links.push([-Infinity, high]);
  return links.length === 2 ? [...links, [low, high]] : links;
}

/** Up to a constant, the mean log density of weighted rows under the best normal on these links. */
function fitOf(rows: Float64Array, weights: Float64Array, links: readonly Support[]): number {
  const size = links.length;
  const lines = rows.map((x, k) => toLine(x, links[k % size]));
  const lower = cholesky(covariance(lines, size, weights), size);
  if (!lower) return -Infinity;
  const stretch = rows.reduce(
    (sum, x, k) => sum + weights[Math.floor(k / size)] * logStretch(x, links[k % size]),
    0,
  );
  const fit = links.reduce((sum, _, j) => sum - Math.log(lower[j * size + j]), stretch);
  return Number.isFinite(fit) ? fit : -Infinity;
}

/**
 * For each column, a link that covers its support, such that one normal fits the weighted rows well.
 * Links may straighten a ridge only together, so all are put on first, and then each is tried without.
 */
export function bestLinks(
  rows: Float64Array,
  weights: Float64Array,
  supports: readonly Support[],
): Support[] {
  let links = supports.map((support, j) => {
    const own = column(rows, supports.length, j);
    const options = linksOf(support);
    const fits = options.map((link) => fitOf(own, weights, [link]));
    const best = Math.max(...fits);
    return best > -Infinity ? options[fits.indexOf(best)] : WHOLE_LINE;
  });
  let fit = fitOf(rows, weights, links);
  supports.forEach((_, j) => {
    if (links[j] === WHOLE_LINE) return;
    const without = links.map((link, k) => (k === j ? WHOLE_LINE : link));
    const other = fitOf(rows, weights, without);
    if (other + CLEAR_GAIN >= fit) [links, fit] = [without, other];
  });
  return links;
}
