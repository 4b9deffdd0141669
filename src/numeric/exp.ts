// The exponential by table and polynomial (Tang 1989), for loops over particles. V8 compiles this
// inline, where Math.exp is a call that takes twice as long.

const STEP_BITS = 9;
const STEPS = 1 << STEP_BITS;
/** `log(2) / STEPS` in two parts. The first is short, so that its multiples are exact. */
const STEP_HIGH = 0.6931471803691238 / STEPS;
const STEP_LOW = 1.9082149292705877e-10 / STEPS;
/** Within this, the result and every factor of it are normal numbers. */
const RANGE = 700;
const LEAST_POWER = -1024;
const PER_STEP = STEPS / Math.LN2;
/** Adding this and taking it away again rounds to a whole number, faster than Math.round. */
const ROUNDER = 1.5 * 2 ** 52;

const fractions = new Float64Array(STEPS).map((_, j) => 2 ** (j / STEPS));
const powers = new Float64Array(-2 * LEAST_POWER).map((_, k) => 2 ** (k + LEAST_POWER));

/** `Math.exp(x)` to within two units in the last place, and exactly 1 at 0. */
export function quickExp(x: number): number {
  if (!(x > -RANGE && x < RANGE)) return Math.exp(x);
  const steps = x * PER_STEP + ROUNDER - ROUNDER;
  const r = x - steps * STEP_HIGH - steps * STEP_LOW;
  const square = r * r;
  const rest = r + square * (0.5 + r * (1 / 6) + square * (1 / 24));
  const fraction = fractions[steps & (STEPS - 1)];
  return (fraction + fraction * rest) * powers[(steps >> STEP_BITS) - LEAST_POWER];
}
