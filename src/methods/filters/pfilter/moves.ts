import type { Block, Workhorses } from "../../../hitch/types";
import type { Rng } from "../../../random/rng";
import { drawNormal } from "../../../random/samplers/normal";
import type { FilterDesign, Shape } from "./swarm";

/** A random move of each particle's parameters `θ`, to `shrink θ + offset + root z`. */
export interface Move {
  /** One for each parameter. Default: 1 and 0. */
  readonly shrink?: ArrayLike<number>;
  readonly offset?: ArrayLike<number>;
  /** A lower triangular matrix, row after row; `z` is standard normal. */
  readonly root: Float64Array;
}

/** Lays out a move of `size` parameters. Without one, they stay where they are. */
export function writeMove(out: Float64Array, size: number, move?: Move): void {
  out.fill(0).fill(1, 0, size);
  if (move?.shrink) out.set(move.shrink);
  if (move?.offset) out.set(move.offset, size);
  if (move) out.set(move.root, 2 * size);
}

function addNormals(values: Float64Array, from: number, count: number, sd: number, rng: Rng): void {
  const { state } = rng;
  for (let i = from; i < from + count; i++) values[i] += sd * drawNormal(state);
}

function applyMove(
  move: Float64Array,
  size: number,
  estimates: Float64Array,
  { start, count, stride }: Block,
  noise: Float64Array,
  rng: Rng,
  addNoise = addNormals,
): void {
  for (let c = 0; c < size; c++) {
    const [shrink, offset, from] = [move[c], move[size + c], c * stride + start];
    if (shrink === 1 && offset === 0) continue;
    for (let i = from; i < from + count; i++) estimates[i] = shrink * estimates[i] + offset;
  }
  for (let j = 0; j < size; j++) {
    let spreads = false;
    for (let c = j + 1; c < size; c++) spreads ||= move[(2 + c) * size + j] !== 0;
    if (!spreads) {
      const sd = move[(2 + j) * size + j];
      if (sd !== 0) addNoise(estimates, j * stride + start, count, sd, rng);
      continue;
    }
    addNoise(noise.fill(0), 0, count, 1, rng);
    for (let c = j; c < size; c++) {
      const [factor, from] = [move[(2 + c) * size + j], c * stride + start];
      for (let i = 0; i < count; i++) estimates[from + i] += factor * noise[i];
    }
  }
}

/** Moves a block's parameters in `estimates`, and leaves them in `block.varying` on the natural scale. */
export type Mover = (block: Block, estimates: Float64Array, move: Float64Array, rng: Rng) => void;

export function moverOf(design: FilterDesign, horses: Workhorses, shape: Shape): Mover {
  const { varying: size, blockSize, stride } = shape;
  const { params, varying } = horses.layout;
  const places = varying.map((name) => params.indexOf(name));
  const whole = (design.whole ?? []).map((name) => varying.indexOf(name));
  const noise = new Float64Array(blockSize);
  const before = new Float64Array(design.confined ? size * blockSize : 0);
  const one = new Float64Array(params.length);

  function toNatural(block: Block, estimates: Float64Array): void {
    const { start, count, varying: natural } = block;
    for (let from = start; from < size * stride; from += stride) {
      natural.set(estimates.subarray(from, from + count), from);
    }
    horses.fromEst(block);
    for (const c of whole) {
      const from = c * stride + start;
      for (let i = from; i < from + count; i++) natural[i] = Math.round(natural[i]);
    }
  }

  /** Takes back the moves that the prior rules out, and says whether there were any. */
  function confine(block: Block, estimates: Float64Array): boolean {
    let undone = false;
    one.set(block.params);
    for (let i = 0, at = block.start; i < block.count; i++, at++) {
      for (let c = 0; c < size; c++) one[places[c]] = block.varying[c * stride + at];
      if (horses.dprior(one) > -Infinity) continue;
      for (let c = 0; c < size; c++) estimates[c * stride + at] = before[c * blockSize + i];
      undone = true;
    }
    return undone;
  }

  return (block, estimates, move, rng) => {
    for (let c = 0; design.confined && c < size; c++) {
      const from = c * stride + block.start;
      before.set(estimates.subarray(from, from + block.count), c * blockSize);
    }
    applyMove(move, size, estimates, block, noise, rng, horses.addNoise);
    toNatural(block, estimates);
    if (design.confined && confine(block, estimates)) toNatural(block, estimates);
  };
}
