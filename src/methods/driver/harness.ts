import type { Block, Layout, Timeline, WorkhorseRequest, Workhorses } from "../../hitch/types";
import { workhorses } from "../../hitch/workhorses";
import { misfitLabels } from "../../model/arrays/labels";
import { paramVector } from "../../model/params";
import type { Model, Params } from "../../model/types";
import { createRng } from "../../random/rng";
import type { Run } from "./method";

/** A model made ready to run over its own times. */
export interface Harness {
  readonly horses: Workhorses;
  readonly timeline: Timeline;
}

/** For any thread. On the calling one, pass `run`, which hears the notes and warnings. */
export function harness(model: Model, request: WorkhorseRequest, run?: Run): Harness {
  const horses = workhorses(model, request);
  const timeline = horses.timeline(model.t0, model.times);
  for (const text of [...horses.notes, ...timeline.warnings]) run?.warn(text);
  if (horses.layout.arrays?.length) run?.sawArrays?.();
  const { states, params, covars, obs } = horses.layout;
  if (run && model.labels && states.length > 0) {
    for (const text of misfitLabels(model, [...states, ...params, ...covars, ...obs]))
      run.warn(text);
  }
  return { horses, timeline };
}

/** `count` particles with the same parameters, and room for those that vary. */
export function newBlock(layout: Layout, params: Params, count: number): Block {
  return {
    start: 0,
    count,
    stride: count,
    x: new Float64Array(layout.states.length * count),
    params: paramVector(layout.params, params),
    varying: new Float64Array(layout.varying.length * count),
  };
}

/** A rough guess of one simulation's time, for choosing whether to use threads. */
export function simulationSeconds({ horses, timeline }: Harness): number {
  const updates = timeline.steps * Math.max(1, horses.layout.states.length);
  return 20e-9 * (updates + 2 * timeline.times.length * horses.layout.obs.length);
}

const DRAWS = 256;

/** Whether draws of `rinit` differ. The generator cannot tell: native code always advances it. */
export function isRandomStart(horses: Workhorses, { params, t0 }: Model): boolean {
  const block = newBlock(horses.layout, params, DRAWS);
  horses.rinit(block, t0, createRng(0));
  return block.x.some((value, i) => value !== block.x[i - (i % DRAWS)]);
}
