import { invalid } from "../../base/check";
import { logChance } from "../../numeric/log-odds";
import type { Support } from "../distribution";

/** What inversion and truncation need of a distribution of one number. */
export interface Cumulative {
  readonly discrete: boolean;
  readonly mean: number;
  readonly variance: number;
  logDensity(x: number): number;
  /** `log P(X <= x) - log P(X > x)`, at any `x` but NaN. */
  logOdds(x: number): number;
}

export function checkCdfArgument(x: unknown): void {
  if (typeof x !== "number") throw invalid("the argument of cdf", "a number", x);
}

export function checkProbability(p: unknown): void {
  if (!(typeof p === "number" && p >= 0 && p <= 1))
    throw invalid("the argument of quantile", "a probability from 0 to 1", p);
}

/** `p` less its rounding error, for a count: `quantile(cdf(k))` must be `k`, and not `k + 1`. */
export function eased(p: number, { discrete }: Cumulative): number {
  return discrete ? p * (1 - Number.EPSILON) : p;
}

/** The least value from `low` to `high` whose log odds reach `target`, or else `high`. */
export function invert(law: Cumulative, target: number, [low, high]: Support): number {
  const start = Math.min(high, Math.max(low, Number.isFinite(law.mean) ? law.mean : 0));
  return (law.discrete ? invertCount : invertSmooth)(law, target, start, low, high);
}

function invertCount(
  law: Cumulative,
  target: number,
  start: number,
  low: number,
  high: number,
): number {
  const enough = target - 1e-12 - 4e-15 * Math.abs(target);
  let [below, above, k] = [low - 1, high, Math.floor(start)];
  // Strides double until they pass the answer, and then the bracket is halved.
  for (let stride = 1; ; stride *= 2) {
    if (law.logOdds(k) >= enough) above = k;
    else below = k;
    const middle = Math.floor(below / 2 + above / 2);
    k = k === above ? Math.max(middle, k - stride) : Math.min(middle, k + stride);
    if (middle <= below || k === Infinity || (middle >= above && above < Infinity)) return above;
  }
}

/** Splits a bracket by order of magnitude first, so that some 64 splits reach any double. */
function split(low: number, high: number): number {
  if (low < 0) return high > 0 ? 0 : -split(-high, -low);
  const [a, b] = [Math.max(low, Number.MIN_VALUE), Math.min(high, Number.MAX_VALUE)];
  return b > 4 * a ? Math.sqrt(a) * Math.sqrt(b) : a + (b - a) / 2;
}

/** After this many of Newton's steps, every other step splits the bracket. */
const FREE_STEPS = 12;

function invertSmooth(
  law: Cumulative,
  target: number,
  start: number,
  low: number,
  high: number,
): number {
  for (let x = start, i = 0; ; i++) {
    const odds = law.logOdds(x);
    if (odds < target) low = x;
    else high = x;
    const slowness = Math.exp(logChance(odds) + logChance(-odds) - law.logDensity(x));
    const next = x + (target - odds) * slowness;
    if (Math.abs(target - odds) < 1e-9 && next >= low && next <= high) return next;
    x = next > low && next < high && (i < FREE_STEPS || i % 2 === 0) ? next : split(low, high);
    if (!(x > low && x < high)) return high;
  }
}
