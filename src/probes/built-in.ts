import { checkFunction, checkOptions, invalid, isList } from "../base/check";
import { inVerb, PompError } from "../base/errors";
import { withRecipe } from "../base/recipes";
import { indexOfName } from "../base/suggest";
import { quoted } from "../base/text";
import type { Shape } from "../model/arrays/names";
import { elementProbes, flatSeries } from "./elements";
import type { Series } from "./series";
import type { BuiltInProbe, Probe, ProbeTransform } from "./types";
import { Workspace } from "./workspace";

/** Writes a probe's values, for the series now loaded, to `out` from `at`. */
export type Evaluator = (out: Float64Array, at: number) => void;

/** What a built-in probe computes. */
export interface Statistic {
  /** The word that starts its labels. */
  readonly name: string;
  /** The observables that it reads. */
  readonly vars: readonly string[];
  /** What tells its values apart, such as lags; absent when it is a single number. */
  readonly keys?: readonly (string | number)[];
  /** True when it gives all of `keys` for each variable in turn. */
  readonly forEachVar?: boolean;
  /** Does, once, all the work that depends only on the length and gaps of the series. */
  prepare(series: readonly Series[], element?: Element): Evaluator;
}

/** Which element a probe is of, where it was given the name of an array. */
export interface Element {
  /** Counted row after row. */
  readonly index: number;
  readonly shape: Shape;
}

export interface BuiltIn extends Statistic {
  readonly transform: ProbeTransform | undefined;
  readonly size: number;
  readonly element?: Element;
}

const builtIns = new WeakMap<Probe, BuiltIn>();

export function builtInOf(probe: Probe): BuiltIn | undefined {
  return builtIns.get(probe);
}

/** Checks a maker's options, and gives a callable probe that remembers how it was made. */
export function makeProbe<Value extends number | number[]>(
  maker: string,
  [vars, options]: readonly [string | readonly string[], object],
  known: readonly string[],
  define: () => Statistic,
): BuiltInProbe<Value> {
  const builtIn = inVerb(maker, (): BuiltIn => {
    checkOptions(options, known);
    const { transform } = options as { transform?: ProbeTransform };
    if (transform !== undefined) checkFunction("transform", transform);
    const statistic = define();
    const size = (statistic.keys?.length ?? 1) * (statistic.forEachVar ? statistic.vars.length : 1);
    return { ...statistic, transform, size };
  });
  const probe: BuiltInProbe<Value> = (data) => {
    return inVerb(maker, () => applyOnce(builtIn, data)) as Value;
  };
  builtIns.set(probe, builtIn);
  const copy = (value: unknown): unknown => (isList(value) ? Array.from(value, copy) : value);
  const kept = Object.entries(options).map(([key, value]) => [key, copy(value)]);
  return withRecipe(probe, maker, [copy(vars), Object.fromEntries(kept)]);
}

export function evaluatorOf(builtIn: BuiltIn, workspace: Workspace): Evaluator {
  const series = builtIn.vars.map((name) => workspace.series(name, builtIn.transform));
  return builtIn.prepare(series, builtIn.element);
}

/** A series given by a user, with null and undefined as NaN. */
export function readSeries(name: string, values: unknown): Float64Array {
  if (!isList(values)) throw invalid(name, "an array of numbers", values);
  return new Float64Array(values.length).map((_, i) => {
    const value = values[i] ?? NaN;
    if (typeof value !== "number") throw invalid(`${name}[${i}]`, "a number", value);
    return value;
  });
}

function applyOnce(builtIn: BuiltIn, given: unknown): number | number[] {
  const data = flatSeries(given);
  const known = [...data.keys()];
  const parts = elementProbes(builtIn, known);
  const names = [...new Set(parts.flatMap(({ vars }) => vars))];
  for (const name of names) indexOfName("observable", name, known);
  const values = names.map((name) => readSeries(name, data.get(name)));
  if (values.some(({ length }) => length !== values[0].length)) {
    throw new PompError(`the series ${quoted(names)} differ in length`);
  }
  const workspace = new Workspace({ names, values });
  const evaluators = parts.map((part) => evaluatorOf(part, workspace));
  const [{ size, keys, element }] = parts;
  const out = new Float64Array(parts.length * size);
  workspace.load(workspace.observed, 0);
  evaluators.forEach((evaluate, k) => evaluate(out, k * size));
  return keys || element ? Array.from(out) : out[0];
}
