// Binomial and Poisson variates, by inversion: of a uniform when the mean is small, and otherwise
// of Φ(w) for a normal `w`. Unlike the rejection methods this needs no set-up, which matters because
// in a model the arguments change with every draw.
//
// One word and some low-precision arithmetic nearly always settle the count. Each shortcut knows
// its own error, and when that leaves any doubt the variate is completed to 53 bits and inverted by
// adding up probabilities. So the shortcuts change the time taken, never the distribution.
import { normalCdf } from "../../numeric/special";
import { completeUniform, nextWord, type State } from "../bits";
import { exactQuantile, IN_DOUBT, quantileByExpansion } from "./count-quantile";
import { completeNormal, roughNormal } from "./normal";

/** The mean at which the expansion becomes quicker than a search from zero. */
const SEARCH_BELOW = 2;

/** `exp(-i / 32)`, far enough for the chance of a zero at any mean that is searched. */
const decays = Float64Array.from({ length: 64 * SEARCH_BELOW }, (_, i) => Math.exp(-i / 32));

/**
 * The arguments of `drawCount`: size, probability, and a Poisson's mean. Passed in the usual way,
 * each would be boxed on the heap. An array with a buffer of its own has a fixed address.
 */
const request = new Float64Array(new ArrayBuffer(24));

export function drawPoisson(state: State, mean: number): number {
  request[0] = Infinity;
  request[1] = 0;
  request[2] = mean;
  return drawCount(state);
}

export function drawBinomial(state: State, size: number, prob: number): number {
  request[0] = size;
  request[1] = prob;
  return drawCount(state);
}

/**
 * Kept in one piece on purpose. At over 460 bytes of bytecode V8 never inlines it into a model's
 * loop, where the inlining budget would run out partway; compiled alone, it absorbs all its helpers.
 */
function drawCount(state: State): number {
  const size = request[0];
  const prob = request[1];
  const p = prob > 0.5 ? 1 - prob : prob;
  const mean = size < Infinity ? size * p : request[2];
  const word = nextWord(state);
  const u = ((word >>> 0) + 1) * 2 ** -32;
  let k = IN_DOUBT;
  if (mean >= SEARCH_BELOW) {
    k = quantileByExpansion(roughNormal(word), 2.2e-6, mean, p);
  } else if (u <= 1 - mean) {
    // The chance of a zero is at least 1 - mean.
    k = 0;
  } else if (u < 1 - 2 ** -13) {
    // That chance is exp(-decay). The series of artanh gives decay = -size log(1 - p), and a table
    // the exponential, which together put every partial sum below within 2e-5 of the truth.
    const half = 1 / (2 - p);
    const z = p * half * (p * half);
    const series = 1 + z * (1 / 3 + z * (1 / 5)) + z * z * z * (1 / 7 + z * (1 / 9));
    const decay = 2 * mean * half * series;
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
  if (k < 0 || k > size) k = completeCount(state, word, mean, size, p);
  return prob > 0.5 ? size - k : k;
}

function completeCount(state: State, word: number, mean: number, size: number, p: number): number {
  if (mean < SEARCH_BELOW) return exactQuantile(completeUniform(state, word), mean, size, p);
  const w = completeNormal(state, word);
  const k = quantileByExpansion(w, 0, mean, p);
  return k < 0 || k > size ? exactQuantile(normalCdf(w), mean, size, p) : k;
}
