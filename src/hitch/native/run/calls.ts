import { limit } from "../../../base/limits";
import type { Horses } from "../../assemble";
import type { Plan } from "../../backend";
import { resultWidth } from "../../run/results";
import type { Schedule } from "../../schedule";
import type { Kernel } from "../../site";
import { isTimeless } from "../../sites";
import type { Block, Timeline, WorkhorseName } from "../../types";
import { driverLibrary } from "../build/libraries";
import { blockwiseSimulate } from "./blockwise";
import { draws } from "./component";
import type { NativeModel } from "./model";
import { stopped } from "./stopped";
import { struct } from "./struct";

type Call = (...args: (number | ArrayBufferView | null)[]) => number;

const [FAILED, HAS_OUTPUT] = [1, 2];

/** The functions of runtime/scalar/driver.c: `p` is a pointer, and `i` an int. */
const SIGNATURES = { evaluate: "ppiiippppppp", advance: "pppiiiipppp", simulate: "pppppiiipppppp" };

const calls = new Map<string, Call>();

function driver(name: keyof typeof SIGNATURES): Call {
  const types = [...SIGNATURES[name]].map((letter) => (letter === "p" ? "void *" : "int"));
  if (!calls.has(name)) calls.set(name, driverLibrary().func(`pomp_${name}`, "int", types));
  return calls.get(name) as Call;
}

function settle(model: NativeModel, status: number, now?: Float64Array): void {
  if (status & HAS_OUTPUT) model.report.flush();
  if (status & FAILED) throw stopped(model, now);
}

/** C would read or write past the end of a short array, where JavaScript would not. */
function checkLength(array: Float64Array, length: number): void {
  if (array.length < length) throw new RangeError("an array is too short for its block");
}

function checkColumns({ start, count, stride }: Block, array: Float64Array, width: number): void {
  if (width > 0) checkLength(array, (width - 1) * stride + start + count);
}

function checkBlock({ context: { layout } }: NativeModel, block: Block): void {
  checkLength(block.params, layout.params.length);
  checkColumns(block, block.x, layout.states.length);
  checkColumns(block, block.varying, layout.varying.length);
}

/** The kernel of the model's component `id`. */
export function kernelOf(model: NativeModel, id: number): Kernel {
  const evaluate = driver("evaluate");
  const { site } = model.compiled[id];
  const component = model.components[id];
  const width = resultWidth(site);
  const isRandom = draws(site);
  const timed = !isTimeless(site.workhorse);
  const kernel: Kernel = (block, now, out, rng, next) => {
    const { start, count, stride, x, params, varying } = block;
    if (timed) checkBlock(model, block);
    else checkLength(params, count * model.context.layout.params.length);
    if (next) checkColumns(block, next, model.context.layout.states.length);
    if (timed) checkColumns(block, out, width);
    else checkLength(out, count * width);
    // prettier-ignore
    const status = evaluate(
      model.struct, component, start, count, stride, x, params, varying, next ?? null,
      timed ? now : null, out, isRandom ? rng.state : null,
    );
    if (status !== 0) settle(model, status, timed ? now : undefined);
  };
  return Object.assign(kernel, { takesSets: !timed });
}

const schedules = new WeakMap<Timeline, BigUint64Array>();

/** A `pomp_schedule` of runtime/scalar/model.h. */
function scheduleOf(timeline: Timeline): BigUint64Array {
  let made = schedules.get(timeline);
  if (!made) {
    const { t0, times, counts, dts, bases, offsets } = timeline as Schedule;
    made = struct([times.length, Float64Array.of(t0), times, counts, dts, bases, offsets]);
    schedules.set(timeline, made);
  }
  return made;
}

/** If the whole process is in C: one call for each interval, or for whole simulations. */
export function processHorses(model: NativeModel, plan: Plan, parts: Horses): Partial<Horses> {
  const sitesFor = (name: WorkhorseName): number[] =>
    plan.sites
      .filter(({ workhorse }) => workhorse === name)
      .map((site) => model.compiled.findIndex((compiled) => compiled.site === site));
  const steps = sitesFor("rprocess");
  if (steps.length === 0 || steps.includes(-1)) {
    const hasPart = [...steps, ...sitesFor("rinit"), ...sitesFor("rmeasure")].some((id) => id >= 0);
    return hasPart ? { simulate: blockwiseSimulate(plan, parts) } : {};
  }
  const hasEvents = plan.definition.components.rprocess?.kind === "gillespie";
  const step = hasEvents ? null : model.components[steps[0]];
  const [rinit, rmeasure] = (["rinit", "rmeasure"] as const).map(
    (name): BigUint64Array | null => model.components[sitesFor(name)[0]] ?? null,
  );
  const [advance, simulate] = [driver("advance"), driver("simulate")];
  const { layout } = plan;
  const begin = (block: Block): void => {
    checkBlock(model, block);
    if (hasEvents) model.eventLimits[1] = limit("events");
  };

  const rprocess: Horses["rprocess"] = (block, timeline, k, { state }) => {
    const { start, count, stride, x, params, varying } = block;
    begin(block);
    checkLength(timeline.times, k + 1);
    const at = scheduleOf(timeline);
    // prettier-ignore
    const status =
        advance(model.struct, step, at, k, start, count, stride, x, params, varying, state);
    if (status !== 0) settle(model, status);
  };
  const blockwise = blockwiseSimulate(plan, { ...parts, rprocess });
  return {
    rprocess,
    simulate(block, timeline, obs, states, rng) {
      if (obs && !rmeasure) return blockwise(block, timeline, obs, states, rng);
      const { start, count, stride, x, params, varying } = block;
      begin(block);
      if (obs) checkLength(obs, count * layout.obs.length * timeline.times.length);
      if (states) checkLength(states, count * layout.states.length * timeline.times.length);
      if (!rinit) parts.rinit(block, timeline.t0, rng);
      // prettier-ignore
      const status = simulate(
        model.struct, rinit, step, rmeasure, scheduleOf(timeline), start, count, stride, x, params,
        varying, obs, states, rng.state,
      );
      if (status !== 0) settle(model, status);
    },
  };
}
