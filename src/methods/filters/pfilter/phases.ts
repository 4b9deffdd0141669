// What a filter does to one block of particles. This runs on any thread, and reads its orders from
// the swarm's memory.
import type { Block } from "../../../hitch/types";
import { dealOffspring } from "../../../numeric/resample";
import { exponentiate } from "../../../numeric/weights";
import { defineTeamTask } from "../../../parallel/team";
import type { Work } from "../../../parallel/team";
import { streamOf } from "../../../random/streams";
import type { Harness } from "../../driver/harness";
import { moverOf } from "./moves";
import { ORDER, filterHarness, shapeOf, swarmIn } from "./swarm";
import type { FilterDesign, Shape, Swarm } from "./swarm";

export const PHASE = {
  /** Moves the parameters, and draws the initial states. */
  begin: 0,
  /** Moves the parameters, advances the states to observation `k`, and weighs them. */
  advance: 1,
  /** Leaves the share `power` of each log weight to be carried, and the rest to resample by. */
  temper: 2,
  /** Copies the block's offspring to the other side. */
  resample: 3,
} as const;

function gather(
  from: Float64Array,
  to: Float64Array,
  parents: Int32Array,
  column: number,
  first: number,
  last: number,
): void {
  for (let j = first; j < last; j++) to[column + j] = from[column + parents[j]];
}

export function blockWork(
  design: FilterDesign,
  { horses, timeline }: Harness,
  shape: Shape,
  swarm: Swarm,
): Work {
  const { t0, times, obs } = design.model;
  const { stride, blockSize, columns } = shape;
  const { order, sides, weights, parents, sums, positions } = swarm;
  const states = sides.map((side) => side.subarray(0, shape.states * stride));
  const estimates = sides.map((side) => side.subarray(shape.states * stride));
  const carried = sides.map((side) => side.subarray((columns - 1) * stride));
  const data = horses.layout.obs.map((name) => obs.values[obs.names.indexOf(name)]);
  const y = new Float64Array(data.length);
  const mover = shape.varying > 0 ? moverOf(design, horses, shape) : undefined;
  const block: Block = {
    start: 0,
    count: 0,
    stride,
    x: states[0],
    params: swarm.params,
    varying: swarm.natural,
  };

  function weigh(b: number, start: number, end: number): void {
    const { top, sum, squares } = exponentiate(weights, start, end);
    sums[3 * b] = top;
    sums[3 * b + 1] = sum;
    sums[3 * b + 2] = squares;
  }

  function begin(b: number, side: number, start: number, end: number): void {
    const rng = streamOf(0, order[ORDER.key], -1, b);
    mover?.(block, estimates[side], swarm.move, rng);
    horses.rinit(block, t0, rng);
    if (design.weighted) carried[side].fill(0, start, end);
  }

  function advance(b: number, side: number, start: number, end: number): void {
    const k = order[ORDER.k];
    const rng = streamOf(0, order[ORDER.key], k, b);
    mover?.(block, estimates[side], swarm.move, rng);
    horses.rprocess(block, timeline, k, rng);
    for (let j = 0; j < y.length; j++) y[j] = data[j] ? data[j][k] : NaN;
    horses.dmeasure(block, times[k], y, weights);
    if (design.weighted) {
      const [logs, shift] = [carried[side], order[ORDER.shift]];
      for (let i = start; i < end; i++) weights[i] = logs[i] += weights[i] + shift;
    }
    weigh(b, start, end);
  }

  function temper(b: number, side: number, start: number, end: number): void {
    const [logs, power] = [carried[side], order[ORDER.power]];
    for (let i = start; i < end; i++) {
      const log = logs[i];
      weights[i] = log === -Infinity ? log : (1 - power) * log;
      logs[i] = log === -Infinity ? log : power * log;
    }
    weigh(b, start, end);
  }

  function resample(b: number, side: number, start: number, end: number): void {
    const [first, last] = [positions[b] | 0, positions[b + 1] | 0];
    const stretch = { start, end, position: positions[b], scale: swarm.scales[b] };
    dealOffspring(weights, stretch, parents, first, last);
    for (let c = 0; c < columns; c++) {
      gather(sides[side], sides[1 - side], parents, c * stride, first, last);
    }
  }

  const phases = [begin, advance, temper, resample];
  return (b) => {
    const side = order[ORDER.side] | 0;
    block.x = states[side];
    block.start = b * blockSize;
    block.count = Math.min(blockSize, (order[ORDER.count] | 0) - block.start);
    phases[order[ORDER.phase]](b, side, block.start, block.start + block.count);
  };
}

export const filterTask = defineTeamTask("filter blocks", (design: FilterDesign, memory) => {
  const harness = filterHarness(design);
  const shape = shapeOf(design, harness);
  return blockWork(design, harness, shape, swarmIn(memory, shape));
});
