import { isList, isRecord } from "../../base/check";
import type { Distribution } from "../../random/distribution";
import type { Rng } from "../../random/rng";
import { isObject } from "../../values/well-known";
import { absentOutput, badDensity, badRate, badValue, notRecord } from "../failure";
import { notDistribution, twoCovariances, unknownOutput } from "../failure";
import { NOW_COVARS, readSlot, type MeasureUse, type Result, type Site } from "../site";
import type { Block } from "../types";

/**
 * Checks what a component returned for one particle, and puts it in `values`, one for each of the
 * result's columns. It is called before anything is written to the block.
 */
export type ResultReader = (
  returned: unknown,
  values: Float64Array,
  block: Block,
  i: number,
  now: Float64Array,
  rng: Rng,
) => void;

/** The number of columns that a site writes. */
export function resultWidth({ result, context }: Site): number {
  const n = context.layout.obs.length;
  if (result.kind === "record") return result.names.length;
  if (result.kind === "covariance") return n * n;
  if (result.kind !== "measure" || result.use === "logDensity") return 1;
  return result.use === "variance" ? n * n : n;
}

function numberFor(name: string, value: unknown): number {
  if (typeof value !== "number" || Number.isNaN(value)) throw badValue(name, value);
  return value;
}

function logDensity(value: unknown, name?: string): number {
  if (typeof value !== "number" || !(value < Infinity)) throw badDensity(value, name);
  return value;
}

/** Whether a returned value is only an input handed back, as by `{ ...v, S: 1 }`. */
export function isEcho(
  site: Site,
  name: string,
  value: unknown,
  ...where: [Block, number, Float64Array]
): boolean {
  const slot = site.scope.get(name);
  // The component may have been given a copy of `userdata`.
  if (slot?.role === "userdata" && isObject(slot.value)) return isObject(value);
  return slot !== undefined && Object.is(value, readSlot(slot, ...where));
}

/** A name that is not returned is left as NaN in `values`. */
function recordReader(site: Site, result: Result & { kind: "record" }): ResultReader {
  const { names, role, absent } = result;
  const columns = new Map(names.map((name, j) => [name, j]));
  return (returned, values, block, i, now) => {
    if (!isRecord(returned) || returned instanceof Promise) throw notRecord(returned, role);
    for (let j = 0; j < names.length; j++) values[j] = NaN;
    let found = 0;
    for (const name of Object.keys(returned)) {
      const j = columns.get(name);
      if (j !== undefined) {
        values[j] = numberFor(name, returned[name]);
        found++;
      } else if (!isEcho(site, name, returned[name], block, i, now)) {
        throw unknownOutput(role, name, names);
      }
    }
    if (absent === "error" && found < names.length) {
      throw absentOutput(site, names[values.findIndex(Number.isNaN)]);
    }
  };
}

function observableIndex(obs: readonly string[], name: string): number {
  const j = obs.indexOf(name);
  if (j < 0) throw unknownOutput("observable", name, obs);
  return j;
}

/** No covariance between observables, and no variance yet for any. */
function clearCovariance(values: Float64Array, n: number): void {
  values.fill(0);
  for (let j = 0; j < n; j++) values[j * n + j] = NaN;
}

function distributionFor(name: string, value: unknown): Distribution & Record<string, unknown> {
  if (isRecord(value) && "logDensity" in value) return value as never;
  throw notDistribution(name, value);
}

function measureReader({ context: { layout } }: Site, use: MeasureUse): ResultReader {
  const n = layout.obs.length;
  const firstObservation = NOW_COVARS + layout.covars.length;
  return (returned, values, _block, _i, now, rng) => {
    if (!isRecord(returned) || "logDensity" in returned || returned instanceof Promise) {
      throw notRecord(returned, "distribution");
    }
    if (use === "variance") clearCovariance(values, n);
    else values.fill(use === "logDensity" ? 0 : NaN);
    for (const name of Object.keys(returned)) {
      const j = observableIndex(layout.obs, name);
      const distribution = distributionFor(name, returned[name]);
      if (use === "logDensity") {
        const y = now[firstObservation + j];
        if (!Number.isNaN(y)) values[0] += logDensity(distribution.logDensity(y), name);
      } else {
        const value = use === "sample" ? distribution.sample(rng) : distribution[use];
        values[use === "variance" ? j * n + j : j] = numberFor(name, value);
      }
    }
  };
}

/** Takes `{ a: variance }`, `{ a: { a: variance, b: covariance } }`, or an array of rows. */
function covarianceReader({ context: { layout } }: Site): ResultReader {
  const { obs } = layout;
  const n = obs.length;
  const named = (value: unknown): Record<string, unknown> => {
    if (isRecord(value)) return value;
    if (!isList(value) || value.length !== n) throw notRecord(value, "variance");
    return Object.fromEntries(obs.map((name, j) => [name, value[j]]));
  };
  return (returned, values) => {
    clearCovariance(values, n);
    const given = new Set<number>();
    for (const [first, row] of Object.entries(named(returned))) {
      const a = observableIndex(obs, first);
      const entries =
        typeof row === "object" ? Object.entries(named(row)) : [[first, row] as const];
      for (const [second, entry] of entries) {
        const b = observableIndex(obs, second);
        const value = numberFor(a === b ? first : `${first}, ${second}`, entry);
        const mirror = values[b * n + a];
        if (given.has(b * n + a) && Math.abs(value - mirror) > 1e-8 * Math.abs(value)) {
          throw twoCovariances(first, second, mirror, value);
        }
        given.add(a * n + b);
        values[a * n + b] = values[b * n + a] = value;
      }
    }
  };
}

export function resultReader(site: Site): ResultReader {
  const { result } = site;
  switch (result.kind) {
    case "record":
      return recordReader(site, result);
    case "measure":
      return measureReader(site, result.use);
    case "covariance":
      return covarianceReader(site);
    case "density":
      return (returned, values) => {
        values[0] = logDensity(returned);
      };
    case "rate":
      return (rate, values) => {
        if (typeof rate !== "number" || !(rate >= 0 && rate < Infinity)) throw badRate(rate);
        values[0] = rate;
      };
  }
}
