import { PompError, withContext } from "../../base/errors";
import { quoted } from "../../base/text";
import { priorByElement } from "../../hitch/run/prior-entries";
import { transformsOf } from "../../model/arrays/transforms";
import { zipRecord } from "../../model/columns";
import type { Model } from "../../model/types";
import type { Support } from "../../random/distribution";
import { transformParams } from "../driver/transform";

/** The range that a built-in scale of `partrans` gives each of its parameters. */
export function declaredRanges(model: Model): Map<string, Support> {
  const { log, logit, barycentric } = transformsOf(model);
  return new Map([
    ...[...log, ...barycentric.flat()].map((name): [string, Support] => [name, [0, Infinity]]),
    ...logit.map((name): [string, Support] => [name, [0, 1]]),
  ]);
}

/** Keeps a chain, which moves on the natural scale, to the values that `partrans` allows. */
export interface DomainGuard {
  /** Whether the move takes a parameter that has no prior out of its range. */
  excludes(from: Float64Array, to: Float64Array): boolean;
  /** Whether the model gave `error` at `to` only because the move left the domain of `partrans`. */
  excuses(error: unknown, from: Float64Array, to: Float64Array): boolean;
  /** Any other such error, with advice if nothing bounds the parameters that moved. */
  explain(error: unknown, from: Float64Array, to: Float64Array): unknown;
}

/** For a model that failed while these parameters, which nothing bounds, were moving. */
export function withRangeAdvice(error: unknown, free: readonly string[]): unknown {
  if (free.length === 0) return error;
  const note =
    `note: nothing keeps ${quoted(free)} within a range. If one has left its own, add a prior ` +
    "for it, or a transform in partrans.";
  return withContext(error, { details: [note] });
}

/** `names` are the parameters' names, in the order of the vectors. */
export function domainGuard(model: Model, names: readonly string[]): DomainGuard {
  const { dprior, partrans } = model.definition.components;
  const prior = priorByElement(model);
  const declared = declaredRanges(model);
  const hasPrior = (name: string): boolean => dprior !== undefined || prior.has(name);
  const all = [...declared].map(([name, [low, high]]) => ({ j: names.indexOf(name), low, high }));
  // A prior may reach past the range, and where the model runs there too, the posterior does.
  const unguarded = all.filter(({ j }) => !hasPrior(names[j]));
  const leaves = (ranges: typeof all, from: Float64Array, to: Float64Array): boolean =>
    ranges.some(
      ({ j, low, high }) => (to[j] < low || to[j] > high) && from[j] >= low && from[j] <= high,
    );
  function transforms(params: Float64Array): boolean {
    try {
      return !Object.values(transformParams(model, zipRecord(names, params), "toEst")).some(
        Number.isNaN,
      );
    } catch (error) {
      if (error instanceof PompError) return false;
      throw error;
    }
  }
  return {
    excludes: (from, to) => unguarded.length > 0 && leaves(unguarded, from, to),
    excuses: (error, from, to) =>
      error instanceof PompError &&
      (leaves(all, from, to) || (!!partrans?.toEst && transforms(from) && !transforms(to))),
    explain(error, from, to) {
      const free = names.filter(
        (name, j) => to[j] !== from[j] && !hasPrior(name) && !declared.has(name),
      );
      return withRangeAdvice(error, free);
    },
  };
}
