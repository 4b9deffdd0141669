import type { Workhorses } from "../../hitch/types";
import type { Model } from "../../model/types";
import { createRng } from "../../random/rng";
import { newBlock } from "./harness";

const DRAWS = 256;

/** Whether draws of `rinit` differ. The generator cannot tell: native code always advances it. */
export function isRandomStart(horses: Workhorses, { params, t0 }: Model): boolean {
  const block = newBlock(horses.layout, params, DRAWS);
  horses.rinit(block, t0, createRng(0));
  return block.x.some((value, i) => value !== block.x[i - (i % DRAWS)]);
}
