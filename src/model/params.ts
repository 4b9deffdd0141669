import { checkCount, checkOptions, invalid, isList, isRecord } from "../base/check";
import { inVerb } from "../base/errors";
import { checkHeap } from "../base/limits";
import type { Model, Params } from "./types";

/** A private copy of `{ name: number }`. Infinite values are allowed, missing ones are not. */
export function checkParams(name: string, value: unknown): Params {
  if (!isRecord(value) || value instanceof Map) {
    throw invalid(name, "an object such as { r: 2 }", value);
  }
  const entries = Object.entries(value);
  for (const [key, entry] of entries) {
    if (typeof entry !== "number" || Number.isNaN(entry)) {
      throw invalid(`"${key}" in ${name}`, "a number", entry);
    }
  }
  return Object.fromEntries(entries) as Params;
}

/** One set of parameters or an array of them, as an array. */
export function checkParamSets(name: string, value: unknown): Params[] {
  if (!isList(value)) return [checkParams(name, value)];
  if (value.length === 0) throw invalid(name, "at least one set of parameters", value);
  return Array.from(value, (set, i) => checkParams(`${name}[${i}]`, set));
}

/** The model with some parameters changed or added. */
export function mergeParams(model: Model, params: Params): Model {
  return { ...model, params: { ...model.params, ...params } };
}

/** Parameter values in the order of `names`. */
export function paramVector(names: readonly string[], params: Params): Float64Array {
  return Float64Array.from(names, (name) => params[name]);
}

/**
 * Repeats a set of parameters, or several in turn, `nrep` times. Each copy can be edited alone,
 * and the array given to `simulate` or `partrans`.
 *
 * @example
 * const sets = parmat(flu.coef(), { nrep: 3 });
 * sets[2].R0 = 4;
 * flu.simulate({ params: sets, seed: 1 });
 */
export function parmat(
  params: Params | readonly Params[],
  options: { nrep?: number } = {},
): Record<string, number>[] {
  return inVerb("parmat", () => {
    checkOptions(options, ["nrep"]);
    const sets = checkParamSets("params", params);
    const count = sets.length * checkCount("nrep", options.nrep ?? 1);
    checkHeap(`nrep: ${options.nrep}`, count * (64 + 24 * Object.keys(sets[0]).length));
    return Array.from({ length: count }, (_, i) => ({ ...sets[i % sets.length] }));
  });
}
