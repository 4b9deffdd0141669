import { logGamma } from "./special";

const TINY = 1e-300;

/** The distribution function of beta(a, b), by Lentz's evaluation of its continued fraction. */
export function betaCdf(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return x <= 0 ? 0 : 1;
  // The fraction converges quickly only below about the mean.
  if (x > (a + 1) / (a + b + 2)) return 1 - lowerTail(1 - x, b, a);
  return lowerTail(x, a, b);
}

function lowerTail(x: number, a: number, b: number): number {
  const logBeta = logGamma(a) + logGamma(b) - logGamma(a + b);
  const front = Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta) / a;
  if (front === 0) return 0;
  let [fraction, c, d] = [1, 1, 0];
  for (let n = 1; n < 1e5; n++) {
    const m = n >> 1;
    const top = n % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m);
    const term = (top * x) / ((a + n - 1) * (a + n));
    d = 1 / (1 + term * d || TINY);
    c = 1 + term / c || TINY;
    fraction *= c * d;
    if (n % 2 === 1 && Math.abs(c * d - 1) < 1e-15) break;
  }
  return front / fraction;
}
