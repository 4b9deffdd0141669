import { checkOptions, isRecord } from "../../base/check";
import { PompError, inVerb } from "../../base/errors";
import { withRoomForPrior } from "../../hitch/components";
import { covariateWarning } from "../../hitch/schedule";
import type { WorkhorseName } from "../../hitch/types";
import { toTime, type Time } from "../../model/calendar";
import { zipRecord } from "../../model/columns";
import type { Model } from "../../model/types";
import type { Rng } from "../../random/rng";
import { checkSeed, drawSeed, streamOf } from "../../random/streams";
import { Moments, observationVector } from "./moments";
import { Swarm } from "./swarm";

type Given = Readonly<Record<string, unknown>>;
type Name = Exclude<WorkhorseName, "partrans">;

/** The stream depends on the workhorse and the time, so that one seed can serve a whole loop. */
function streamFor({ seed }: Given, name: Name, ...times: number[]): Rng {
  return streamOf(seed === undefined ? drawSeed() : checkSeed(seed), name, ...times.map(String));
}

export function startOf(model: Model, { t0 }: Given): number {
  return t0 === undefined ? model.t0 : toTime("t0", t0 as Time, model.calendar);
}

export function swarmOver(
  model: Model,
  request: ConstructorParameters<typeof Swarm>[1],
  times: ArrayLike<number>,
): Swarm {
  const swarm = new Swarm(model, request);
  for (const text of covariateWarning(model, times[0], times[times.length - 1])) swarm.warn(text);
  return swarm;
}

function rinit(model: Model, given: Given): unknown {
  const t0 = startOf(model, given);
  const swarm = swarmOver(model, { ...given, needs: ["rinit"], results: 1 }, [t0]);
  swarm.horses.rinit(swarm.block, t0, streamFor(given, "rinit", t0));
  return swarm.records(swarm.horses.layout.states, swarm.block.x);
}

function dinit(model: Model, given: Given): unknown {
  const t0 = startOf(model, given);
  const swarm = swarmOver(model, { ...given, needs: ["dinit"], results: 1 }, [t0]);
  const out = swarm.columns(1);
  swarm.load("x", given.x);
  swarm.horses.dinit(swarm.block, t0, out);
  return swarm.each((i) => out[i]);
}

function rprocess(model: Model, given: Given): unknown {
  if (given.x !== undefined && given.x0 !== undefined)
    throw new PompError("give x or x0, not both");
  const [x, t0, moments] = [
    given.x ?? given.x0,
    startOf(model, given),
    new Moments(model, given.times),
  ];
  const needs: Name[] = x === undefined ? ["rinit", "rprocess"] : ["rprocess"];
  const swarm = new Swarm(model, { ...given, x, needs, results: moments.times.length });
  const { horses, block } = swarm;
  const timeline = horses.timeline(t0, moments.times, model.t0);
  for (const text of timeline.warnings) swarm.warn(text);
  const rng = streamFor(given, "rprocess", t0, moments.times[0]);
  if (x === undefined) horses.rinit(block, t0, rng);
  else swarm.load("x", x);
  return moments.each((_, k) => {
    horses.rprocess(block, timeline, k, rng);
    return swarm.records(horses.layout.states, block.x);
  });
}

/** What the workhorses that take states at times have in common. */
function overStates(
  model: Model,
  given: Given,
  name: Name,
): { moments: Moments; swarm: Swarm; xs: unknown[] } {
  const moments = new Moments(model, given.times);
  const xs = moments.values("x", given.x, model.states);
  const swarm = swarmOver(
    model,
    { ...given, x: xs[0], needs: [name], results: xs.length },
    moments.times,
  );
  if (given.x === undefined && model.states.names.length < swarm.horses.layout.states.length) {
    throw new PompError("the model holds no states", { hint: "Give x, or call simulate() first." });
  }
  return { moments, swarm, xs };
}

function dprocess(model: Model, given: Given): unknown {
  const { moments, swarm, xs } = overStates(model, given, "dprocess");
  const { times } = moments;
  if (times.length < 2) throw new PompError("a transition needs at least two times");
  const [next, out] = [swarm.columns(swarm.horses.layout.states.length), swarm.columns(1)];
  return Array.from(times.subarray(1), (t2, k) => {
    swarm.load("x", xs[k]);
    swarm.horses.dprocess(swarm.block, swarm.load("x", xs[k + 1], next), times[k], t2, out);
    return swarm.each((i) => out[i]);
  });
}

function dmeasure(model: Model, given: Given): unknown {
  if (given.y === undefined && model.obs.names.length === 0) {
    throw new PompError("the model holds no observations", { hint: "Give y." });
  }
  const ys = new Moments(model, given.times).values("y", given.y, model.obs);
  const names =
    model.obs.names.length > 0
      ? model.obs.names
      : [...new Set(ys.filter(isRecord).flatMap(Object.keys))];
  const { moments, swarm, xs } = overStates(
    { ...model, obs: { ...model.obs, names } },
    given,
    "dmeasure",
  );
  const out = swarm.columns(1);
  return moments.each((t, k) => {
    swarm.load("x", xs[k]);
    swarm.horses.dmeasure(swarm.block, t, observationVector(ys[k], swarm.horses.layout.obs), out);
    return swarm.each((i) => out[i]);
  });
}

/** `rmeasure`, `emeasure`, `vmeasure` or `skeleton`. */
function evaluating(name: "rmeasure" | "emeasure" | "vmeasure" | "skeleton") {
  return (model: Model, given: Given): unknown => {
    const { moments, swarm, xs } = overStates(model, given, name);
    const { horses, block } = swarm;
    const names = name === "skeleton" ? horses.layout.states : horses.layout.obs;
    const out = swarm.columns(names.length ** (name === "vmeasure" ? 2 : 1));
    const rng = streamFor(given, name, moments.times[0]);
    const matrix = (i: number): unknown =>
      zipRecord(
        names,
        names.map((_, a) => swarm.record(names, out, i, a * names.length)),
      );
    return moments.each((t, k) => {
      swarm.load("x", xs[k]);
      horses[name](block, t, out, rng);
      return name === "vmeasure" ? swarm.each(matrix) : swarm.records(names, out);
    });
  };
}

function rprior(model: Model, given: Given): unknown {
  const swarm = new Swarm(withRoomForPrior(model), { ...given, needs: ["rprior"], results: 1 });
  const rng = streamFor(given, "rprior");
  return swarm.each((i) => {
    const params = swarm.paramsOf(i);
    swarm.horses.rprior(params, rng);
    return zipRecord(swarm.horses.layout.params, params);
  });
}

function dprior(model: Model, given: Given): unknown {
  const swarm = new Swarm(model, { ...given, needs: ["dprior"], results: 1 });
  return swarm.each((i) => swarm.horses.dprior(swarm.paramsOf(i)));
}

/** Each workhorse, with the options that it takes beside `params`. */
const CALLS: Record<Name, [(model: Model, given: Given) => unknown, ...string[]]> = {
  rinit: [rinit, "t0", "nsim", "seed"],
  dinit: [dinit, "x", "t0"],
  rprocess: [rprocess, "x", "x0", "t0", "times", "nsim", "seed"],
  dprocess: [dprocess, "x", "times"],
  rmeasure: [evaluating("rmeasure"), "x", "times", "seed"],
  dmeasure: [dmeasure, "y", "x", "times"],
  emeasure: [evaluating("emeasure"), "x", "times"],
  vmeasure: [evaluating("vmeasure"), "x", "times"],
  skeleton: [evaluating("skeleton"), "x", "times"],
  rprior: [rprior, "nsim", "seed"],
  dprior: [dprior],
};

/** A whole public workhorse. */
export function callWorkhorse<T>(name: Name, model: Model, options: unknown = {}): T {
  const [call, ...known] = CALLS[name];
  return inVerb(name, () => {
    checkOptions(options, [...known, "params"]);
    return call(model, options as Given) as T;
  });
}
