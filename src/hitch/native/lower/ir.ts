// What a TypeScript component is lowered to: structured code in which every value is a double.
// A truth value is 1 or 0.
import type { DistributionName } from "../../../random/arguments";
import type { Slot } from "../../site";
import type { Operation } from "./operations";

/** Only `set` writes to a variable twice. */
export interface Variable {
  readonly id: number;
}

export type Atom = number | Variable;

export type InputSlot = Exclude<Slot, { role: "userdata" }>;

/**
 * `args` are the distribution's; an Euler-multinomial's are its size, `dt`, then its rates. A score
 * has the values to be scored after them.
 */
export interface Variate {
  readonly kind: "draw" | "score";
  readonly family: DistributionName;
  readonly to: readonly Variable[];
  readonly args: readonly Atom[];
}

/** An instruction that gives a value and does nothing else. */
export type Pure = { readonly to: readonly [Variable]; readonly args: readonly Atom[] } & (
  | { readonly kind: "input"; readonly slot: InputSlot }
  | { readonly kind: "compute"; readonly operation: Operation }
  /** Gives NaN for an index that the table lacks. */
  | { readonly kind: "lookup"; readonly table: readonly number[] }
);

/** `fail` ends the run with the numbered error, and `output` writes the numbered result. */
export interface Effect {
  readonly kind: "fail" | "output";
  readonly index: number;
  /** Always empty. */
  readonly to: readonly Variable[];
  readonly args: readonly Atom[];
}

export interface Assignment {
  readonly kind: "set";
  readonly to: readonly [Variable];
  readonly args: readonly [Atom];
}

export type Simple = Pure | Variate | Effect | Assignment;

export type Instruction =
  | Simple
  | { readonly kind: "if"; readonly test: Atom; readonly yes: Body; readonly no: Body }
  /** `exit` goes to the end of the block with its label. Nothing else ends a loop. */
  | { readonly kind: "block"; readonly label: number; readonly body: Body }
  | { readonly kind: "loop"; readonly body: Body }
  | { readonly kind: "exit"; readonly label: number };

export type Body = readonly Instruction[];

export function isSimple(instruction: Instruction): instruction is Simple {
  return "args" in instruction;
}

export function variablesIn(atoms: readonly Atom[]): Variable[] {
  return atoms.filter((atom) => typeof atom !== "number");
}

/** Every instruction, nested ones included, in order. */
export function instructionsOf(body: Body): Instruction[] {
  return body.flatMap((it) => {
    const nested = it.kind === "if" ? [...it.yes, ...it.no] : "body" in it ? it.body : [];
    return [it, ...instructionsOf(nested)];
  });
}
