import { workhorses } from "../../hitch/workhorses";
import { zipRecord } from "../../model/columns";
import type { Model, Params } from "../../model/types";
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
