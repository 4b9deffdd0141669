// To tell how much the tolerance widens the posterior, a chain keeps the probes of the simulations
// that it accepted: at evenly spaced iterations, and ever more sparsely, so that memory is bounded.

/** The probe values that held a chain at iterations 0, `stride`, 2 `stride`, …, row after row. */
export interface MatchLog {
  stride: number;
  values: number[];
  /** Those of the latest accepted simulation; NaN until there is one. */
  readonly latest: Float64Array;
}

const MOST_ROWS = 2048;

/** The log of a chain that has made so many iterations, of which nothing is known. */
export function newMatchLog(width: number, iterations = 0): MatchLog {
  let stride = 1;
  while (iterations >= stride * MOST_ROWS) stride *= 2;
  return {
    stride,
    values: Array<number>(width * (Math.floor(iterations / stride) + 1)).fill(NaN),
    latest: new Float64Array(width).fill(NaN),
  };
}

export function logIteration(log: MatchLog, iteration: number): void {
  if (iteration % log.stride !== 0) return;
  const { latest } = log;
  for (let j = 0; j < latest.length; j++) log.values.push(latest[j]);
  if (iteration < log.stride * MOST_ROWS) return;
  log.values = log.values.filter((_, k) => Math.floor(k / latest.length) % 2 === 0);
  log.stride *= 2;
}
