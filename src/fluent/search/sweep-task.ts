import { PompError, withContext } from "../../base/errors";
import { assignments } from "../../base/text";
import { mergeParams } from "../../model/params";
import type { Model, Params } from "../../model/types";
import { collectWarnings } from "../../notebook/messages";
import { isPoolThread } from "../../parallel/serve";
import { defineTask } from "../../parallel/task";
import { outerThreads } from "../../parallel/threads";
import { deriveSeed } from "../../random/streams";
import type { Seed } from "../../random/streams";
import { pack } from "../../serialise/pack";
import { NotPortable } from "../../serialise/packed";
import type { Packed } from "../../serialise/packed";
import { unpack } from "../../serialise/unpack";
import { wrapModel } from "../core/kinds";
import type { Pomp } from "../pomp";

/** What one row gave. */
export interface Answer {
  readonly value: unknown;
  readonly failed: boolean;
  readonly warnings: readonly string[];
}

export interface Shared {
  readonly model: Model;
  readonly fn: (model: Pomp, seed: number) => unknown;
  readonly seed: Seed;
  readonly threads: number | undefined;
}

/** A value without the model's bulk: `holes` gives, by node, the position in `bulkOf` of what belongs there. */
export interface Parcel {
  readonly packed: Packed;
  readonly holes: ReadonlyMap<number, number>;
}

export type Output = Answer & { readonly parcel?: Parcel };

/** What every result of a model shares with it, and need not bring back from each row. */
function bulkOf({ definition, times, obs, states }: Model): object[] {
  return [definition, times, obs, states];
}

function parcelOf(value: unknown, model: Model): Parcel {
  const [bulk, holes] = [bulkOf(model), new Map<number, number>()];
  const omit = (item: object, node: number): boolean => {
    if (bulk.includes(item)) holes.set(node, bulk.indexOf(item));
    return holes.has(node);
  };
  return { packed: pack(value, { omit }), holes };
}

export function answerOf({ parcel, ...answer }: Output, model: Model): Answer {
  if (!parcel) return answer;
  const substitutes = new Map([...parcel.holes].map(([node, part]) => [node, bulkOf(model)[part]]));
  return { ...answer, value: unpack(parcel.packed, { substitutes }) };
}

function isPortable(value: unknown): boolean {
  try {
    return Boolean(pack(value));
  } catch (error) {
    if (error instanceof NotPortable) return false;
    throw error;
  }
}

export const sweepTask = defineTask("sweep", ({ model, fn, seed, threads }: Shared) => {
  // Values are packed even on the calling thread, so that `threads` changes nothing. Only work that
  // can run nowhere else is spared, since its results hold the functions that keep it here.
  const packs = isPoolThread() || isPortable([model, fn]);
  const output = (value: unknown, failed: boolean, warnings: readonly string[]): Output =>
    packs
      ? { parcel: parcelOf(value, model), value: undefined, failed, warnings }
      : { value, failed, warnings };
  return ({ row, params }: { row: number; params: Params }): Output => {
    const rowSeed = deriveSeed(seed, "sweep", row);
    const warnings = new Set<string>();
    try {
      const call = (): unknown => fn(wrapModel(mergeParams(model, params)), rowSeed);
      const value = outerThreads.within(threads, () => collectWarnings(warnings, call));
      if (value instanceof Promise) {
        value.catch(() => {});
        throw new PompError("the function returned a promise", {
          hint: "Verbs need no async or await.",
        });
      }
      return output(value, false, [...warnings]);
    } catch (error) {
      const where = `row ${row}: ${assignments(Object.keys(params), Object.values(params))}`;
      const details = [where, `its seed: ${rowSeed}`];
      return output(withContext(error, { verb: "sweep", details }), true, [...warnings]);
    }
  };
});
