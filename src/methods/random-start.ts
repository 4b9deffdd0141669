import type { Workhorses } from "../hitch/types";
import type { Model } from "../model/types";
import { createRng } from "../random/rng";
import { newBlock } from "./setup";

/** Whether `rinit` takes a random number at the model's parameters. */
export function isRandomStart(horses: Workhorses, { params, t0 }: Model): boolean {
  const rng = createRng(0);
  const before = rng.state.slice();
  horses.rinit(newBlock(horses.layout, params, 1), t0, rng);
  return before.some((word, i) => word !== rng.state[i]);
}
