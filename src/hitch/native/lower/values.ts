// Lowering runs a function with unknown inputs. Whatever does not depend on them is an ordinary
// JavaScript value; the classes here stand for the rest.
import type * as ES from "estree";
import type { DistributionName } from "../../../random/arguments";
import type { Cell } from "./cell";
import type { Atom, Variable } from "./ir";
import type { Scope } from "./scope";

export type Value = unknown;

/** What only lowering makes. Any other value is a constant. */
export abstract class Symbolic {
  /** Such as `an array`, for messages. */
  abstract readonly noun: string;
}

/** A number or a truth value that is known only at run time. */
export class Unknown extends Symbolic {
  readonly noun = "a number";
  constructor(
    readonly variable: Variable,
    readonly type: "number" | "boolean",
  ) {
    super();
  }
}

/** One of two values of different kinds, according to a test made at run time. */
export class Choice extends Symbolic {
  readonly noun = "a value whose type depends on the inputs";
  constructor(
    readonly test: Atom,
    readonly yes: Value,
    readonly no: Value,
  ) {
    super();
  }
}

/** An array that the component made. Its length is known, and each element is a variable. */
export class List extends Symbolic {
  readonly noun = "an array";
  constructor(
    readonly created: number,
    readonly cells: Cell[],
    /** A Float64Array, which converts what is stored in it and cannot grow. */
    readonly isTyped: boolean,
  ) {
    super();
  }
}

/** An object that the component made, or its first argument. */
export class Fields extends Symbolic {
  readonly noun = "an object";
  constructor(
    readonly created: number,
    readonly cells: Map<string, Cell>,
    /** Throws, if reading this name that it lacks is an error. */
    readonly missing?: (name: string) => void,
  ) {
    super();
  }
}

export class Lambda extends Symbolic {
  readonly noun = "a function";
  constructor(
    readonly node: ES.Function,
    readonly scope: Scope,
  ) {
    super();
  }
}

/** The result of `dist.X(…)`, with its arguments as a `Variate` takes them. */
export class Law extends Symbolic {
  readonly noun = "a distribution";
  constructor(
    readonly family: DistributionName,
    readonly args: readonly Atom[],
  ) {
    super();
  }
}

/** The component's second argument. */
export class Stream extends Symbolic {
  readonly noun = "rng";
  constructor(readonly mayDraw: boolean) {
    super();
  }
}

/** Text with unknown numbers in it, or an `Error` with that message. It can only be thrown. */
export class Message extends Symbolic {
  readonly noun = "text that holds a computed number";
  constructor(readonly parts: readonly (string | Unknown)[]) {
    super();
  }
}

export function numberOf(atom: Atom): Value {
  return typeof atom === "number" ? atom : new Unknown(atom, "number");
}

export function booleanOf(atom: Atom): Value {
  return typeof atom === "number" ? atom !== 0 : new Unknown(atom, "boolean");
}

/** The result of `typeof`, for a value that is no `Choice`. */
export function typeOf(value: Value): string {
  if (value instanceof Unknown) return value.type;
  if (value instanceof Message) return "string";
  return value instanceof Lambda ? "function" : typeof value;
}

export function isNumeric(value: Value): value is number | boolean | Unknown {
  return typeOf(value) === "number" || typeOf(value) === "boolean";
}

export function atomOf(value: number | boolean | Unknown): Atom {
  return value instanceof Unknown ? value.variable : Number(value);
}
