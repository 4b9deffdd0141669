import { isList } from "../../../base/check";
import { eventChanges } from "../../run/gillespie";
import { resultWidth } from "../../run/results";
import type { Context } from "../../site";
import { componentStruct, type Compiled } from "./component";
import { Report } from "./report";
import { struct, type Field } from "./struct";

/** `POMP_LANES` of runtime/lowered/lane-count.h. */
const LANES = 64;

/** What the driver in C works with. It belongs to one set of workhorses, and so to one thread. */
export interface NativeModel {
  readonly context: Context;
  readonly compiled: readonly Compiled[];
  /** A `pomp_model` of runtime/scalar/model.h, and a `pomp_component` for each of `compiled`. */
  readonly struct: BigUint64Array;
  readonly components: readonly BigUint64Array[];
  /** The inputs of the particle that ran last. */
  readonly row: Readonly<Record<"x" | "next" | "params" | "covars", Float64Array>>;
  /** `hmax`, and the most events. */
  readonly eventLimits: Float64Array;
  readonly report: Report;
}

function userdataFields({ definition }: Context): Field[] {
  const entries = Object.entries(definition.userdata).flatMap(([name, value]) => {
    const values = isList(value) ? Array.from(value) : [value];
    if (!values.every((it) => typeof it === "number" || typeof it === "boolean")) return [];
    const doubles = Float64Array.from(values, Number);
    const ints = doubles.every((it) => it === (it | 0)) ? Int32Array.from(doubles) : null;
    return [struct([Buffer.from(`${name}\0`), doubles, ints])];
  });
  return [entries.length, struct(entries)];
}

function covariateFields({ definition: { covar } }: Context): Field[] {
  if (!covar) return [0, false, null, null];
  return [
    covar.times.length,
    covar.order === "constant",
    covar.times,
    struct(covar.columns.values),
  ];
}

/** A row for each event, of what it adds to each state. */
function changesOf(context: Context, events: number): Float64Array {
  const process = context.definition.components.rprocess;
  const width = context.layout.states.length;
  const changes = new Float64Array(events * width);
  if (events === 0 || process?.kind !== "gillespie") return changes;
  eventChanges(context, process).forEach((change, e) => {
    for (const [j, amount] of change) changes[e * width + j] = amount;
  });
  return changes;
}

export function nativeModel(context: Context, compiled: readonly Compiled[]): NativeModel {
  const { layout, definition } = context;
  const { states, params, obs, covars, varying } = layout;
  const events = compiled.map(({ site }) => Number(/event (\d+)/.exec(site.label)?.[1] ?? 0));
  const components = compiled.map((it, id) => componentStruct(it, id, events[id]));
  const rates = components.filter((_, id) => events[id] > 0);
  const process = definition.components.rprocess;
  const eventLimits = Float64Array.of(process?.kind === "gillespie" ? process.hmax : 0, 0);
  const widest = Math.max(...compiled.map(({ site }) => resultWidth(site)));
  const accumulators = definition.accumvars.filter((name) => states.includes(name));
  const [x, next, rowParams, rowCovars] = [states, states, params, covars].map(
    ({ length }) => new Float64Array(length),
  );
  const widths = [states.length, states.length, varying.length, widest];
  const report = new Report();
  const fields = [
    ...[states, params, obs, covars, varying].map(({ length }) => length),
    Int32Array.from(varying, (name) => params.indexOf(name)),
    accumulators.length,
    Int32Array.from(accumulators, (name) => states.indexOf(name)),
    ...covariateFields(context),
    ...[rates.length, struct(rates), changesOf(context, rates.length), eventLimits],
    ...userdataFields(context),
    ...[x, next, rowParams, rowCovars, new Float64Array(widest), new Float64Array(rates.length)],
    ...widths.map((width) => new Float64Array(width * LANES)),
    report.bytes,
  ];
  const row = { x, next, params: rowParams, covars: rowCovars };
  return { context, compiled, struct: struct(fields), components, row, eventLimits, report };
}
