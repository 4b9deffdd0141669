import { invalid } from "../base/check";
import { lazyModule } from "../base/lazy";
import { type Path, type Seed, stateAt } from "./keys";
import { Rng } from "./rng";

export { checkSeed, type Seed } from "./keys";

const crypto = lazyModule<typeof import("node:crypto")>("node:crypto");

/** A fresh seed from the operating system, for a call that was given none. */
export function drawSeed(): number {
  return crypto().randomInt(2 ** 48 - 1);
}

/** The stream at `path` under `seed`. Different seeds or paths give independent streams. */
export function streamOf(seed: Seed, ...path: Path): Rng {
  return new Rng(stateAt(seed, path));
}

/** A seed for a part of a run. Its streams are independent of all those under `seed`. */
export function deriveSeed(seed: Seed, ...path: Path): number {
  const state = stateAt(seed, path);
  return (state[0] >>> 11) * 2 ** 32 + (state[1] >>> 0);
}

/** A generator that goes on from a copy of `state`. */
export function restoreRng(state: Int32Array): Rng {
  // From four zeros the generator would give zeros for ever.
  if (state?.length === 4 && (state[0] | state[1] | state[2] | state[3]) !== 0) {
    return new Rng(new Int32Array(state));
  }
  throw invalid("a generator's state", "four 32-bit words, not all zero", state);
}
