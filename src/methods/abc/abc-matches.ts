// To tell how much the tolerance widens the posterior, a chain keeps the probes of the simulations
// that it accepted: at evenly spaced iterations, and ever more sparsely, so that memory is bounded.

/** The probe values that held a chain at iterations 0, `stride`, 2 `stride`, …, row after row. */
export interface MatchLog {
  stride: number;
  /** It has room for more rows. A plain array would be far slower to copy from job to job. */
  values: Float64Array;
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
    values: new Float64Array(width * (Math.floor(iterations / stride) + 1)).fill(NaN),
    latest: new Float64Array(width).fill(NaN),
  };
}

export function logIteration(log: MatchLog, iteration: number): void {
  if (iteration % log.stride !== 0) return;
  const width = log.latest.length;
  const at = width * (iteration / log.stride);
  if (at >= log.values.length) {
    const longer = new Float64Array(Math.min(2 * at, width * (MOST_ROWS + 1))).fill(NaN);
    longer.set(log.values);
    log.values = longer;
  }
  log.values.set(log.latest, at);
  if (iteration < log.stride * MOST_ROWS) return;
  for (let to = width; 2 * to <= at; to += width) log.values.copyWithin(to, 2 * to, 2 * to + width);
  log.stride *= 2;
}
