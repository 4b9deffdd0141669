import { PompError } from "../../../base/errors";
import { checkMemory } from "../../../base/limits";
import { counted } from "../../../base/text";
import type { Layout, Workhorses } from "../../../hitch/types";
import type { Model } from "../../../model/types";
import { Team } from "../../../parallel/team";
import type { Memory } from "../../../parallel/team";
import type { Rng } from "../../../random/rng";
import type { Run } from "../../driver/method";
import { simulationSeconds } from "../../driver/harness";
import type { Harness } from "../../driver/harness";
import type { Direction } from "../../driver/transform";
import { Cloud } from "./cloud";
import type { Move } from "./moves";
import { checkNumberable } from "./particles";
import { blockWork, filterTask } from "./phases";
import { filterHarness, shapeOf, swarmBytes, swarmIn } from "./swarm";
import type { FilterDesign, Shape } from "./swarm";

/** What a method adds to one pass of the filter through the data. `k` counts observations from 0. */
export interface Pass {
  /** The whole set of parameters, on the natural scale. */
  readonly params: Float64Array;
  /** For a weighted filter: resample when the effective share of particles is below `trigger`. */
  readonly resampling?: { readonly trigger: number; readonly target: number };
  /** Ends the pass as soon as the likelihood is known to be 0. */
  readonly hasty?: boolean;
  /** Fills in the varying parameters. */
  prepare?(cloud: Cloud): void;
  /** How they move before the initial states are drawn (`k` is -1), and on the way to observation `k`. */
  move?(cloud: Cloud, k: number): Move | undefined;
  begun?(cloud: Cloud): void;
  /** The particles have reached observation `k`. If it `failed` them all, their weights are equal. */
  weighed?(cloud: Cloud, k: number, failed: boolean): void;
  /** They are ready to leave it. At the last observation they are always `resampled`. */
  settled?(cloud: Cloud, k: number, resampled: boolean): void;
}

/** What every pass finds, for each observation time. */
export interface Fit {
  readonly condLogLik: Float64Array;
  readonly ess: Float64Array;
}

/** How a filter may use threads. */
export interface Company {
  readonly threads: number | undefined;
  /** How many passes it is expected to make. */
  readonly passes: number;
  readonly run?: Run;
}

/** The times at which `measure` has nothing to score. */
function blankTimes({ times, obs, definition }: Model): boolean[] {
  const skips = definition.components.dmeasure === undefined;
  return Array.from(times, (_, k) => skips && obs.values.every((y) => Number.isNaN(y[k])));
}

/** The bootstrap particle filter (Gordon et al. 1993). It allocates nothing before its first pass. */
export class ParticleFilter {
  readonly horses: Workhorses;
  readonly layout: Layout;
  readonly shape: Shape;
  /** Rough guesses of one pass's time on one thread, and of its memory. */
  readonly seconds: number;
  readonly bytes: number;
  private readonly harness: Harness;
  private readonly team: Team<FilterDesign>;
  private readonly blank: readonly boolean[];
  private cloud?: Cloud;

  constructor(
    private readonly design: FilterDesign,
    { threads, passes, run }: Company,
  ) {
    const { model } = design;
    this.harness = filterHarness(design, run);
    if (model.obs.names.length === 0 && !model.definition.components.dmeasure) {
      throw new PompError("the model has no data to filter", {
        hint: "Build it from a table of observations, or simulate some with .simulate().",
      });
    }
    this.horses = this.harness.horses;
    this.layout = this.horses.layout;
    this.shape = shapeOf(design, this.harness);
    this.bytes = swarmBytes(this.shape);
    const { stride, varying, blocks } = this.shape;
    const moves = 20e-9 * varying * model.times.length;
    this.seconds = stride * (simulationSeconds(this.harness) + moves);
    this.blank = blankTimes(model);
    this.team = new Team({
      task: filterTask,
      shared: design,
      bytes: this.bytes,
      parts: blocks,
      threads,
      seconds: this.seconds,
      totalSeconds: this.seconds * passes,
      warn: (text) => run?.warn(text),
    });
  }

  /** Refuses a run that holds `copies` of this filter at once, and `more` bytes for `what`. */
  checkRoom(copies: number, more: number, what = ""): void {
    checkMemory(counted(this.shape.stride, "particle") + what, copies * this.bytes + more);
    checkNumberable(this.shape.stride);
  }

  /** Takes columns of the varying parameters from one scale to the other, in place. */
  convert(direction: Direction, params: Float64Array, varying: Float64Array): Float64Array {
    const count = varying.length / this.shape.varying;
    const x = new Float64Array(0);
    this.horses[direction]({ start: 0, count, stride: count, x, params, varying });
    return varying;
  }

  pass(pass: Pass, rng: Rng): Fit {
    const { length } = this.design.model.times;
    const fit = { condLogLik: new Float64Array(length), ess: new Float64Array(length) };
    this.team.session((memory) => {
      const steps = this.steps(this.cloudIn(memory), pass, rng, fit);
      this.team.repeat(() => !steps.next().done);
    });
    return fit;
  }

  private *steps(cloud: Cloud, pass: Pass, rng: Rng, fit: Fit): Generator<void> {
    const { counts, weighted } = this.design;
    const { trigger = Infinity, target = 0 } = pass.resampling ?? {};
    cloud.reset(counts[0], pass.params, rng.uniform());
    pass.prepare?.(cloud);
    cloud.begin(pass.move?.(cloud, -1));
    pass.begun?.(cloud);
    // Keeps carried weights at a mean of 1, in expectation, so the likelihood stays unbiased.
    let shift = 0;
    for (let k = 0; k + 1 < counts.length; k++) {
      yield;
      cloud.advance(k, pass.move?.(cloud, k), shift);
      const failed = cloud.logMean === -Infinity;
      fit.condLogLik[k] = this.blank[k] ? 0 : cloud.logMean;
      fit.ess[k] = cloud.ess;
      if (failed && pass.hasty) return;
      if (failed) cloud.level();
      pass.weighed?.(cloud, k, failed);
      shift = failed ? 0 : -fit.condLogLik[k];
      const last = k + 2 === counts.length;
      const due = last || counts[k + 1] !== cloud.count || cloud.ess < trigger * cloud.count;
      if (due && weighted) {
        cloud.temper(last ? 0 : target);
        shift += cloud.logMean;
      }
      if (due) cloud.resample(counts[k + 1], rng.uniform());
      pass.settled?.(cloud, k, due);
    }
  }

  private cloudIn(memory: Memory): Cloud {
    if (this.cloud?.swarm.order.buffer === memory.buffer) return this.cloud;
    const swarm = swarmIn(memory, this.shape);
    const work = blockWork(this.design, this.harness, this.shape, swarm);
    const forEach = this.team.forEach.bind(this.team);
    return (this.cloud = new Cloud(this.shape, swarm, work, forEach));
  }
}
