import { invalid, isList } from "../../base/check";
import { PompError } from "../../base/errors";
import { limit, raiseLimitHint } from "../../base/limits";
import { formatCount } from "../../base/text";
import type { Rng } from "../rng";
import { dirichlet } from "./dirichlet";
import type { JointFamily, Rule } from "./family";
import { multinomial } from "./multinomial";
import { mvNormal } from "./mv-normal";

export type JointName = "multinomial" | "dirichlet" | "mvNormal";

export const JOINT_FAMILIES = { multinomial, dirichlet, mvNormal } as unknown as Readonly<
  Record<JointName, JointFamily<unknown[], unknown>>
>;

export function isJointName(name: unknown): name is JointName {
  return typeof name === "string" && Object.hasOwn(JOINT_FAMILIES, name);
}

export function notNumber(what: string, value: unknown): PompError {
  return invalid(what, "a number", value);
}

/** With no `length`, any array that is not empty would have done. */
export function notArray(what: string, length: number | undefined, value: unknown): PompError {
  if (length === undefined) return invalid(what, "an array of one or more numbers", value);
  if (!isList(value)) return invalid(what, `an array of length ${length}`, value);
  return new PompError(`${what} must have length ${length}, not ${value.length}`);
}

/** Factoring a matrix takes the cube of its rows in time. */
export function checkMatrixSize(what: string, rows: number): void {
  if (rows * rows <= limit("elements")) return;
  throw new PompError(`${what} has ${formatCount(rows * rows)} elements, which is over the limit`, {
    hint: raiseLimitHint("elements"),
  });
}

/** A copy of a number, an array or a square matrix, as `rank` is 0, 1 or 2. */
export function readNumbers(what: string, value: unknown, rank: number, length?: number): unknown {
  if (rank === 0) {
    if (typeof value !== "number") throw notNumber(what, value);
    return value;
  }
  if (!isList(value) || value.length === 0 || value.length !== (length ?? value.length))
    throw notArray(what, length, value);
  if (rank === 2) checkMatrixSize(what, value.length);
  const copy: unknown[] = [];
  for (let i = 0; i < value.length; i++) {
    const isPlain = rank === 1 && typeof value[i] === "number";
    copy.push(isPlain ? value[i] : readNumbers(`${what}[${i}]`, value[i], rank - 1, length));
  }
  return copy;
}

export function enforce<Args extends unknown[]>({ test, error }: Rule<Args>, args: Args): void {
  const found = test(...args);
  if (found[0] !== 0) throw error(...found.slice(1));
}

const TAKES = new Map(
  Object.entries(JOINT_FAMILIES).map(([name, { takes }]) => [
    name,
    Object.entries(takes).map(([argument, rank]) => ({ what: `${name}'s ${argument}`, rank })),
  ]),
);

/** Each argument, as errors name it. */
export function argumentsOf(name: JointName): readonly { what: string; rank: number }[] {
  return TAKES.get(name) ?? [];
}

/** What a family's functions take: what it prepares, and then copies of the arguments, checked. */
export type Operands = [prepared: unknown, ...args: unknown[]];

export function operandsOf(name: JointName, given: readonly unknown[]): Operands {
  const family = JOINT_FAMILIES[name];
  let length: number | undefined;
  const args = argumentsOf(name).map(({ what, rank }, a) => {
    const copy = readNumbers(what, given[a], rank, length);
    if (Array.isArray(copy)) length = copy.length;
    return copy;
  });
  const operands: Operands = [family.prepare(...args), ...args];
  for (const rule of family.rules) enforce(rule, operands);
  return operands;
}

export function drawJoint(rng: Rng, name: JointName, ...given: unknown[]): number[] {
  return JOINT_FAMILIES[name].sample(rng, ...operandsOf(name, given));
}
