import { checkFunction, checkOptions, invalid, isList, isRecord } from "../base/check";
import { inVerb, PompError } from "../base/errors";
import { withRecipe } from "../base/recipes";
import { indexOfName } from "../base/suggest";
import { quoted } from "../base/text";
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
  prepare(series: readonly Series[]): Evaluator;
}

export interface BuiltIn extends Statistic {
  readonly transform: ProbeTransform | undefined;
  readonly size: number;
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
    const values = inVerb(maker, () => applyOnce(builtIn, data));
    return (builtIn.keys ? Array.from(values) : values[0]) as Value;
  };
  builtIns.set(probe, builtIn);
  const copy = (value: unknown): unknown => (isList(value) ? Array.from(value) : value);
  const kept = Object.entries(options).map(([key, value]) => [key, copy(value)]);
  return withRecipe(probe, maker, [copy(vars), Object.fromEntries(kept)]);
}

export function evaluatorOf(builtIn: BuiltIn, workspace: Workspace): Evaluator {
  return builtIn.prepare(builtIn.vars.map((name) => workspace.series(name, builtIn.transform)));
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

function applyOnce(builtIn: BuiltIn, data: unknown): Float64Array {
  if (!isRecord(data)) throw invalid("the data", "a record of series, such as model.obs()", data);
  const names = builtIn.vars;
  for (const name of names) indexOfName("observable", name, Object.keys(data));
  const values = names.map((name) => readSeries(name, data[name]));
  if (values.some(({ length }) => length !== values[0].length)) {
    throw new PompError(`the series ${quoted(names)} differ in length`);
  }
  const workspace = new Workspace({ names, values });
  const evaluate = evaluatorOf(builtIn, workspace);
  const out = new Float64Array(builtIn.size);
  workspace.load(workspace.observed, 0);
  evaluate(out, 0);
  return out;
}
