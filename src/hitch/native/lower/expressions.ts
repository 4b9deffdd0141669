import type * as ES from "estree";
import { Unsupported, type Builder } from "./builder";
import { construct } from "./builtins";
import { callMethod } from "./calls";
import { Cell, eachCase, either } from "./cell";
import { elementsOf, entriesOf, keyOf, makeFields, makeList, setMember } from "./members";
import { binary, joined, toTest, unary } from "./operators";
import { assignIn, bindPattern, propertyKey } from "./patterns";
import type { Lowering, Scope } from "./scope";
import { Lambda, type Value } from "./values";

function identifier(name: string, scope: Scope): Value {
  const cell = scope.variable(name);
  if (cell) return cell.read();
  if (Object.hasOwn(scope.origin.bindings, name)) return scope.origin.bindings[name];
  if (name in globalThis) return Reflect.get(globalThis, name);
  throw new Unsupported(`"${name}" is not defined at this point`);
}

/** The values of an array's elements or a call's arguments. */
function listed(lowering: Lowering, nodes: readonly (ES.Node | null)[], scope: Scope): Value[] {
  return nodes.flatMap((node) =>
    node?.type === "SpreadElement"
      ? elementsOf(lowering.b, lowering.evaluate(node.argument, scope))
      : [node ? lowering.evaluate(node, scope) : undefined],
  );
}

function object(lowering: Lowering, node: ES.ObjectExpression, scope: Scope): Value {
  const { b } = lowering;
  type Entry = readonly [string, Value];
  // What is spread may be one of several objects, and then so is the result.
  const from = (p: number, entries: readonly Entry[]): Value => {
    const property = node.properties[p];
    if (!property) return makeFields(b, entries);
    if (property.type === "SpreadElement") {
      return eachCase(b, lowering.evaluate(property.argument, scope), (spread) =>
        from(p + 1, [...entries, ...entriesOf(b, spread)]),
      );
    }
    if (property.kind !== "init") throw new Unsupported("it has a getter or a setter");
    const key = keyOf(propertyKey(lowering, property, scope));
    return from(p + 1, [...entries, [key, lowering.evaluate(property.value, scope)]]);
  };
  return from(0, []);
}

/** `left && right`, `left || right` or `left ?? right`. */
function logical(b: Builder, operator: string, lefts: Value, right: () => Value): Value {
  // Case by case, so that `x ?? 0` is known to be a number.
  return eachCase(b, lefts, (left) => {
    if (operator === "??") return left ?? right();
    const test = toTest(b, left);
    return operator === "&&"
      ? either(b, test, right, () => left)
      : either(b, test, () => left, right);
  });
}

/** Something that can be read and then written, with its object and key evaluated once. */
function place(
  lowering: Lowering,
  node: ES.Node,
  scope: Scope,
): { get(): Value; set(value: Value): Value } {
  if (node.type !== "MemberExpression") {
    const set = (value: Value): Value => {
      bindPattern(lowering, node, value, scope, assignIn(scope));
      return value;
    };
    return { get: () => lowering.evaluate(node, scope), set };
  }
  const owner = lowering.evaluate(node.object, scope);
  const key = propertyKey(lowering, node, scope);
  const set = (value: Value): Value => {
    setMember(lowering.b, owner, key, value);
    return value;
  };
  return { get: () => lowering.read(owner, key), set };
}

function assignment(lowering: Lowering, node: ES.AssignmentExpression, scope: Scope): Value {
  const { get, set } = place(lowering, node.left, scope);
  const operator = node.operator.slice(0, -1);
  const right = (): Value => lowering.evaluate(node.right, scope);
  if (operator === "") return set(right());
  if (/^(&&|\|\||\?\?)$/.test(operator))
    return logical(lowering.b, operator, get(), () => set(right()));
  return set(binary(lowering.b, operator, get(), right()));
}

/** Goes on with a link of a chain; after `?.`, a null or undefined value ends the whole chain. */
function linked(b: Builder, link: { optional?: boolean }, value: Value, scope: Scope): Value {
  if (!link.optional) return value;
  return eachCase(b, value, (it) => it ?? b.exit(scope.jump("?.")));
}

function call(lowering: Lowering, node: ES.SimpleCallExpression, scope: Scope): Value {
  const { b } = lowering;
  const { callee } = node;
  const args = (): Value[] => listed(lowering, node.arguments, scope);
  if (callee.type !== "MemberExpression" || node.optional) {
    return lowering.call(linked(b, node, lowering.evaluate(callee, scope), scope), args());
  }
  const owner = linked(b, callee, lowering.evaluate(callee.object, scope), scope);
  return callMethod(lowering, owner, propertyKey(lowering, callee, scope), args());
}

export function evaluateExpression(lowering: Lowering, node: ES.Node, scope: Scope): Value {
  const { b } = lowering;
  const evaluate = (part: ES.Node): Value => lowering.evaluate(part, scope);
  switch (node.type) {
    case "Literal":
      if ("regex" in node || "bigint" in node) break;
      return node.value;
    case "Identifier":
      return identifier(node.name, scope);
    case "ThisExpression":
      return identifier("this", scope);
    case "TemplateLiteral": {
      const values = node.expressions.map(evaluate);
      const pieces = node.quasis.flatMap(({ value }, q) => [
        value.cooked,
        ...values.slice(q, q + 1),
      ]);
      return joined(b, pieces);
    }
    case "ArrayExpression":
      return makeList(b, listed(lowering, node.elements, scope));
    case "ObjectExpression":
      return object(lowering, node, scope);
    case "ArrowFunctionExpression":
    case "FunctionExpression":
      return new Lambda(node, scope);
    case "UnaryExpression":
      return unary(b, node.operator, evaluate(node.argument));
    case "BinaryExpression":
      return binary(b, node.operator, evaluate(node.left), evaluate(node.right));
    case "LogicalExpression":
      return logical(b, node.operator, evaluate(node.left), () => evaluate(node.right));
    case "ConditionalExpression": {
      const [yes, no] = [node.consequent, node.alternate].map((part) => () => evaluate(part));
      return either(b, toTest(b, evaluate(node.test)), yes, no);
    }
    case "SequenceExpression":
      return node.expressions.map(evaluate).at(-1);
    case "AssignmentExpression":
      return assignment(lowering, node, scope);
    case "UpdateExpression": {
      const { get, set } = place(lowering, node.argument, scope);
      const before = unary(b, "+", get());
      const after = set(binary(b, node.operator[0], before, 1));
      return node.prefix ? after : before;
    }
    case "MemberExpression": {
      const owner = linked(b, node, evaluate(node.object), scope);
      return lowering.read(owner, propertyKey(lowering, node, scope));
    }
    case "ChainExpression": {
      const result = new Cell(b, undefined);
      b.block((label) => {
        const inner = scope.child();
        inner.jumps.set("?.", label);
        result.assign(lowering.evaluate(node.expression, inner));
      });
      return result.read();
    }
    case "CallExpression":
      return call(lowering, node, scope);
    case "NewExpression":
      return construct(lowering, evaluate(node.callee), listed(lowering, node.arguments, scope));
  }
  throw new Unsupported("it is not a kind of expression that can be compiled");
}
