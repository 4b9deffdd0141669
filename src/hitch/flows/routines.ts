// The step, the event rates and the vector field of any flows. They are compiled like a user's
// function, with the plan as a constant, so they may use nothing from outside this file.
import { rebuild } from "../../closure/rebuild";
import type { Shape } from "../../model/arrays/names";
import type { Component } from "../../model/types";
import type { Rng } from "../../random/rng";
import type { Move } from "./wiring";

/** The keys that lead from a component's argument to one number. */
export type Path = readonly (string | number)[];

/** A rate or a noise: a function, or else one entry for all of a flow's elements, or one for each. */
export type Source = ((v: never) => unknown) | readonly (number | Path)[];

export interface PlannedFlow {
  readonly shape: Shape;
  readonly moves: readonly Move[];
  readonly rate: Source;
  readonly noise?: Source;
  /** The rate is a function that might change what it is given. */
  readonly writes: boolean;
}

/** Flows as numbers. A move is known by its position among those of all the flows. */
export interface Plan {
  readonly flows: readonly PlannedFlow[];
  /** Where each state is read. */
  readonly states: readonly Path[];
  /** The states that are left, each with the moves by which. */
  readonly exits: readonly { readonly state: number; readonly moves: readonly number[] }[];
  readonly arrivals: readonly number[];
  /** For each state, the moves that add to it and those that take from it. */
  readonly balances: readonly { readonly gains: number[]; readonly losses: number[] }[];
  /** What to return: a number or an array under each name, as positions among the states. */
  readonly outputs: readonly { name: string; states: number | number[] | number[][] }[];
}

type Values = Record<string | number, unknown>;

function read(v: Values, path: Path): number {
  return path.reduce((value: unknown, key) => (value as Values)[key], v) as number;
}

/** The flow's own site words the error, so this need only stop the run. */
function demand(isRight: boolean): void {
  if (!isRight) throw new Error("a flow has an impossible rate or count");
}

function elementsOf(value: unknown, shape: Shape): number[] {
  if (typeof value === "number") return [value];
  const list = value as ArrayLike<unknown>;
  demand(shape.length > 0 && list.length === shape[0]);
  const rows = shape.length === 1 ? [list] : (Array.from(list) as ArrayLike<unknown>[]);
  const elements: number[] = [];
  for (const row of rows) {
    demand(row.length === shape[shape.length - 1]);
    for (let k = 0; k < row.length; k++) {
      demand(typeof row[k] === "number");
      elements.push(row[k] as number);
    }
  }
  return elements;
}

/** Calls a rate, and then undoes its changes to `v`, which the other rates must not see. */
function callApart(plan: Plan, flow: PlannedFlow, v: Values): number[] {
  const [given, x] = [{ ...v }, plan.states.map((path) => read(v, path))];
  const elements = elementsOf((flow.rate as (v: Values) => unknown)(v), flow.shape);
  Object.assign(v, given);
  plan.states.forEach((path, j) => {
    (read(v, path.slice(0, -1)) as unknown as Values)[path[path.length - 1]] = x[j];
  });
  return elements;
}

/** The rate or the noise of each of a flow's moves. A function is called once. */
function eachMove(plan: Plan, flow: PlannedFlow, source: Source, v: Values): number[] {
  const elements =
    typeof source !== "function"
      ? source.map((entry) => (typeof entry === "number" ? entry : read(v, entry)))
      : flow.writes
        ? callApart(plan, flow, v)
        : elementsOf(source(v as never), flow.shape);
  return flow.moves.map(({ element }) => elements[elements.length === 1 ? 0 : element]);
}

function checkedRates(plan: Plan, flow: PlannedFlow, v: Values): number[] {
  const rates = eachMove(plan, flow, flow.rate, v);
  // Moves that share a rate need one look at it. The one comparison refuses NaN and infinity too.
  const isShared = typeof flow.rate !== "function" && flow.rate.length === 1;
  for (const rate of isShared ? rates.slice(0, 1) : rates) demand(Math.abs(rate) - rate === 0);
  return rates;
}

function outputsOf(plan: Plan, start: readonly number[], moved: readonly number[]): Values {
  const balance = (j: number): number => {
    let value = start[j];
    for (const m of plan.balances[j].losses) value -= moved[m];
    for (const m of plan.balances[j].gains) value += moved[m];
    return value;
  };
  const valueOf = (states: number | number[] | number[][]): unknown =>
    typeof states === "number" ? balance(states) : states.map((inner) => valueOf(inner));
  return Object.fromEntries(plan.outputs.map(({ name, states }) => [name, valueOf(states)]));
}

/** The Euler scheme of Bretó et al. (2009). The samplers refuse a count that is not whole. */
function step(plan: Plan, v: Values, rng: Rng): Values {
  const dt = v.dt as number;
  const x = plan.states.map((path) => read(v, path));
  const rates = plan.flows.flatMap((flow) => {
    const own = checkedRates(plan, flow, v);
    if (flow.noise === undefined) return own;
    const sigmas = eachMove(plan, flow, flow.noise, v);
    return own.map((rate, k) => (rate * rng.gammaWhiteNoise(sigmas[k], dt)) / dt);
  });
  const moved = rates.map(() => 0);
  for (const { state, moves } of plan.exits) {
    if (moves.length === 1) {
      moved[moves[0]] = rng.binomial(x[state], 1 - Math.exp(-rates[moves[0]] * dt));
      continue;
    }
    const counts = rng.eulerMultinomial(
      x[state],
      moves.map((m) => rates[m]),
      dt,
    );
    for (let k = 0; k < moves.length; k++) moved[moves[k]] = counts[k];
  }
  for (const m of plan.arrivals) moved[m] = rng.poisson(rates[m] * dt);
  return outputsOf(plan, x, moved);
}

/** The rate of each move as a whole. */
function eventRates(plan: Plan, v: Values): number[] {
  const x = plan.states.map((path) => read(v, path));
  // Only a whole number from 0 passes. It is one comparison, since it is made at every event.
  for (const { state } of plan.exits) demand(Math.abs(x[state]) - Math.floor(x[state]) === 0);
  return plan.flows.flatMap((flow) =>
    checkedRates(plan, flow, v).map((rate, k) =>
      flow.moves[k].from < 0 ? rate : rate * x[flow.moves[k].from],
    ),
  );
}

/**
 * The derivatives. A solver may try states a little below 0, and so a negative rate is refused only
 * where no state is negative, and only if it is more than rounding could explain.
 */
function field(plan: Plan, v: Values): Values {
  const x = plan.states.map((path) => read(v, path));
  const lowest = plan.exits.reduce((least, { state }) => Math.min(least, x[state]), 0);
  const floor = lowest < 0 ? -Infinity : -1e-6;
  const moved = plan.flows.flatMap((flow) =>
    eachMove(plan, flow, flow.rate, v).map((rate, k) => {
      demand(rate >= floor);
      return flow.moves[k].from < 0 ? rate : rate * x[flow.moves[k].from];
    }),
  );
  return outputsOf(
    plan,
    x.map(() => 0),
    moved,
  );
}

const ROUTINES = {
  read,
  demand,
  elementsOf,
  callApart,
  eachMove,
  checkedRates,
  outputsOf,
  step,
  eventRates,
  field,
};

export type RoutineName = "step" | "eventRates" | "field";

let copies: Record<string, object> | undefined;

/** Copies whose outer values are known, so that compiling them needs no inspector. */
function copiedRoutines(): Record<string, object> {
  const names = Object.keys(ROUTINES);
  const built = Object.entries(ROUTINES).map(([name, fn]) => {
    const source = String(fn);
    const used = names.filter((other) => other !== name && source.includes(`${other}(`));
    return { name, used, ...rebuild(source, name, used) };
  });
  const made = Object.fromEntries(built.map(({ name, fn }) => [name, fn]));
  for (const { used, bind } of built) bind(Object.fromEntries(used.map((it) => [it, made[it]])));
  return made;
}

/** An ordinary component, which runs a routine on a plan. */
export function componentOf(name: RoutineName, plan: Plan): Component {
  copies ??= copiedRoutines();
  const { fn, bind } = rebuild("(v, rng) => run(flows, v, rng)", "", ["run", "flows"]);
  bind({ run: copies[name], flows: plan });
  return fn as Component;
}
