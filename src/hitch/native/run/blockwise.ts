import type { Context } from "../../site";
import type { Workhorses } from "../../types";

/**
 * Whole simulations of a model that is only partly in C. All of a block's particles cross each
 * interval together, so that one foreign call serves them all.
 */
export function blockwiseSimulate(
  { layout }: Context,
  parts: Pick<Workhorses, "rinit" | "rprocess" | "rmeasure">,
): Workhorses["simulate"] {
  const [nx, ny] = [layout.states.length, layout.obs.length];
  let y = new Float64Array(0);
  return (block, timeline, obs, states, rng) => {
    const { t0, times } = timeline;
    const record = (from: Float64Array, width: number, to: Float64Array, k: number): void => {
      const { start, count, stride } = block;
      for (let series = 0; series < count * width; series++) {
        const column = series % width;
        to[series * times.length + k] = from[column * stride + start + (series - column) / width];
      }
    };
    if (obs && y.length < ny * block.stride) y = new Float64Array(ny * block.stride);
    parts.rinit(block, t0, rng);
    for (let k = 0; k < times.length; k++) {
      parts.rprocess(block, timeline, k, rng);
      if (states) record(block.x, nx, states, k);
      if (!obs) continue;
      parts.rmeasure(block, times[k], y, rng);
      record(y, ny, obs, k);
    }
  };
}
