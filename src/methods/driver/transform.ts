import { workhorses } from "../../hitch/workhorses";
import { transformsOf } from "../../model/arrays/transforms";
import { zipRecord } from "../../model/columns";
import type { Model, Params, Transforms } from "../../model/types";
import { newBlock } from "./harness";

export type Direction = "toEst" | "fromEst";

/** One whole set of parameters on the other scale, with its names in their order. */
export function transformParams(model: Model, params: Params, dir: Direction): Params {
  if (!model.definition.components.partrans) return params;
  const horses = workhorses({ ...model, params }, { needs: ["partrans"] });
  const block = newBlock(horses.layout, params, 1);
  horses[dir](block);
  return { ...params, ...zipRecord(horses.layout.params, block.params) };
}

/** The model's parameters after `values`, which are on the estimation scale, are merged in. */
export function mergeEstimates(model: Model, values: Params): Params {
  // A transform reads the whole set, so a name that is new needs a natural value before any other
  // can go to the estimation scale.
  const fresh = Object.keys(values).some((name) => !Object.hasOwn(model.params, name));
  const standIns = fresh ? transformParams(model, { ...model.params, ...values }, "fromEst") : {};
  const before = { ...model.params, ...standIns, ...model.params };
  const estimates = transformParams(model, before, "toEst");
  const unchanged = transformParams(model, estimates, "fromEst");
  const after = transformParams(model, { ...estimates, ...values }, "fromEst");
  // What the new values did not move keeps its bits, rather than the rounding of a round trip.
  return Object.fromEntries(
    Object.entries(after).map(([name, value]) => {
      const untouched = value === unchanged[name] && !Object.hasOwn(values, name);
      return [name, untouched ? before[name] : value];
    }),
  );
}

/** `names`, with every parameter that shares a barycentric group with one, in the model's order. */
export function withGroups(model: Model, names: readonly string[]): string[] {
  const groups = transformsOf(model).barycentric;
  const mates = groups.filter((group) => group.some((name) => names.includes(name))).flat();
  const all = new Set([...names, ...mates]);
  return Object.keys(model.params).filter((name) => all.has(name));
}

function withTransforms(model: Model, partrans: Transforms): Model {
  const components = { ...model.definition.components, partrans };
  return { ...model, definition: { ...model.definition, components } };
}

/** The model without the built-in scales that `moving` does not need, so that others may lie on an edge. */
export function withScalesOf(model: Model, moving: readonly string[]): Model {
  const partrans = transformsOf(model);
  // A custom transform reads every parameter on the estimation scale.
  if (!model.definition.components.partrans || partrans.toEst) return model;
  const needed = (name: string): boolean => moving.includes(name) || !(name in model.params);
  return withTransforms(model, {
    ...partrans,
    log: partrans.log.filter(needed),
    logit: partrans.logit.filter(needed),
    barycentric: partrans.barycentric.filter((group) => group.some(needed)),
  });
}

/**
 * The model for a method in which only `moving` may change. Those of them in a barycentric group with
 * others are only kept positive, since keeping the sum would move the others too.
 */
export function withOthersHeld(model: Model, moving: readonly string[]): Model {
  const partrans = transformsOf(model);
  const moves = (name: string): boolean => moving.includes(name);
  const split = partrans.barycentric.filter((group) => group.some(moves) && !group.every(moves));
  if (split.length === 0) return model;
  return withTransforms(model, {
    ...partrans,
    log: [...partrans.log, ...split.flat().filter(moves)],
    barycentric: partrans.barycentric.filter((group) => !split.includes(group)),
  });
}
