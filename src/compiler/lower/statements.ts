import type { Variable } from "eslint-scope";
import type * as ES from "estree";
import { textOf } from "../../closure/parse";
import type { Builder } from "./builder";
import { eachOption } from "./choose";
import { eachLoop, testedLoop } from "./loops";
import { binary, toTest, toText } from "./operators";
import { bindPattern } from "./patterns";
import type { Lowering, Scope } from "./scope";
import { Unsupported, TooLong, KeepsState, Bailout } from "./unsupported";
import { Lambda, Text, Thrown, Unknown, type Cell, type Value } from "./values";

function declareFunctions(b: Builder, statements: readonly ES.Node[], scope: Scope): void {
  for (const node of statements) {
    if (node.type !== "FunctionDeclaration") continue;
    scope.declare(scope.origin.variables.get(node.id) as Variable, b.cell(new Lambda(node, scope)));
  }
}

function executeAll(lowering: Lowering, statements: readonly ES.Node[], scope: Scope): void {
  for (const statement of statements)
    if (lowering.b.guard !== 0) lowering.execute(statement, scope);
}

function declaration(lowering: Lowering, node: ES.VariableDeclaration, scope: Scope): void {
  const isVar = node.kind === "var";
  for (const { id, init } of node.declarations) {
    if (!init && isVar) continue;
    const value = init ? lowering.evaluate(init, scope) : undefined;
    bindPattern(lowering, id, value, scope, isVar ? "assign" : "declare");
  }
}

/** A block for each case, one inside another, so that a jump to a block's end starts its case. */
function switchStatement(lowering: Lowering, node: ES.SwitchStatement, outer: Scope): void {
  const { b } = lowering;
  const { cases } = node;
  const value = lowering.evaluate(node.discriminant, outer);
  b.block((whole) => {
    const scope = outer.withTarget(whole, "break");
    declareFunctions(
      b,
      cases.flatMap(({ consequent }) => consequent),
      scope,
    );
    const starts = cases.map(() => whole);
    const dispatch = (): void => {
      cases.forEach(({ test }, c) => {
        if (!test || b.guard === 0) return;
        const isMatch = toTest(b, binary(b, "===", value, lowering.evaluate(test, scope)));
        b.branch(isMatch, () => b.jump(starts[c]));
      });
      if (b.guard !== 0) b.jump(starts[cases.findIndex(({ test }) => !test)] ?? whole);
    };
    const upTo = (c: number): void => {
      if (c < 0) return dispatch();
      b.attempt(() => b.block((start) => ((starts[c] = start), upTo(c - 1))));
      executeAll(lowering, cases[c].consequent, scope);
    };
    upTo(cases.length - 1);
  });
}

function throwValue(b: Builder, thrown: Value): void {
  const isError = thrown instanceof Thrown;
  eachOption(b, isError ? thrown.message : toText(b, thrown), (text) => {
    const parts = text instanceof Text ? text.parts : [text as string];
    const error = (values: number[]): unknown => {
      let next = 0;
      const message = parts.map((it) => (it instanceof Unknown ? values[next++] : it)).join("");
      return isError ? new thrown.type(message) : message;
    };
    b.fail(error, ...parts.flatMap((part) => (part instanceof Unknown ? part.atom : [])));
  });
}

/** Whether a statement only reports, and so is not reached in the usual course of a run. */
function isReport(node: ES.Node, { origin }: Scope): boolean {
  if (node.type === "ThrowStatement") return true;
  return node.type === "ExpressionStatement" && textOf(origin.parsed, node).startsWith("console.");
}

/** Lowers a statement, unless it is a report in a branch that cannot be: that is left to the function. */
export function executeStatement(
  lowering: Lowering,
  node: ES.Node,
  scope: Scope,
  labels: readonly string[],
): void {
  const { b } = lowering;
  if (b.guard === 1 || !isReport(node, scope)) return execute(lowering, node, scope, labels);
  const forget = b.checkpoint();
  try {
    execute(lowering, node, scope, labels);
  } catch (error) {
    if (!(error instanceof Unsupported) || error instanceof TooLong || error instanceof KeepsState)
      throw error;
    forget();
    b.skipped ??= error;
    b.mayBailOut = true;
    const bailout = new Bailout(error.message);
    b.fail(() => bailout);
  }
}

function execute(lowering: Lowering, node: ES.Node, scope: Scope, labels: readonly string[]): void {
  const { b } = lowering;
  b.site = node;
  switch (node.type) {
    case "BlockStatement": {
      const inner = scope.child();
      declareFunctions(b, node.body, inner);
      return executeAll(lowering, node.body, inner);
    }
    case "EmptyStatement":
    case "DebuggerStatement":
    case "FunctionDeclaration":
      return;
    case "ExpressionStatement":
      return void lowering.evaluate(node.expression, scope);
    case "VariableDeclaration":
      return declaration(lowering, node, scope);
    case "IfStatement":
      return void b.branch(
        toTest(b, lowering.evaluate(node.test, scope)),
        () => lowering.execute(node.consequent, scope),
        () => void (node.alternate && lowering.execute(node.alternate, scope)),
      );
    case "SwitchStatement":
      return switchStatement(lowering, node, scope);
    case "ForStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return testedLoop(lowering, node, scope, labels);
    case "ForOfStatement":
    case "ForInStatement":
      return eachLoop(lowering, node, scope, labels);
    case "LabeledStatement": {
      const { name } = node.label;
      return b.block((end) =>
        lowering.execute(node.body, scope.withTarget(end, `break ${name}`), [...labels, name]),
      );
    }
    case "BreakStatement":
    case "ContinueStatement": {
      const jump = node.type === "BreakStatement" ? "break" : "continue";
      return b.jump(scope.target(node.label ? `${jump} ${node.label.name}` : jump));
    }
    case "ReturnStatement":
      b.write(
        scope.cell("result") as Cell,
        node.argument ? lowering.evaluate(node.argument, scope) : undefined,
      );
      return b.jump(scope.target("return"));
    case "ThrowStatement":
      return void eachOption(b, lowering.evaluate(node.argument, scope), (it) => throwValue(b, it));
    case "TryStatement":
      throw new Unsupported("it catches errors", "Test for the bad case with if, before it fails.");
    default:
      throw new Unsupported("it is not a kind of statement that can be compiled");
  }
}
