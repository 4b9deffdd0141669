import type { Rng } from "../../random/rng";
import { streamOf } from "../../random/streams";
import type { Seed } from "../../random/streams";

/** Simulations that share one stream. Changing this changes every seeded result. */
export const SIMULATION_BLOCK = 64;

/** A job's share of a run's simulations: `first` is a multiple of the block size. */
export interface Span {
  readonly first: number;
  readonly count: number;
}

/**
 * Splits simulations of about `seconds` each into jobs of a few milliseconds, in whole blocks. Jobs
 * for `remote` workers grow to half a second, so long as there are still hundreds of them.
 */
export function* spansOf(total: number, seconds: number, remote = false): Generator<Span> {
  const blocksIn = (time: number): number => Math.round(time / (seconds * SIMULATION_BLOCK));
  const far = remote
    ? Math.min(1024, blocksIn(0.5), Math.floor(total / SIMULATION_BLOCK / 256))
    : 1;
  const size = SIMULATION_BLOCK * Math.max(1, far, Math.min(64, blocksIn(0.005)));
  for (let first = 0; first < total; first += size) {
    yield { first, count: Math.min(size, total - first) };
  }
}

/** Calls `body` for each block of a span, with its offset in the span and its own stream. */
export function forEachBlock(
  { first, count }: Span,
  [seed, ...path]: readonly [Seed, ...(string | number)[]],
  body: (offset: number, count: number, rng: Rng) => void,
): void {
  for (let offset = 0; offset < count; offset += SIMULATION_BLOCK) {
    const rng = streamOf(seed, ...path, (first + offset) / SIMULATION_BLOCK);
    body(offset, Math.min(SIMULATION_BLOCK, count - offset), rng);
  }
}
