import { PompError } from "../../base/errors";
import { missingComponent } from "../components";
import { accumulatorColumns, stateStartedBy } from "../layout";
import type { Schedule } from "../schedule";
import { NOW_DT, type Context, type BlockLoop } from "../site";
import type { Block, Workhorses } from "../types";
import type { Clock } from "./clock";

/** Starts each state `X` from the parameter `X_0`. A flow's count needs none. */
export function defaultRinit({ layout }: Context): Workhorses["rinit"] {
  const started = layout.params.map(stateStartedBy);
  const sources = layout.states.map((state) => {
    const index = started.indexOf(state);
    if (index < 0 && !layout.counts?.includes(state)) {
      const { headline, hint } = missingComponent("rinit");
      throw new PompError(`${headline}, and no parameter "${state}_0" to start "${state}"`, {
        hint,
      });
    }
    return { index, column: layout.varying.indexOf(layout.params[index]) };
  });
  return ({ start, count, stride, x, params, varying }) => {
    for (let j = 0; j < sources.length; j++) {
      const { index, column } = sources[j];
      for (let i = start; i < start + count; i++) {
        x[j * stride + i] =
          index < 0 ? 0 : column < 0 ? params[index] : varying[column * stride + i];
      }
    }
  };
}

/** Takes the steps of an interval, each across the whole block. */
export function steppedProcess(step: BlockLoop, clock: Clock): Workhorses["rprocess"] {
  return (block, timeline, k, rng) => {
    const { counts, dts, bases, offsets } = timeline as Schedule;
    clock.now[NOW_DT] = dts[k];
    for (let s = 0; s < counts[k]; s++) {
      step(block, clock.at(bases[k] + (offsets[k] + s) * dts[k]), block.x, rng);
    }
  };
}

export function particleOf({ stride, x, params, varying }: Block, i: number): Block {
  return { start: i, count: 1, stride, x, params, varying };
}

/** Zeroes the accumulators that restart before each interval. */
export function withAccumulators(
  { layout, definition }: Context,
  advance: Workhorses["rprocess"],
): Workhorses["rprocess"] {
  const columns = accumulatorColumns(definition.accumvars, layout.states);
  if (columns.length === 0) return advance;
  return (block, timeline, k, rng) => {
    const { start, count, stride, x } = block;
    const { restarts } = timeline as Schedule;
    for (let a = 0; a < columns.length; a++) {
      if (restarts[k * columns.length + a] === 0) continue;
      for (let i = start; i < start + count; i++) x[columns[a] * stride + i] = 0;
    }
    advance(block, timeline, k, rng);
  };
}

/**
 * Whole simulations from the parts, one particle after another. With `together`, all of a block's
 * particles cross each interval at once, so that one call of a part that is in C serves them all.
 */
export function composedSimulate(
  { layout }: Context,
  parts: Pick<Workhorses, "rinit" | "rprocess" | "rmeasure">,
  { together = false } = {},
): Workhorses["simulate"] {
  const [nx, ny] = [layout.states.length, layout.obs.length];
  let y = new Float64Array(0);
  return (block, timeline, obs, states, rng) => {
    const { start, count, stride, x } = block;
    const { t0, times } = timeline;
    const n = times.length;
    const size = together ? count : 1;
    if (obs && y.length < ny * stride) y = new Float64Array(ny * stride);
    for (let first = 0; first < count; first += size) {
      const group = together ? block : particleOf(block, start + first);
      const record = (from: Float64Array, width: number, to: Float64Array, k: number): void => {
        for (let p = first; p < first + size; p++) {
          for (let j = 0; j < width; j++)
            to[(p * width + j) * n + k] = from[j * stride + start + p];
        }
      };
      parts.rinit(group, t0, rng);
      for (let k = 0; k < n; k++) {
        parts.rprocess(group, timeline, k, rng);
        if (states) record(x, nx, states, k);
        if (!obs) continue;
        parts.rmeasure(group, times[k], y, rng, timeline.inputsOf?.(k));
        record(y, ny, obs, k);
      }
    }
  };
}
