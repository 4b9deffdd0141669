// A worker unpacks a model afresh for each call, and would hitch it and warm up its loops again. The
// calling thread numbers each definition, so that a worker can go on with the copy that it has.
import type { Definition, Model } from "../model/types";

type Shared = { readonly model?: Partial<Model> } | null | undefined;

const numbers = new WeakMap<Definition, number>();
let count = 0;
let kept: { readonly number: number; readonly definition: Definition } | undefined;

/** The number of the definition of a task's `model`; undefined if the task has none. */
export function numberDefinition(shared: unknown): number | undefined {
  const definition = (shared as Shared)?.model?.definition;
  if (definition && !numbers.has(definition)) numbers.set(definition, ++count);
  return definition && numbers.get(definition);
}

/** On a worker: the shared value, with the last call's definition if it has the same number. */
export function reuseDefinition(shared: unknown, number: number | undefined): unknown {
  const model = (shared as Shared)?.model;
  if (number === undefined || !model?.definition) return shared;
  if (kept?.number !== number) kept = { number, definition: model.definition };
  return { ...(shared as object), model: { ...model, definition: kept.definition } };
}
