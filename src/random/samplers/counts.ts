// Binomial and Poisson variates, by inversion of the distribution function.
import { normalCdf } from "../../numeric/special";
import { completeUniform, nextWord, type State } from "../bits";
import { logBinomial, logPoisson } from "../saddle-point";
import { drawNormal } from "./normal";

const SEARCH_BELOW = 6;

export function drawPoisson(state: State, mean: number): number {
  return drawCount(state, mean, Infinity, 0);
}

export function drawBinomial(state: State, size: number, prob: number): number {
  if (prob <= 0.5) return drawCount(state, size * prob, size, prob);
  return size - drawCount(state, size * (1 - prob), size, 1 - prob);
}

function drawCount(state: State, mean: number, size: number, p: number): number {
  if (mean < SEARCH_BELOW) {
    const word = nextWord(state);
    if (((word >>> 0) + 1) * 2 ** -32 <= 1 - mean) return 0;
    return search(completeUniform(state, word), mean, size, p);
  }
  const w = drawNormal(state);
  const pq = p * (1 - p);
  const variance = mean * (1 - p);
  const sd = Math.sqrt(variance);
  const w2 = w * w;
  const x =
    mean +
    sd * w +
    (2 + 2 * p + (1 - 2 * p) * w2) / 6 +
    (w * (14 * pq - 2 - (1 + 2 * pq) * w2)) / (72 * sd);
  const error = (4 + w2 * (2 + w2)) / (128 * variance);
  const k = Math.floor(x + error);
  if (k <= x - error && w2 < variance) return k;
  return search(normalCdf(w), mean, size, p);
}

function search(u: number, mean: number, size: number, p: number): number {
  let k = Math.max(0, Math.floor(mean - 9 * Math.sqrt(mean)));
  let mass = Math.exp(p === 0 ? logPoisson(k, mean) : logBinomial(k, size - k, p, 1 - p));
  const a = mean / (1 - p);
  const b = p / (1 - p);
  while (u > mass && k < size && (mass > 1e-18 || k < mean)) {
    u -= mass;
    mass *= (a - b * k) / ++k;
  }
  return k;
}
