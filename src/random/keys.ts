import { invalid } from "../base/check";
import { lazyModule } from "../base/lazy";
import type { State } from "./bits";

/** What fixes a run's random numbers: any finite number or any string. `1` and `"1"` differ. */
export type Seed = number | string;

/** The address of one stream under a seed, such as `["chain", 3]`. */
export type Path = readonly (string | number)[];

// The main generator alone: the package's entry would load six more.
const seedrandom = lazyModule<typeof import("seedrandom")>("seedrandom/seedrandom.js");

const MOST_KEYS = 1024;
const keys = new Map<Seed, State>();
const bytes = new DataView(new ArrayBuffer(8));

// Each block is tagged with its role, so that no two paths feed in the same blocks.
const NUMBER = 1;
const LENGTH = 2;
const LETTERS = 3;
const BRANCH = 4;

export function checkSeed(seed: unknown): Seed {
  if (typeof seed === "string" || Number.isFinite(seed)) return seed as Seed;
  throw invalid("seed", "a finite number or a string", seed);
}

/** The starting state of the stream at `path` under `seed`. */
export function stateAt(seed: Seed, path: Path): State {
  const key = keys.get(seed) ?? makeKey(checkSeed(seed));
  const state = new Int32Array(4);
  for (let i = 0; i < 4; i++) state[i] = key[i];
  for (const part of path) absorb(state, part);
  return state;
}

/** Starts, in `branch`, a stream that is independent of the one at `state`, which does not move. */
export function branchInto(state: State, branch: State): void {
  for (let i = 0; i < 4; i++) branch[i] = state[i];
  mix(branch, BRANCH, 0, 0);
}

function makeKey(seed: Seed): State {
  const source = seedrandom()(`${typeof seed}:${seed}\0`);
  const key = Int32Array.from({ length: 4 }, () => source.int32());
  // seedrandom reads only the low byte of each character, and folds a long seed onto itself.
  absorb(key, seed);
  if (keys.size >= MOST_KEYS) keys.clear();
  keys.set(seed, key);
  return key;
}

function absorb(state: State, part: string | number): void {
  if (typeof part === "number") {
    // Adding 0 turns -0 into 0.
    bytes.setFloat64(0, part + 0);
    mix(state, NUMBER, bytes.getInt32(0), bytes.getInt32(4));
    return;
  }
  mix(state, LENGTH, part.length, 0);
  for (let i = 0; i < part.length; i += 4) mix(state, LETTERS, pair(part, i), pair(part, i + 2));
}

function pair(text: string, i: number): number {
  const first = i < text.length ? text.charCodeAt(i) : 0;
  return i + 1 < text.length ? first | (text.charCodeAt(i + 1) << 16) : first;
}

/** Adds a block to the state, and scrambles it with Chaskey's permutation (Mouha et al. 2014). */
function mix(state: State, tag: number, first: number, second: number): void {
  let a = state[0] ^ first;
  let b = state[1] ^ second;
  let c = state[2] ^ tag;
  let d = state[3];
  for (let round = 0; round < 8; round++) {
    a = (a + b) | 0;
    b = rotate(b, 5) ^ a;
    c = (c + d) | 0;
    d = rotate(d, 8) ^ c;
    a = (rotate(a, 16) + d) | 0;
    d = rotate(d, 13) ^ a;
    c = (c + b) | 0;
    b = rotate(b, 7) ^ c;
    c = rotate(c, 16);
  }
  state[0] = a;
  state[1] = b;
  state[2] = c;
  state[3] = d;
}

function rotate(word: number, by: number): number {
  return (word << by) | (word >>> (32 - by));
}
