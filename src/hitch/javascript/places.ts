import { enclosed } from "../../compiler/emit/names";
import type { Script } from "../../compiler/emit/script";
import { elementsIn } from "../../compiler/ir";
import type { Element, Program, Space } from "../../compiler/ir";
import { NOW_COVARS, NOW_DT } from "../site";
import type { Layout } from "../types";

export const BLOCK_FIELDS = "const { start, count, stride, x, params, varying } = block;";

/** An element of the arrays that a loop is given, for particle `i`. */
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

/** Where generated code keeps one particle's states, which is quicker to reach than the block. */
export interface Holding {
  readonly isInVariables: boolean;
  state(index: string | number): string;
  readonly declaration: string[];
  /** Statements that copy particle `i` from the block, and back to it. */
  readonly take: string[];
  readonly putBack: string[];
}

export function inBlock(index: string | number): string {
  return `x[${enclosed(`${index}`)} * stride + i]`;
}

/** Holds the states in variables, or if a loop goes through them, in an array. */
export function holding(script: Script, count: number, isInVariables: boolean): Holding {
  const row = script.scratch("row", isInVariables ? 0 : count);
  const state = (index: string | number): string =>
    isInVariables ? `x${index}` : `${row}[${index}]`;
  const all = Array.from({ length: count }, (_, j) => j);
  const each = (statement: (j: string | number) => string): string[] =>
    isInVariables || count === 0
      ? all.map(statement)
      : [`for (let j = 0; j < ${count}; j++) ${statement("j")}`];
  return {
    isInVariables,
    state,
    declaration: isInVariables ? each((j) => `let ${state(j)} = 0;`) : [],
    take: each((j) => `${state(j)} = ${inBlock(j)};`),
    putBack: each((j) => `${inBlock(j)} = ${state(j)};`),
  };
}
