import { enclosed } from "../../compiler/emit/names";
import { elementsIn } from "../../compiler/ir";
import type { Element, Program, Space } from "../../compiler/ir";
import { NOW_COVARS, NOW_DT } from "../site";
import type { Layout } from "../types";

export const BLOCK_FIELDS = "const { start, count, stride, x, params, varying } = block;";

/** An element of the arrays that a kernel is given, for particle `i`. */
export function placeIn(layout: Layout, { space }: Element, index: string): string {
  if (space === "params") return `params[${index}]`;
  if (space === "time") return `now[${index}]`;
  if (space === "covars") return `now[${NOW_COVARS} + ${index}]`;
  if (space === "obs") return `now[${NOW_COVARS + layout.covars.length} + ${index}]`;
  return index === "0" ? `${space}[i]` : `${space}[${enclosed(index)} * stride + i]`;
}

/** Whether a program reaches each element of an array at one fixed place, and not from a loop. */
export function hasFixedPlaces(program: Program, space: Space): boolean {
  return elementsIn(program, space).every(({ index }) => index.terms.length === 0);
}

/** Whether a program reads the time or a covariate. */
export function readsTime(program: Program): boolean {
  const isTime = ({ index }: Element): boolean => index.base !== NOW_DT || index.terms.length > 0;
  return elementsIn(program, "time").some(isTime) || elementsIn(program, "covars").length > 0;
}
