import type { Equations, Stepper } from "./stepper";

const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];

/** Row `s` gives stage `s` from the slopes before it. The last stage is the step's end. */
const STAGES = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].map((row) => Float64Array.from(row));

/** The weights of order 5 less those of order 4. */
const ERROR = Float64Array.of(
  71 / 57600,
  0,
  -71 / 16695,
  71 / 1920,
  -17253 / 339200,
  22 / 525,
  -1 / 40,
);

/** The explicit pair of orders 5 and 4 of Dormand and Prince (1980). */
export function dormandPrince(equations: Equations): Stepper {
  const { field, size, tolerance } = equations;
  const slopes = NODES.map(() => new Float64Array(size));
  const [inner, error] = [new Float64Array(size), new Float64Array(size)];
  let end = inner;

  function change(weights: Float64Array, j: number): number {
    let sum = 0;
    for (let s = 0; s < weights.length; s++) sum += weights[s] * slopes[s][j];
    return sum;
  }

  return {
    order: 5,
    attempt(t, h, { y, slope }, to) {
      slopes[0] = slope;
      slopes[6] = to.slope;
      end = to.y;
      for (let s = 1; s <= 6; s++) {
        const stage = s < 6 ? inner : end;
        for (let j = 0; j < size; j++) stage[j] = y[j] + h * change(STAGES[s], j);
        field(t + NODES[s] * h, stage, slopes[s]);
      }
      for (let j = 0; j < size; j++) error[j] = h * change(ERROR, j);
      return tolerance.scaledError(error, y, end);
    },
    fastestRate() {
      // The last two stages are at one time, so their slopes differ by the states alone.
      let [rise, run] = [0, 0];
      for (let j = 0; j < size; j++) {
        const scale = tolerance.of(j, end[j], end[j]);
        rise = Math.max(rise, Math.abs(slopes[6][j] - slopes[5][j]) / scale);
        run = Math.max(run, Math.abs(end[j] - inner[j]) / scale);
      }
      return run > 0 ? rise / run : 0;
    },
  };
}
