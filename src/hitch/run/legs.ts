import { leaveGaps } from "../accumulation";
import type { Horses } from "../assemble";
import type { Route } from "../schedule";
import type { Context } from "../site";
import { composedSimulate } from "./process";
import { skippingBlankRows } from "./row-inputs";

/**
 * The workhorses that methods call, from a backend's. The backend follows a schedule of legs, of
 * which an interval may have several, and knows nothing of the gaps and inputs in the data.
 */
export function acrossLegs(context: Context, backend: Horses, together: boolean): Horses {
  const { layout } = context;
  const parts = layout.inputs ? { ...backend, ...skippingBlankRows(backend, layout) } : backend;
  const rprocess: Horses["rprocess"] = (block, timeline, k, rng) => {
    const { schedule, lastLegs } = timeline as Route;
    if (!lastLegs) return parts.rprocess(block, schedule, k, rng);
    for (let leg = k === 0 ? 0 : lastLegs[k - 1] + 1; leg <= lastLegs[k]; leg++) {
      parts.rprocess(block, schedule, leg, rng);
    }
  };
  const composed = composedSimulate(context, { ...parts, rprocess }, { together });
  return {
    ...parts,
    rprocess,
    simulate(block, timeline, obs, states, rng) {
      const { schedule, lastLegs, gaps, times } = timeline as Route;
      if (lastLegs || layout.inputs) composed(block, timeline, obs, states, rng);
      else parts.simulate(block, schedule, obs, states, rng);
      if (obs) leaveGaps(gaps, obs, block.count, layout.obs.length * times.length);
    },
  };
}
