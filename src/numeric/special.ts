export const LOG_SQRT_2PI = 0.9189385332046728;

/** From here up, Stirling's series is exact to rounding. */
const STIRLING_FROM = 15;

/** `logFactorial` is a table lookup below this. */
export const TABULATED_FACTORIALS = 1024;

const logFactorials = tabulateLogFactorials();

function tabulateLogFactorials(): Float64Array {
  const table = new Float64Array(TABULATED_FACTORIALS);
  // Factorials are exact in a double up to 22, and finite up to 170.
  for (let n = 1, factorial = 1; n < table.length; factorial *= ++n) {
    table[n] = n <= 170 ? Math.log(factorial) : logGamma(n + 1);
  }
  return table;
}

/** `log(n!)` of a whole number `n >= 0`. */
export function logFactorial(n: number): number {
  // The plus tells V8 that both branches give a number, so that neither is boxed.
  return n < logFactorials.length ? logFactorials[n] : +logGamma(n + 1);
}

/** `log Γ(x)` for `x >= 0`. Near its zeros at 1 and 2 the error is absolute, about 1e-14. */
export function logGamma(x: number): number {
  if (x === 1 || x === 2) return 0;
  if (!(x < Infinity)) return x;
  if (x >= STIRLING_FROM) return (x - 0.5) * Math.log(x) - x + LOG_SQRT_2PI + stirlingError(x);
  let product = 1;
  let shifted = x;
  while (shifted < STIRLING_FROM) product *= shifted++;
  return logGamma(shifted) - Math.log(product);
}

/** `log(x!)` less the log of Stirling's approximation `√(2πx) (x/e)ˣ`, for `x > 0`. */
export function stirlingError(x: number): number {
  if (x < STIRLING_FROM) {
    const exact = Number.isInteger(x) ? logFactorial(x) : logGamma(x + 1);
    return exact - (x + 0.5) * Math.log(x) + x - LOG_SQRT_2PI;
  }
  const y = 1 / (x * x);
  return (1 / 12 - y * (1 / 360 - y * (1 / 1260 - y * (1 / 1680 - y / 1188)))) / x;
}

/**
 * `x log(x / mean) + mean - x` for `x >= 0`, without the cancellation near `x = mean`
 * (Loader 2000, "Fast and accurate computation of binomial probabilities").
 */
export function halfDeviance(x: number, mean: number): number {
  if (x === 0) return mean;
  const v = (x - mean) / (x + mean);
  if (!(Math.abs(v) < 0.1)) return x * logRatio(x, mean) + mean - x;
  const y = v * v;
  const tail = 1 / 9 + y * (1 / 11 + y * (1 / 13 + y * (1 / 15 + y / 17)));
  return (x - mean) * v + 2 * v * x * y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * tail)));
}

/** `log(a / b)`, even where the quotient would overflow or underflow. */
export function logRatio(a: number, b: number): number {
  const ratio = a / b;
  return ratio > 1e-300 && ratio < 1e300 ? Math.log(ratio) : Math.log(a) - Math.log(b);
}

/** The standard normal distribution function, with small relative error in the lower tail. */
export function normalCdf(x: number): number {
  const density = Math.exp(-0.5 * x * x - LOG_SQRT_2PI);
  const size = Math.abs(x);
  if (size < 3) {
    // The series x + x³/3 + x⁵/(3·5) + … (Marsaglia 2004, "Evaluating the normal distribution").
    let sum = x;
    for (let i = 3, term = x; Math.abs(term) > 1e-17; i += 2) sum += term *= (x * x) / i;
    return 0.5 + density * sum;
  }
  // Laplace's continued fraction for Mills' ratio.
  let fraction = size;
  for (let i = Math.ceil(8 + 400 / (x * x)); i > 0; i--) fraction = size + i / fraction;
  return x < 0 ? density / fraction : 1 - density / fraction;
}

/** The inverse of `normalCdf`. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  if (p === 0.5) return 0;
  if (p === 0) return -Infinity;
  // Abramowitz and Stegun 26.2.23 is within 4.5e-4, and each of Halley's steps cubes the error.
  const t = Math.sqrt(-2 * Math.log(p));
  const above = 2.515517 + t * (0.802853 + t * 0.010328);
  let x = above / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t;
  for (let i = 0; i < 2; i++) {
    const step = (normalCdf(x) - p) / Math.exp(-0.5 * x * x - LOG_SQRT_2PI);
    x -= step / (1 + 0.5 * x * step);
  }
  return x;
}
