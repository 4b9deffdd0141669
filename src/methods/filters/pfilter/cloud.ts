import { essOf, logMeanOf, poolSums } from "../../../numeric/weights";
import type { WeightSums } from "../../../numeric/weights";
import type { Work } from "../../../parallel/team";
import { writeMove } from "./moves";
import type { Move } from "./moves";
import { PHASE } from "./phases";
import { ORDER } from "./swarm";
import type { Shape, Swarm } from "./swarm";

/** The particles of a filter as its leading thread sees them: the steps of the algorithm, one by one. */
export class Cloud {
  /** How many particles there are now. */
  count = 0;
  private side = 0;
  private parts: WeightSums[] = [];
  private pooled: WeightSums = { top: 0, sum: 0, squares: 0 };
  private readonly factors: Float64Array;

  constructor(
    readonly shape: Shape,
    readonly swarm: Swarm,
    private readonly work: Work,
    private readonly forEach: (parts: number, work: Work) => void,
  ) {
    this.factors = new Float64Array(shape.blocks);
  }

  /** The log of the mean weight. */
  get logMean(): number {
    return logMeanOf(this.pooled, this.count);
  }

  get ess(): number {
    return essOf(this.pooled);
  }

  /** The present generation, in columns of length `shape.stride`. */
  get values(): Float64Array {
    return this.swarm.sides[this.side];
  }

  /** A view of one state; after the states come the varying parameters. */
  column(c: number): Float64Array {
    const from = c * this.shape.stride;
    return this.values.subarray(from, from + this.count);
  }

  /** A view of the log weights, in a swarm that carries them. */
  get logWeights(): Float64Array {
    return this.column(this.shape.columns - 1);
  }

  /** Readies `count` particles. `key` fixes all their random numbers. */
  reset(count: number, params: Float64Array, key: number): void {
    this.count = count;
    this.swarm.params.set(params);
    this.swarm.order[ORDER.key] = key;
  }

  begin(move?: Move): void {
    writeMove(this.swarm.move, this.shape.varying, move);
    this.eachBlock(PHASE.begin);
  }

  /** `shift` is added to any log weights that are carried. */
  advance(k: number, move: Move | undefined, shift: number): void {
    if (this.shape.varying > 0) writeMove(this.swarm.move, this.shape.varying, move);
    this.swarm.order[ORDER.k] = k;
    this.swarm.order[ORDER.shift] = shift;
    this.eachBlock(PHASE.advance);
    this.pool();
  }

  temper(power: number): void {
    this.swarm.order[ORDER.power] = power;
    this.eachBlock(PHASE.temper);
    this.pool();
  }

  /** Gives every particle the weight 1, for when none has any. */
  level(): void {
    const { blockSize, columns, states, varying } = this.shape;
    this.swarm.weights.fill(1);
    if (columns > states + varying) this.logWeights.fill(0);
    for (let start = 0, b = 0; start < this.count; start += blockSize, b++) {
      const size = Math.min(blockSize, this.count - start);
      this.swarm.sums.set([0, size, size], 3 * b);
    }
    this.pool();
  }

  /** Systematic resampling to `count` particles. `u` is uniform on (0, 1). */
  resample(count: number, u: number): void {
    const { parts, factors } = this;
    const { positions, scales } = this.swarm;
    const scale = count / this.pooled.sum;
    let [position, lastLive] = [u, 0];
    for (let b = 0; b < parts.length; b++) {
      positions[b] = Math.min(position, count);
      scales[b] = factors[b] * scale;
      position += parts[b].sum * scales[b];
      if (parts[b].sum * scales[b] > 0) lastLive = b;
    }
    // Whatever rounding has done, the last block with any weight takes the draws that are left.
    positions.fill(count, lastLive + 1);
    this.eachBlock(PHASE.resample);
    this.side = 1 - this.side;
    this.count = count;
  }

  /** The mean of one column under the present weights. */
  weightedMean(c: number): number {
    const [values, { weights }, { blockSize }] = [this.column(c), this.swarm, this.shape];
    let total = 0;
    for (let start = 0, b = 0; start < values.length; start += blockSize, b++) {
      const end = Math.min(start + blockSize, values.length);
      let sum = 0;
      // A particle with no weight may have an infinite state.
      for (let i = start; i < end; i++) if (weights[i] > 0) sum += weights[i] * values[i];
      if (this.factors[b] > 0) total += this.factors[b] * sum;
    }
    return total / this.pooled.sum;
  }

  private eachBlock(phase: number): void {
    const { order } = this.swarm;
    order[ORDER.phase] = phase;
    order[ORDER.side] = this.side;
    order[ORDER.count] = this.count;
    this.forEach(Math.ceil(this.count / this.shape.blockSize), this.work);
  }

  private pool(): void {
    const { sums } = this.swarm;
    this.parts = [];
    for (let b = 0; b * this.shape.blockSize < this.count; b++) {
      this.parts.push({ top: sums[3 * b], sum: sums[3 * b + 1], squares: sums[3 * b + 2] });
    }
    this.pooled = poolSums(this.parts, this.factors);
  }
}
