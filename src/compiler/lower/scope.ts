import type { Variable } from "eslint-scope";
import type * as ES from "estree";
import type { Bindings } from "../../closure/capture";
import type { ParsedFunction } from "../../closure/parse";
import type { Builder, Target } from "./builder";
import type { OuterObjects } from "./outer";
import type { Cell, Value } from "./values";

/** What the parts of the lowering share, and the ways in which they call one another. */
export interface Lowering {
  readonly b: Builder;
  readonly outer: OuterObjects;
  /** Calls that are being lowered. */
  depth: number;
  evaluate(node: ES.Node, scope: Scope): Value;
  /** `labels` are those written in front of the statement. */
  execute(node: ES.Node, scope: Scope, labels?: readonly string[]): void;
  /** `object[key]`. */
  read(object: Value, key: Value): Value;
  call(callee: Value, args: readonly Value[], self?: Value): Value;
  /** `object[key](...args)`. */
  callMethod(object: Value, key: Value, args: readonly Value[]): Value;
  /** Lowers a call of one of our own functions, which uses no outer value but the globals. */
  inline(fn: object, args: readonly Value[]): Value;
}

/** A function's text, and its outer values. */
export class Origin {
  /** The variable that each identifier declares or uses. Outer ones have none. */
  readonly variables = new Map<unknown, Variable>();

  constructor(
    readonly parsed: ParsedFunction,
    readonly bindings: Bindings,
    /** It is one of our own, which an error has no reason to quote. */
    readonly isOurs: boolean,
  ) {
    for (const variable of parsed.scopes.scopes.flatMap((scope) => scope.variables)) {
      for (const id of variable.identifiers) this.variables.set(id, variable);
      for (const { identifier } of variable.references) this.variables.set(identifier, variable);
    }
  }
}

/** A variable, or one of the two things that a function keeps like one. */
type Name = Variable | "this" | "result";

/** The variables of a block, and the places that its statements can jump to. */
export class Scope {
  cells?: Map<Name, Cell>;
  /** Under `return`, `break`, `continue`, `break label`, `continue label` and `?.`. */
  private targets?: Map<string, Target>;

  constructor(
    readonly origin: Origin,
    private readonly parent?: Scope,
  ) {}

  child(): Scope {
    return new Scope(this.origin, this);
  }

  declare(name: Name, cell: Cell): void {
    (this.cells ??= new Map()).set(name, cell);
  }

  cell(name: Name): Cell | undefined {
    return this.cells?.get(name) ?? this.parent?.cell(name);
  }

  /** A scope in which the jumps with these names go to `target`. */
  withTarget(target: Target, ...names: string[]): Scope {
    const inner = this.child();
    inner.targets = new Map();
    for (const name of names) inner.targets.set(name, target);
    return inner;
  }

  target(name: string): Target {
    return this.targets?.get(name) ?? (this.parent as Scope).target(name);
  }
}
