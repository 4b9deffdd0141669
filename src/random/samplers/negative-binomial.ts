import { nextUniform, type State } from "../bits";

/** The size and the mean of the latest draw, and the chance of a zero for them. */
const latest = Float64Array.of(NaN, NaN, NaN);

/**
 * Whether to add up probabilities, as for the offspring of one case. Below a shape of 1, the gamma
 * variate that would otherwise be needed takes several times as long.
 */
export function hasFewOffspring(size: number, mu: number): boolean {
  return size < 1 && size >= 0.01 && mu < 8;
}

/** A negative binomial count by inversion, which takes `mu + 1` steps on average. */
export function drawOffspring(state: State, size: number, mu: number): number {
  if (size !== latest[0] || mu !== latest[1]) {
    latest[0] = size;
    latest[1] = mu;
    latest[2] = Math.exp(-size * Math.log1p(mu / size));
  }
  const ratio = mu / (size + mu);
  let k = 0;
  // Rounding can leave the total just short of 1, so the search ends where the tail does.
  for (let u = nextUniform(state), mass = latest[2]; u > mass && mass > 1e-20;) {
    u -= mass;
    mass *= (ratio * (size + k)) / ++k;
  }
  return k;
}
