// Small counts by look-up. A binomial count has a hazard, -log(1 - p), and a decay, its size times
// that; a Poisson count is the limit with no hazard. The count exceeds k just when the sum of
// Eᵢ / (decay - i hazard) over i <= k is below 1, for exponential Eᵢ. So each quantile rises with the
// decay and falls with the hazard, and two corners of a cell bound all the quantiles within it.

/** Steps in one unit of hazard and of decay, and cells along the uniform variate. */
const PER_HAZARD = 64;
const PER_DECAY = 32;
const CELLS = 128;

/** Each cell holds its count for a decay and a hazard this far beyond its edges, too. */
const SLACK = 1e-6;

/** What a cell holds: one of these, or the count plus `FIRST_COUNT`. */
const UNFILLED = 0;
const UNSURE = 1;
const FIRST_COUNT = 2;

/** For hazards below 1/4 and decays below 8. It is small enough to stay in the cache. */
const cells = new Uint8Array((PER_HAZARD / 4) * (8 * PER_DECAY) * CELLS);

/** The quantile at any uniform that begins with `word`; negative if the table does not settle it. */
export function tabulatedCount(decay: number, hazard: number, word: number): number {
  return countAt(((hazard * PER_HAZARD) << 15) | ((decay * PER_DECAY) << 7) | (word >>> 25));
}

/** Takes a whole number, so that nothing is boxed where V8 has no room left to inline it. */
function countAt(at: number): number {
  if (cells[at] === UNFILLED) fillAround(at);
  return cells[at] - FIRST_COUNT;
}

/** Fills 32 rows. Called any more often, this would be inlined into the models' loops. */
function fillAround(at: number): void {
  const first = (at >> 7) & ~31;
  for (let row = first; row < first + 32; row++) {
    const [h, d] = [row >> 8, row & 255];
    const upper = partialSums(d / PER_DECAY - SLACK, (h + 1) / PER_HAZARD + SLACK);
    const lower = partialSums((d + 1) / PER_DECAY + SLACK, h / PER_HAZARD - SLACK);
    const start = row * CELLS;
    cells.fill(UNSURE, start, start + CELLS);
    for (let k = 0; k < lower.length; k++) {
      const from = k === 0 ? 0 : Math.ceil(CELLS * (upper[k - 1] ?? 1));
      cells.fill(FIRST_COUNT + k, start + from, start + Math.floor(CELLS * lower[k]));
    }
  }
}

/** `P(count <= k)` for each `k`, up to the last cell. The size need not be whole. */
function partialSums(decay: number, hazard: number): number[] {
  const odds = Math.expm1(hazard);
  const first = decay * (odds / hazard);
  const sums: number[] = [];
  for (let k = 0, mass = Math.exp(-decay), sum = mass; ; sum += mass) {
    if (decay <= k * hazard) return [...sums, 1];
    sums.push(sum);
    if (sum > 1 - 1 / CELLS) return sums;
    mass *= (first - odds * k) / ++k;
  }
}
