// What a function is lowered to: a flat list of instructions on doubles. A truth value is 1 or 0.
// There are no branches. An instruction has a guard instead, and matters only where that is 1.
import type { DistributionName } from "../random/families";
import type { Operation } from "./operations";

/** How often a value can change. All but the last are the same for every particle. */
export const EACH_CALL = 0;
export const EACH_DT = 1;
export const EACH_TIME = 2;
export const EACH_PARTICLE = 3;
export type Level = 0 | 1 | 2 | 3;

/** The result of one instruction. Only a mutable one is written again, to be carried round a loop. */
export class Variable {
  constructor(
    readonly level: Level,
    readonly isMutable = false,
  ) {}
}

/** The arrays that a program is given. `next` holds the later states of `dprocess`. */
export type InputSpace = "x" | "next" | "varying" | "params" | "time" | "covars" | "obs";
/** Of a program's two work arrays, `shared` serves all particles, and each has an `own`. */
export type Space = InputSpace | "constants" | "shared" | "own" | "out";

/** The integer that a `for` counts with. */
export type Counter = symbol;

/** `base` plus multiples of counters; or if it is indirect, the entry of `indices` at that place. */
export interface Index {
  readonly base: number;
  readonly terms: readonly (readonly [Counter, number])[];
  readonly isIndirect: boolean;
}

export function fixedIndex(base: number): Index {
  return { base, terms: [], isIndirect: false };
}

/** One place in an array. */
export class Element {
  constructor(
    readonly space: Space,
    readonly index: Index,
    readonly level: Level,
  ) {}
}

export type Atom = number | Variable | Element;

export function levelOf(atom: Atom): Level {
  return typeof atom === "number" ? EACH_CALL : atom.level;
}

/** One run of a loop that lowering wrote out. `site` is the same for all runs of that loop. */
export interface Repetition {
  readonly site: unknown;
  readonly parent: Pass | undefined;
}

export interface Pass {
  readonly repetition: Repetition;
}

/** `decays` is `binomial(size, 1 - exp(exponent))`, from the size, the exponent and perhaps that chance. */
export type Sampler = DistributionName | "decays";

export type Action =
  | { readonly kind: "compute"; readonly operation: Operation }
  /** `args` are the distribution's; an Euler-multinomial's are its size, `dt`, then its rates. */
  | { readonly kind: "draw"; readonly family: Sampler }
  /** `args` are those of a draw, and then the values to score. It checks the former, even for NaN. */
  | { readonly kind: "score"; readonly family: DistributionName }
  /** `args` are where an array starts, its length and a position. Outside it, the value is NaN. */
  | { readonly kind: "load"; readonly space: "constants" | "own" }
  /** `args` are those of a load from `own`, and then the value. Outside the array, it does nothing. */
  | { readonly kind: "store" }
  /** `args` are an element or a mutable variable, and its new value. */
  | { readonly kind: "write" }
  /** Ends the run. `args` are the error's position in `errors`, and the numbers in its message. */
  | { readonly kind: "fail" }
  /** What lies between them is run again while the argument of `while` is 1. */
  | { readonly kind: "do" | "while" }
  /** What lies between them is run at least once, counting from `from` up to `until`. */
  | { readonly kind: "for"; readonly counter: Counter; readonly from: Index; readonly until: Index }
  | { readonly kind: "end" };

export type Instruction = Action & {
  readonly to: readonly Variable[];
  readonly args: readonly Atom[];
  guard: Atom;
  /** Until loops are rolled up again, the pass of a loop that it came from. */
  readonly pass: Pass | undefined;
};

export function instruction(
  action: Action,
  to: readonly Variable[],
  args: readonly Atom[],
  guard: Atom = 1,
  pass?: Pass,
): Instruction {
  return Object.assign({ to, args, guard, pass }, action);
}

/** Makes, or throws, the error of a `fail` from the numbers that it reports. */
export type ErrorMaker = (values: number[]) => unknown;

/** A function as lowering leaves it, with most of its loops written out. */
export interface Trace {
  readonly instructions: readonly Instruction[];
  readonly constants: readonly number[];
  readonly ownSize: number;
  readonly errors: readonly ErrorMaker[];
}

/** A function that is ready for either emitter. */
export interface Program {
  /** The instructions of each level. A section is run again whenever its inputs have changed. */
  readonly sections: readonly (readonly Instruction[])[];
  readonly constants: Float64Array;
  readonly indices: Int32Array;
  readonly sharedSize: number;
  readonly ownSize: number;
  readonly errors: readonly ErrorMaker[];
}

/** The elements of an array that a program reads or writes. */
export function elementsIn({ sections }: Program, space: Space): Element[] {
  return sections
    .flat()
    .flatMap(({ args }) => args)
    .filter((atom): atom is Element => atom instanceof Element && atom.space === space);
}

/** The error of a `fail` with these arguments. */
export function errorOf({ errors }: Program, [position, ...values]: readonly number[]): unknown {
  try {
    return errors[position](values);
  } catch (error) {
    return error;
  }
}
