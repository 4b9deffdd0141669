// Binomial and Poisson variates, by inversion: of a uniform when the mean is small, and otherwise
// of Φ(w) for a normal `w`. Unlike the rejection methods this needs no set-up, which matters because
// in a model the arguments change with every draw.
//
// One word and some low-precision arithmetic nearly always settle the count. Each shortcut knows
// its own error, and when that leaves any doubt the variate is completed to 53 bits and inverted by
// adding up probabilities. Those further bits come from a branch of the stream, so every count takes
// just one word. The shortcuts therefore change the time taken, never this count or a later one.
import { normalCdf } from "../../numeric/special";
import { checkBinomial } from "../arguments";
import { completeUniform, nextWord, type State } from "../bits";
import { branchInto } from "../keys";
import { exactQuantile, quantileByExpansion } from "./count-quantile";
import { tabulatedCount } from "./count-table";
import { chanceOfLeaving } from "./hazard";
import { completeNormal, roughNormal } from "./normal";

/** The mean at which the expansion takes over from the table and the search from zero. */
const SEARCH_BELOW = 8;

/** More than a mean found from a hazard can be out by, at a size below 2³¹. */
const ROUNDING = 5e-7;

/** How a binomial's chance is given: itself, or as a hazard for `chanceOfLeaving` or `Math.exp`. */
const BY_CHANCE = 0;
const BY_HAZARD = 1;
const BY_EXP = 2;

/** Below this, a hazard is passed on as it is, and its chance is seldom needed. */
const SMALL_HAZARD = 0.25;

/** `exp(-i / 32)`, far enough for the chance of a zero at any mean that is searched. */
const decays = new Float64Array(48 * SEARCH_BELOW).map((_, i) => Math.exp(-i / 32));

/**
 * The size, the chance or hazard, and a Poisson's mean, for `findCount`, which leaves the count in
 * place of the size. Passed in the usual way, each would be boxed on the heap. An array with a
 * buffer of its own has a fixed address.
 */
const request = new Float64Array(new ArrayBuffer(40));
/** Two more places in it, for `expandByMean`, which leaves the count in place of the mean. */
const MEAN = 3;
const RARER = 4;
const branch: State = new Int32Array(4);

/** For generated code, which fills it before it calls one of the `find` functions. */
export const countRequest = request;

export function drawPoisson(state: State, mean: number): number {
  request[2] = mean;
  findPoisson(state);
  return request[0];
}

export function drawBinomial(state: State, size: number, prob: number): number {
  request[0] = size;
  request[1] = prob;
  findCount(state, nextWord(state), BY_CHANCE);
  return request[0];
}

/** `drawBinomial(state, size, chanceOfLeaving(hazard))`. */
export function drawLeaving(state: State, size: number, hazard: number): number {
  request[0] = size;
  request[1] = hazard;
  findLeaving(state);
  return request[0];
}

/** `drawPoisson` of the request. */
export function findPoisson(state: State): void {
  const word = nextWord(state);
  const k = request[2] < SEARCH_BELOW ? lookUpPoisson(word) : expandPoisson(word);
  if (k >= 0) request[0] = k;
  else {
    request[0] = Infinity;
    request[1] = 0;
    findCount(state, word, BY_CHANCE);
  }
}

/** `drawLeaving` of the request. */
export function findLeaving(state: State): void {
  if (request[1] < SMALL_HAZARD) {
    request[2] = 0;
    findByHazard(state, BY_HAZARD);
  } else findManyLeaving(state);
}

function findManyLeaving(state: State): void {
  request[1] = chanceOfLeaving(request[1]);
  findCount(state, nextWord(state), BY_CHANCE);
}

/** `rng.binomial` of the request. */
export function findBinomial(state: State): void {
  checkBinomial(request[0], request[1]);
  findCount(state, nextWord(state), BY_CHANCE);
}

/** `rng.binomial(size, 1 - Math.exp(-hazard))`, to the bit. The request ends with that chance, or 0. */
export function findDecays(state: State): void {
  findByHazard(state, BY_EXP);
}

/** `findDecays` for a loop so short that V8 can inline this, and spare most small counts a call. */
export function drawDecays(state: State, size: number, hazard: number, chance: number): number {
  const decay = size * hazard;
  const isSmall = decay < SEARCH_BELOW - ROUNDING && isQuick(size, hazard);
  const word = isSmall ? nextWord(state) : 0;
  const known = !isSmall ? -1 : decay === 0 ? 0 : tabulatedCount(decay, hazard, word);
  if (known >= 0) return known;
  request[0] = size;
  request[1] = hazard;
  request[2] = chance;
  if (isSmall) findCount(state, word, BY_EXP);
  else findByHazard(state, BY_EXP);
  return request[0];
}

/** Whether a size and a hazard are valid, and small enough for the shortcuts. */
function isQuick(size: number, hazard: number): boolean {
  return (size | 0) === size && size >= 0 && hazard >= 0 && hazard < SMALL_HAZARD;
}

function findByHazard(state: State, form: number): void {
  const word = nextWord(state);
  const decay = request[0] * request[1];
  let k = -1;
  if (form === BY_EXP && !isQuick(request[0], request[1])) {
    setChance();
    form = BY_CHANCE;
  } else if (decay >= SEARCH_BELOW - ROUNDING) k = expandByHazard(word);
  // Much of a simulation is often spent with a compartment empty.
  else k = decay === 0 ? 0 : lookUpByHazard(word);
  if (k >= 0 && k <= request[0]) request[0] = k;
  else findCount(state, word, form);
}

function setChance(): void {
  request[1] = request[2] > 0 ? request[2] : 1 - Math.exp(-request[1]);
  checkBinomial(request[0], request[1]);
}

// V8 inlines only the calls that have been frequent so far, and boxes each fraction that it passes
// to any other. An epidemic starts with small counts and goes on to large ones, so each shortcut
// lies in a function that takes and gives whole numbers, and always calls its helpers.

function lookUpByHazard(word: number): number {
  return tabulatedCount(request[0] * request[1], request[1], word);
}

function expandByHazard(word: number): number {
  const p = request[2] > 0 ? request[2] : chanceOfLeaving(request[1]);
  const mean = request[0] * p;
  const k = quantileByExpansion(roughNormal(word), 2.6e-6, mean, p);
  return mean >= SEARCH_BELOW + ROUNDING && k < 2 ** 31 ? k | 0 : -1;
}

function lookUpPoisson(word: number): number {
  return request[2] < SEARCH_BELOW - ROUNDING ? tabulatedCount(request[2], 0, word) : -1;
}

function expandPoisson(word: number): number {
  const k = quantileByExpansion(roughNormal(word), 2.6e-6, request[2], 0);
  return request[2] >= SEARCH_BELOW + ROUNDING && k < 2 ** 31 ? k | 0 : -1;
}

function expandByMean(word: number): void {
  request[MEAN] = quantileByExpansion(roughNormal(word), 2.6e-6, request[MEAN], request[RARER]);
}

/**
 * Kept in one piece on purpose. At over 460 bytes of bytecode V8 never inlines it into a model's
 * loop, where the inlining budget would run out partway; compiled alone, it absorbs all its helpers.
 */
function findCount(state: State, word: number, form: number): void {
  const size = request[0];
  const given = request[1];
  const p = form !== BY_CHANCE ? chanceOfLeaving(given) : given > 0.5 ? 1 - given : given;
  const mean = size < Infinity ? size * p : request[2];
  let k = -1;
  if (mean >= SEARCH_BELOW + ROUNDING) {
    request[MEAN] = mean;
    request[RARER] = p;
    expandByMean(word);
    k = request[MEAN];
  } else if (mean < SEARCH_BELOW - ROUNDING) {
    const u = ((word >>> 0) + 1) * 2 ** -32;
    // The chance of a zero is at least 1 - mean.
    if (mean < 0.25 && u <= 1 - ROUNDING - mean) {
      if (given <= 0.5) request[0] = 0;
      return;
    }
    // That chance is exp(-decay), where decay = -size log(1 - p), by the series of artanh.
    let ratio = 1;
    if (p > 0) {
      const half = 1 / (2 - p);
      const z = p * half * (p * half);
      ratio = 2 * half * (1 + z * (1 / 3 + z * (1 / 5)) + z * z * z * (1 / 7 + z * (1 / 9)));
    }
    const decay = mean * ratio;
    if (form === BY_CHANCE && decay < SEARCH_BELOW && p * ratio < SMALL_HAZARD) {
      k = tabulatedCount(decay, p * ratio, word);
    }
    if (k < 0 && u < 1 - 2 ** -13) {
      // With a table for the exponential, every partial sum below is within 3e-5 of the truth.
      const index = (decay * 32) | 0;
      const r = decay - index * (1 / 32);
      let mass = decays[index] * (1 - r + 0.5 * r * r);
      const odds = 1 / (1 - p);
      // The count is sure when u + 2⁻¹⁴ and u - 2⁻¹⁴ lie between the same two partial sums.
      let rest = u + 2 ** -14;
      let count = 0;
      while (rest > mass) {
        rest -= mass;
        mass *= ((mean - p * count) * odds) / ++count;
      }
      if (rest > 2 ** -13) k = count;
    }
  }
  // The plus keeps `k` unboxed, and the half spares it a conversion to an integer.
  if (k < -0.5 || k > size) k = +completeCount(state, word, form);
  request[0] = given > 0.5 ? size - k : k;
}

function completeCount(state: State, word: number, form: number): number {
  const size = request[0];
  const given = request[1];
  let p = Math.min(given, 1 - given);
  if (form !== BY_CHANCE) p = form === BY_EXP ? 1 - Math.exp(-given) : chanceOfLeaving(given);
  const mean = size < Infinity ? size * p : request[2];
  if (mean === 0) return 0;
  branchInto(state, branch);
  if (mean < SEARCH_BELOW) return exactQuantile(completeUniform(branch, word), mean, size, p);
  const w = completeNormal(branch, word);
  const k = quantileByExpansion(w, 0, mean, p);
  return k < 0 || k > size ? exactQuantile(normalCdf(w), mean, size, p) : k;
}
