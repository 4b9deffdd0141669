import type { WorkhorseName } from "../../../hitch/types";
import type { Model } from "../../../model/types";
import type { Memory } from "../../../parallel/team";
import { harness } from "../../driver/harness";
import type { Harness } from "../../driver/harness";
import type { Run } from "../../driver/method";
import { mostOf } from "./particles";

/** What every thread must know of a filter. */
export interface FilterDesign {
  readonly model: Model;
  /** The particles that leave `t0` and each observation time. */
  readonly counts: readonly number[];
  /** Parameters of which each particle has its own values, kept on the estimation scale. */
  readonly varying?: readonly string[];
  /** Those of them that are whole numbers. */
  readonly whole?: readonly string[];
  /** A move of the parameters to where the prior density is 0 is undone. */
  readonly confined?: boolean;
  /** Particles carry log weights from one time to the next. */
  readonly weighted?: boolean;
  /** Workhorses that the method needs beside the filter's own. */
  readonly needs?: readonly WorkhorseName[];
}

export function filterHarness(design: FilterDesign, run?: Run): Harness {
  const { model, varying = [], confined } = design;
  const needs: WorkhorseName[] = ["rinit", "rprocess", "dmeasure", ...(design.needs ?? [])];
  if (varying.length > 0) needs.push("partrans");
  if (confined) needs.push("dprior");
  return harness(model, { needs, varying }, run);
}

/** The sizes of a swarm's arrays. */
export interface Shape {
  readonly states: number;
  readonly params: number;
  readonly varying: number;
  /** Of one generation: the states, the varying parameters, then any carried log weight. */
  readonly columns: number;
  /** The length of a column. */
  readonly stride: number;
  /** Particles that share a stream of random numbers, and that one thread advances at a time. */
  readonly blockSize: number;
  readonly blocks: number;
}

/** A change to these changes every seeded result. */
const LEAST_BLOCK = 512;
const MOST_BLOCK = 2048;
const BLOCKS_WANTED = 64;

export function shapeOf(design: FilterDesign, { horses: { layout } }: Harness): Shape {
  const stride = mostOf(design.counts);
  const size = Math.min(MOST_BLOCK, Math.max(LEAST_BLOCK, stride / BLOCKS_WANTED));
  // Blocks of nearly equal size keep threads level; a multiple of 16 keeps vector lanes full.
  const blockSize = 16 * Math.ceil(stride / Math.ceil(stride / size) / 16);
  return {
    states: layout.states.length,
    params: layout.params.length,
    varying: layout.varying.length,
    columns: layout.states.length + layout.varying.length + (design.weighted ? 1 : 0),
    stride,
    blockSize,
    blocks: Math.ceil(stride / blockSize),
  };
}

/** The places in `Swarm.order`. */
export const ORDER = { phase: 0, k: 1, side: 2, count: 3, key: 4, shift: 5, power: 6 } as const;

/** All that the threads of one filter share. */
export interface Swarm {
  /** What to do to each block. */
  readonly order: Float64Array;
  readonly params: Float64Array;
  /** The next move of the varying parameters, as `writeMove` lays it out. */
  readonly move: Float64Array;
  /** For each block, the largest log weight, and the sum of the weights and of their squares. */
  readonly sums: Float64Array;
  /** For each block, where its weights lie among the draws, and their scale there. */
  readonly positions: Float64Array;
  readonly scales: Float64Array;
  /** Two generations, which take turns as the present one. */
  readonly sides: readonly [Float64Array, Float64Array];
  /** The varying parameters on the natural scale. */
  readonly natural: Float64Array;
  /** Each relative to the largest in its block. */
  readonly weights: Float64Array;
  readonly parents: Int32Array;
}

function lengthsOf({ params, varying, columns, stride, blocks }: Shape): number[] {
  const generation = columns * stride;
  const small = [8, params, varying * (varying + 2), 3 * blocks, blocks + 1, blocks];
  return [...small, generation, generation, varying * stride, stride];
}

export function swarmBytes(shape: Shape): number {
  return lengthsOf(shape).reduce((sum, length) => sum + 8 * length, 4 * shape.stride);
}

export function swarmIn({ buffer, offset }: Memory, shape: Shape): Swarm {
  let at = offset;
  const [order, params, move, sums, positions, scales, one, other, natural, weights] = lengthsOf(
    shape,
  ).map((length) => new Float64Array(buffer, (at += 8 * length) - 8 * length, length));
  const parents = new Int32Array(buffer, at, shape.stride);
  const sides = [one, other] as const;
  return { order, params, move, sums, positions, scales, sides, natural, weights, parents };
}
