import { limit } from "../../../base/limits";
import type { Horses } from "../../assemble";
import type { SiteSet } from "../../backend";
import type { Schedule } from "../../schedule";
import type { Block, Timeline, WorkhorseName } from "../../types";
import { composedSimulate } from "../../run/process";
import { sitesIn } from "./component";
import { checkBlock, checkLength, driver, settle } from "./driver";
import type { NativeModel } from "./model";
import { struct, type Field } from "./struct";

/** Gives each timeline's `pomp_schedule` (runtime/scalar/model.h), which starts with `head`. */
function scheduler(head: readonly Field[]): (timeline: Timeline) => BigUint64Array {
  const schedules = new WeakMap<Timeline, BigUint64Array>();
  return (timeline) => {
    let made = schedules.get(timeline);
    if (!made) {
      const { t0, times, counts, dts, bases, offsets, restarts } = timeline as Schedule;
      const steps = [times.length, Float64Array.of(t0), times, counts, dts, bases, offsets];
      schedules.set(timeline, (made = struct([...head, ...steps, restarts])));
    }
    return made;
  };
}

/** If the whole process is in C: one call for each interval, or for whole simulations. */
export function processHorses(
  model: NativeModel,
  siteSet: SiteSet,
  parts: Horses,
): Partial<Horses> {
  const componentsOf = (name: WorkhorseName): (BigUint64Array | undefined)[] =>
    siteSet.sites
      .filter(({ workhorse }) => workhorse === name)
      .map(
        (site) => model.components[model.compiled.findIndex((it) => sitesIn(it).includes(site))],
      );
  const steps = componentsOf("rprocess");
  const [[rinit = null], [rmeasure = null]] = [componentsOf("rinit"), componentsOf("rmeasure")];
  if (steps.length === 0 || !steps.every(Boolean)) {
    const hasPart = [...steps, rinit, rmeasure].some(Boolean);
    return hasPart ? { simulate: composedSimulate(siteSet, parts, { together: true }) } : {};
  }
  const hasEvents = siteSet.definition.components.rprocess?.kind === "gillespie";
  const scheduleOf = scheduler([
    model.struct,
    rinit,
    hasEvents ? null : (steps[0] ?? null),
    rmeasure,
  ]);
  const [advance, simulate] = [driver("advance"), driver("simulate")];
  const { layout } = siteSet;
  const begin = (block: Block): void => {
    checkBlock(model, block);
    if (hasEvents) model.eventLimits[1] = limit("events");
  };

  const rprocess: Horses["rprocess"] = (block, timeline, k, { state }) => {
    const { start, count, stride, x, params, varying } = block;
    begin(block);
    checkLength(timeline.times, k + 1);
    const at = scheduleOf(timeline);
    settle(model, advance(at, k, start, count, stride, x, params, varying, state));
  };
  const blockwise = composedSimulate(siteSet, { ...parts, rprocess }, { together: true });
  return {
    rprocess,
    simulate(block, timeline, obs, states, rng) {
      if (obs && !rmeasure) return blockwise(block, timeline, obs, states, rng);
      const { start, count, stride, x, params, varying } = block;
      begin(block);
      if (obs) checkLength(obs, count * layout.obs.length * timeline.times.length);
      if (states) checkLength(states, count * layout.states.length * timeline.times.length);
      if (!rinit) parts.rinit(block, timeline.t0, rng);
      const at = scheduleOf(timeline);
      settle(model, simulate(at, start, count, stride, x, params, varying, obs, states, rng.state));
    },
  };
}
