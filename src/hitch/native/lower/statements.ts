import type * as ES from "estree";
import { Unsupported, type Builder } from "./builder";
import { Cell, eachCase } from "./cell";
import { eachLoop, testedLoop, withJump } from "./loops";
import { binary, joined, toTest } from "./operators";
import { assignIn, bindPattern, declareIn } from "./patterns";
import type { Lowering, Scope } from "./scope";
import { Lambda, Message, Unknown, type Value } from "./values";

function declareFunctions(b: Builder, statements: readonly ES.Node[], scope: Scope): void {
  for (const node of statements) {
    if (node.type !== "FunctionDeclaration") continue;
    declareIn(b, scope)(node.id.name, new Lambda(node, scope));
  }
}

function declaration(lowering: Lowering, node: ES.VariableDeclaration, scope: Scope): void {
  const store = node.kind === "var" ? assignIn(scope) : declareIn(lowering.b, scope);
  for (const { id, init } of node.declarations) {
    if (!init && node.kind === "var") continue;
    bindPattern(lowering, id, init ? lowering.evaluate(init, scope) : undefined, scope, store);
  }
}

/** Finds the case to start from, then runs each case that is not before it. */
function switchStatement(lowering: Lowering, node: ES.SwitchStatement, outer: Scope): void {
  const { b } = lowering;
  const { cases } = node;
  const value = lowering.evaluate(node.discriminant, outer);
  const fallback = cases.findIndex(({ test }) => !test);
  const start = new Cell(b, fallback < 0 ? cases.length : fallback);
  b.block((search) =>
    cases.forEach(({ test }, c) => {
      if (!test) return;
      b.branch(toTest(b, binary(b, "===", value, lowering.evaluate(test, outer))), () => {
        start.assign(c);
        b.exit(search);
      });
    }),
  );
  b.block((whole) => {
    const scope = withJump(outer, "break", [], whole);
    const first = start.read();
    cases.forEach(({ consequent }, c) => {
      declareFunctions(b, consequent, scope);
      const run = (): void => consequent.forEach((it) => lowering.execute(it, scope));
      // Known to be reached, the last case can end every path with a `return`.
      const isSure = c === cases.length - 1 && fallback >= 0;
      b.branch(isSure ? 1 : toTest(b, binary(b, "<=", first, c)), run);
    });
  });
}

function throwValue(b: Builder, thrown: Value): void {
  const text = joined(b, [thrown]);
  const parts = text instanceof Message ? text.parts : [text as string];
  const unknowns = parts.filter((part) => part instanceof Unknown);
  const error = (values: number[]): Error => {
    let next = 0;
    return new Error(parts.map((it) => (it instanceof Unknown ? values[next++] : it)).join(""));
  };
  b.fail(error, ...unknowns.map(({ variable }) => variable));
}

export function executeStatement(
  lowering: Lowering,
  node: ES.Node,
  scope: Scope,
  labels: readonly string[],
): void {
  const { b } = lowering;
  switch (node.type) {
    case "BlockStatement": {
      const inner = scope.child();
      declareFunctions(b, node.body, inner);
      return node.body.forEach((statement) => lowering.execute(statement, inner));
    }
    case "EmptyStatement":
    case "FunctionDeclaration":
      return;
    case "ExpressionStatement":
      return void lowering.evaluate(node.expression, scope);
    case "VariableDeclaration":
      return declaration(lowering, node, scope);
    case "IfStatement": {
      const [yes, no] = [node.consequent, node.alternate].map((part) => () => {
        if (part) lowering.execute(part, scope);
      });
      return b.branch(toTest(b, lowering.evaluate(node.test, scope)), yes, no);
    }
    case "SwitchStatement":
      return switchStatement(lowering, node, scope);
    case "ForStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return testedLoop(lowering, node, scope, labels);
    case "ForOfStatement":
    case "ForInStatement":
      return eachLoop(lowering, node, scope, labels);
    case "LabeledStatement":
      return b.block((block) => {
        const inner = scope.child();
        inner.jumps.set(`break ${node.label.name}`, block);
        lowering.execute(node.body, inner, [...labels, node.label.name]);
      });
    case "BreakStatement":
    case "ContinueStatement": {
      const jump = node.type === "BreakStatement" ? "break" : "continue";
      return b.exit(scope.jump(node.label ? `${jump} ${node.label.name}` : jump));
    }
    case "ReturnStatement": {
      const value = node.argument ? lowering.evaluate(node.argument, scope) : undefined;
      (scope.variable("return") as Cell).assign(value, true);
      return b.exit(scope.jump("return"));
    }
    case "ThrowStatement":
      return void eachCase(b, lowering.evaluate(node.argument, scope), (it) => throwValue(b, it));
    default:
      throw new Unsupported("it is not a kind of statement that can be compiled");
  }
}
