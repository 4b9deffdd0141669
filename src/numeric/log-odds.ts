// Distribution functions as log odds, `log P(X <= x) - log P(X > x)`. That one number holds both
// tails with a small relative error, far beyond where either probability would underflow.
import { halfDeviance, LOG_SQRT_2PI, logRatio, normalCdf, stirlingError } from "./special";

/** The log of the probability that has these log odds. */
export function logChance(odds: number): number {
  return odds > 0 ? -Math.log1p(Math.exp(-odds)) : odds - Math.log1p(Math.exp(odds));
}

/** The log odds of a probability, from its log. */
export function oddsOf(logP: number): number {
  return logP >= 0 ? Infinity : logP - Math.log(-Math.expm1(logP));
}

export function normalOdds(z: number): number {
  if (z >= 0) return z === 0 ? 0 : -normalOdds(-z);
  if (z > -35) return oddsOf(Math.log(normalCdf(z)));
  const y = 1 / (z * z);
  const series = 1 - y * (1 - 3 * y * (1 - 5 * y * (1 - 7 * y * (1 - 9 * y))));
  return -0.5 * z * z - LOG_SQRT_2PI + Math.log(series / -z);
}

/** Where the series and continued fractions stop. They take about 10 √shape steps at worst. */
const ROUNDING = 1e-15;

/** Of gamma(shape, 1), at a finite `x >= 0`. */
export function gammaOdds(x: number, shape: number): number {
  if (x === 0 || x === Infinity) return x === 0 ? -Infinity : Infinity;
  // The log of xᵃ e⁻ˣ / Γ(a), in Loader's form.
  const front =
    0.5 * Math.log(shape) - stirlingError(shape) - halfDeviance(shape, x) - LOG_SQRT_2PI;
  if (x < shape + 1) {
    let sum = 1;
    for (let n = 1, term = 1; term > 1e-17 * sum; n++) sum += term *= x / (shape + n);
    return oddsOf(front + logRatio(sum, shape));
  }
  // Legendre's continued fraction for the upper tail, by Lentz's method.
  let fraction = x - shape + 1;
  for (let n = 1, c = fraction, d = 0, change = 0; Math.abs(change - 1) > ROUNDING; n++) {
    const [top, bottom] = [n * (shape - n), x - shape + 2 * n + 1];
    d = 1 / (bottom + top * d);
    c = bottom + top / c;
    fraction *= change = c * d;
  }
  return -oddsOf(front - Math.log(fraction));
}

/** Of beta(a, b). The caller gives `y = 1 - x` too, which it may know better than a subtraction. */
export function betaOdds(x: number, y: number, a: number, b: number): number {
  if (x <= 0 || y <= 0) return x <= 0 ? -Infinity : Infinity;
  // The fraction converges quickly only below about the mean.
  return (b + 1) * x > (a + 1) * y
    ? -oddsOf(logBetaTail(y, x, b, a))
    : oddsOf(logBetaTail(x, y, a, b));
}

/** The continued fraction of DiDonato and Morris (1992), which stays accurate at large shapes. */
function logBetaTail(x: number, y: number, a: number, b: number): number {
  const n = a + b;
  const stirling = stirlingError(n) - stirlingError(a) - stirlingError(b);
  const deviance = halfDeviance(a, n * x) + halfDeviance(b, n * y);
  const front = stirling - deviance + 0.5 * Math.log(a * (b / n)) - LOG_SQRT_2PI;
  const gap = a * y - b * x + 1;
  let fraction = (a / (a + 1)) * gap;
  for (let m = 1, c = fraction, d = 0, change = 0; Math.abs(change - 1) > ROUNDING; m++) {
    const below = a + (2 * m - 1);
    const share = (m * (b - m) * x) / below;
    const top = ((a + (m - 1)) / below) * (n + (m - 1)) * x * share;
    const bottom = m + share + ((a + m) / (below + 2)) * (gap + m * (1 + y));
    d = 1 / (bottom + top * d);
    c = bottom + top / c;
    fraction *= change = c * d;
  }
  return front - Math.log(fraction);
}
