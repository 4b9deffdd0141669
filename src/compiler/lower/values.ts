// Lowering runs a function on unknown inputs. Whatever does not depend on them is an ordinary
// JavaScript value; the classes here stand for the rest.
import type * as ES from "estree";
import { isList } from "../../base/check";
import { describe } from "../../base/text";
import type { DistributionName } from "../../random/families";
import type { JointName } from "../../random/joint/families";
import type { Atom, Element, Instruction, Variable } from "../ir";
import type { Scope } from "./scope";

export type Value = unknown;

/** What an array holds in a hole, and an object under a name that it does not have. */
export const ABSENT = Symbol("absent");

/** What only lowering makes. Any other value is a constant. */
export abstract class Symbolic {
  /** Such as `an array`, for messages. */
  abstract get noun(): string;
}

/** A number or a truth value that is known only at run time. */
export class Unknown extends Symbolic {
  constructor(
    readonly atom: Variable | Element,
    readonly type: "number" | "boolean",
  ) {
    super();
  }

  get noun(): string {
    return "a value that depends on the inputs";
  }
}

/** The option at a position that is known only at run time. No two are numbers, or truth values. */
export class Union extends Symbolic {
  constructor(
    readonly selector: Atom,
    readonly options: readonly Value[],
  ) {
    super();
  }

  get noun(): string {
    return "a value whose type depends on the inputs";
  }
}

/** A variable, an element or a field. Only the builder changes it, so that it can be put back. */
export class Cell {
  constructor(
    public value: Value,
    readonly born: number,
  ) {}
}

export type TypedArrayType = Float64ArrayConstructor;

/** An array that the function made. Beyond its length, its cells are absent. */
export class List extends Symbolic {
  /** While a kept loop runs, where its elements lie in `own`. */
  memory?: number;
  /** Another array has some of the same cells. */
  isAliased = false;
  /** It stands for one of several outer arrays, so it may not be changed. */
  isReadOnly = false;
  /** Until it is changed, the values that `filter` was given, and whether each was kept. */
  selection?: readonly { readonly keep: Atom; readonly value: Value }[];

  constructor(
    readonly cells: Cell[],
    readonly length: Cell,
    /** For a typed array, which converts what is stored in it and cannot grow. */
    readonly type?: TypedArrayType,
  ) {
    super();
  }

  get born(): number {
    return this.length.born;
  }

  get noun(): string {
    return "an array";
  }
}

/** The rules for the names that a component's first argument lacks. */
export interface Strictness {
  /** These read as `undefined`. */
  readonly optional: ReadonlySet<string>;
  /** So does a name that is computed with a default, though `in` does not find it. */
  hasDefault(name: string): boolean;
  /** The error for reading any other. */
  refuse(name: string): unknown;
}

/** An object that the function made, or its first argument. */
export class Fields extends Symbolic {
  readonly cells = new Map<string, Cell>();
  /** Different paths may have added its names in different orders. */
  isShuffled = false;
  strictness?: Strictness;

  constructor(readonly born: number) {
    super();
  }

  get noun(): string {
    return "an object";
  }
}

/** The result of an array's `keys()`, `values()` or `entries()`, which follows later changes. */
export class Cursor extends Symbolic {
  isUsed = false;

  constructor(
    readonly array: Value,
    readonly yields: "keys" | "values" | "entries",
  ) {
    super();
  }

  get noun(): string {
    return "an iterator";
  }
}

export class Lambda extends Symbolic {
  constructor(
    readonly node: ES.Function,
    readonly scope: Scope,
  ) {
    super();
  }

  get noun(): string {
    return "a function";
  }
}

/** The result of `dist.X(…)`, with its arguments as a draw takes them. */
export class Law extends Symbolic {
  constructor(
    readonly family: DistributionName,
    readonly args: readonly Atom[],
    /** What checks them as it is made. A use on the same path checks them too, and drops this. */
    readonly check?: Instruction,
    /** Those of `dist.truncated`. */
    readonly bounds?: readonly [lower: Atom, upper: Atom],
  ) {
    super();
  }

  get noun(): string {
    return "a distribution";
  }
}

/** The result of `dist.multinomial(…)` and its like, with what the family's functions take. */
export class JointLaw extends Symbolic {
  constructor(
    readonly family: JointName,
    readonly length: number,
    readonly operands: readonly Value[],
  ) {
    super();
  }

  get noun(): string {
    return "a distribution";
  }
}

/** A component's second argument. */
export class Stream extends Symbolic {
  /** `refusal` throws, for a component that must not draw. */
  constructor(readonly refusal?: () => unknown) {
    super();
  }

  get noun(): string {
    return "rng";
  }
}

/** Text with unknown numbers in it. It can be thrown, or name something that exists. */
export class Text extends Symbolic {
  constructor(readonly parts: readonly (string | Unknown)[]) {
    super();
  }

  get noun(): string {
    return "text that holds a computed number";
  }
}

/** The result of `new Error(message)`, which can only be thrown. */
export class Thrown extends Symbolic {
  constructor(
    readonly type: ErrorConstructor,
    readonly message: Value,
  ) {
    super();
  }

  get noun(): string {
    return "an error";
  }
}

export function numberOf(atom: Atom): Value {
  return typeof atom === "number" ? atom : new Unknown(atom, "number");
}

export function booleanOf(atom: Atom): Value {
  return typeof atom === "number" ? atom !== 0 : new Unknown(atom, "boolean");
}

/** The result of `typeof`, for a value that is no `Union`. */
export function typeOf(value: Value): string {
  if (!(value instanceof Symbolic)) return typeof value;
  if (value instanceof Unknown) return value.type;
  return value instanceof Text ? "string" : value instanceof Lambda ? "function" : "object";
}

export function isNumber(value: Value): value is number | Unknown {
  return typeOf(value) === "number";
}

export function isNumeric(value: Value): value is number | boolean | Unknown {
  return typeof value === "number" || typeof value === "boolean" || value instanceof Unknown;
}

export function atomOf(value: number | boolean | Unknown): Atom {
  return value instanceof Unknown ? value.atom : Number(value);
}

export function isArray(value: Value): boolean {
  return value instanceof List || isList(value);
}

export function optionsOf(value: Value): readonly Value[] {
  return value instanceof Union ? value.options : [value];
}

export function nounOf(value: Value): string {
  return value instanceof Symbolic ? value.noun : describe(value);
}
