import type * as ES from "estree";
import type { Bindings } from "../../../closure/capture";
import type { ParsedFunction } from "../../../closure/parse";
import type { Builder, Region } from "./builder";
import type { Cell } from "./cell";
import type { Value } from "./values";

/** The ways in which the parts of the lowering call one another. */
export interface Lowering {
  readonly b: Builder;
  evaluate(node: ES.Node, scope: Scope): Value;
  /** `labels` are those written in front of the statement. */
  execute(node: ES.Node, scope: Scope, labels?: readonly string[]): void;
  read(object: Value, key: Value): Value;
  call(callee: Value, args: readonly Value[], self?: Value): Value;
  /** Lowers a call of one of our own functions, which uses no outer value but the globals. */
  inline(fn: object, args: readonly Value[]): Value;
}

/** A function: its text, and its outer values. */
export interface Origin {
  readonly parsed: ParsedFunction;
  readonly bindings: Bindings;
  /** It is one of our own, which an error has no reason to quote. */
  readonly isOurs: boolean;
}

/** The names of a block. `this` and a function's `return` value are kept as variables. */
export class Scope {
  readonly variables = new Map<string, Cell>();
  /** Where `return`, `break`, `continue`, `break label` and `continue label` go. */
  readonly jumps = new Map<string, Region>();

  constructor(
    readonly origin: Origin,
    private readonly parent?: Scope,
  ) {}

  child(): Scope {
    return new Scope(this.origin, this);
  }

  variable(name: string): Cell | undefined {
    return this.variables.get(name) ?? this.parent?.variable(name);
  }

  jump(name: string): Region {
    return this.jumps.get(name) ?? (this.parent as Scope).jump(name);
  }
}
