import { completeUniform, nextWord, type State } from "../bits";
import { drawExponential } from "./exponential";
import { drawNormal } from "./normal";

/** A gamma variate of scale 1, for `shape >= 0`. */
export function drawGamma(state: State, shape: number): number {
  if (shape >= 1) return marsagliaTsang(state, shape);
  // Times a uniform to the power 1 / shape. Math.abs makes a shape of -0 give 0 too.
  return marsagliaTsang(state, shape + 1) * Math.exp(-drawExponential(state) / Math.abs(shape));
}

/** Marsaglia and Tsang (2000), "A simple method for generating gamma variables"; `shape >= 1`. */
function marsagliaTsang(state: State, shape: number): number {
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const x = drawNormal(state);
    const t = c * x;
    if (t <= -1) continue;
    const v = (1 + t) * (1 + t) * (1 + t);
    const word = nextWord(state);
    // A tighter squeeze than the paper's: by the series of log(1 + t), the chance of rejection is at
    // most 3dt⁴/4, divided by 1 + t when t is negative.
    const margin = (~word >>> 0) * 2 ** -32 * (1 + 0.5 * (t - Math.abs(t)));
    if (margin > 0.75 * d * (t * t) * (t * t)) return d * v;
    if (isAccepted(completeUniform(state, word), d, t)) return d * v;
  }
}

function isAccepted(u: number, d: number, t: number): boolean {
  return Math.log(u) < d * (3 * Math.log1p(t) - t * (3 - t * (1.5 - t)));
}

/** A beta variate, for `a, b >= 0`, not both 0. */
export function drawBeta(state: State, a: number, b: number): number {
  if (a >= 1 && b >= 1) {
    const x = marsagliaTsang(state, a);
    return 1 / (1 + marsagliaTsang(state, b) / x);
  }
  // Gamma variates of small shape underflow, so their ratio is formed on the log scale. The common
  // factor keeps the two powers from both being infinite.
  const ratio = marsagliaTsang(state, b + 1) / marsagliaTsang(state, a + 1);
  const least = Math.min(a, b);
  if (least === 0) return a === 0 ? 0 : 1;
  const powers = drawExponential(state) * (least / b) - drawExponential(state) * (least / a);
  const logOdds = powers / least - Math.log(ratio);
  const odds = Math.exp(-Math.abs(logOdds));
  return logOdds < 0 ? odds / (1 + odds) : 1 - odds / (1 + odds);
}

/** A standard t variate, for `df > 0`. */
export function drawStudentT(state: State, df: number): number {
  const z = drawNormal(state);
  if (df === Infinity) return z;
  const shape = df / 2;
  if (shape >= 1) return z * Math.sqrt(shape / marsagliaTsang(state, shape));
  // The root of the gamma variate's power is taken before it can underflow.
  const spread = Math.sqrt(shape / marsagliaTsang(state, shape + 1));
  return z * spread * Math.exp(drawExponential(state) / df);
}
