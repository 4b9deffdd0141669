import type * as ES from "estree";
import { closedOf } from "./analyse";
import { mathFunction, outerValue, type Closed } from "./outer";
import { constantInit } from "./syntax";

export function isScalar(value: unknown): value is number | boolean {
  return typeof value === "number" || typeof value === "boolean";
}

/**
 * The operands of an operation that, given numbers or booleans, gives one, changes nothing and
 * cannot throw. Undefined for any other node.
 */
export function pureOperands(closed: Closed, node: ES.Node, depth = 0): ES.Node[] | undefined {
  switch (node.type) {
    case "UnaryExpression":
      return "+-!~".includes(node.operator) ? [node.argument] : undefined;
    case "BinaryExpression":
      return /^in/.test(node.operator) ? undefined : [node.left, node.right];
    case "LogicalExpression":
      return [node.left, node.right];
    case "ConditionalExpression":
      return [node.test, node.consequent, node.alternate];
    case "CallExpression": {
      const math = mathFunction(closed, node.callee);
      const pure = math ? math !== "random" : isPureHelper(closed, node, depth);
      return pure && !node.optional ? node.arguments : undefined;
    }
    default:
      return undefined;
  }
}

/** Helpers are followed this deep, which also rules out recursion. */
const DEEPEST = 4;

/** Whether a call is of an outer function made of constants, pure operations and one return. */
function isPureHelper(caller: Closed, call: ES.SimpleCallExpression, depth: number): boolean {
  const helper = outerValue(caller, call.callee)?.value;
  const closed = typeof helper === "function" && depth < DEEPEST ? closedOf(helper) : undefined;
  if (!closed) return false;
  const { parsed } = closed;
  const { params, body, async, generator } = parsed.node;
  if (async || generator || params.length !== call.arguments.length) return false;
  if (params.some((param) => param.type !== "Identifier")) return false;

  const isPure = (node: ES.Node | null | undefined): boolean => {
    if (!node) return false;
    if (node.type === "Literal") return isScalar(node.value);
    // A constant's own expression is looked at where it is declared.
    const variable = parsed.references.get(node)?.resolved;
    if (variable) return variable.defs[0]?.type === "Parameter" || !!constantInit(parsed, node);
    if (isScalar(outerValue(closed, node)?.value)) return true;
    return pureOperands(closed, node, depth + 1)?.every(isPure) ?? false;
  };
  if (body.type !== "BlockStatement") return isPure(body);
  const last = body.body.at(-1);
  const isConstant = (statement: ES.Node): boolean =>
    statement.type === "VariableDeclaration" &&
    statement.kind !== "var" &&
    statement.declarations.every(({ id, init }) => id.type === "Identifier" && isPure(init));
  return (
    last?.type === "ReturnStatement" &&
    isPure(last.argument) &&
    body.body.slice(0, -1).every(isConstant)
  );
}
