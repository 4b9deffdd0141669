import type * as ES from "estree";
import type { Builder } from "./builder";
import { construct } from "./builtins";
import { eachOption, holds, narrow } from "./choose";
import { expectIterable, iterate, makeList, push, spread } from "./lists";
import {
  copyEntries,
  define,
  deleteMember,
  hasMember,
  keyOf,
  makeFields,
  setMember,
} from "./members";
import { binary, joinText, toTest, unary } from "./operators";
import { bindPattern, propertyKey } from "./patterns";
import type { Lowering, Scope } from "./scope";
import { Unsupported } from "./unsupported";
import { ABSENT, Lambda, Unknown, optionsOf, type Value } from "./values";

function identifier(node: ES.Identifier, scope: Scope): Value {
  const { variables, bindings } = scope.origin;
  const variable = variables.get(node);
  const cell = variable && scope.cell(variable);
  if (cell) return cell.value;
  if (!variable && node.name in bindings) return bindings[node.name];
  if (!variable && node.name in globalThis) return Reflect.get(globalThis, node.name);
  if (node.name === "arguments") throw new Unsupported("it uses arguments", "Name its parameters.");
  throw new Unsupported(`"${node.name}" is not defined at this point`);
}

function callArguments(lowering: Lowering, nodes: readonly ES.Node[], scope: Scope): Value[] {
  const values: Value[] = [];
  for (const node of nodes) {
    if (node.type !== "SpreadElement") values.push(lowering.evaluate(node, scope));
    else
      for (const it of spread(lowering, lowering.evaluate(node.argument, scope))) values.push(it);
  }
  return values;
}

function arrayLiteral(lowering: Lowering, { elements }: ES.ArrayExpression, scope: Scope): Value {
  const { b } = lowering;
  const valueOf = (node: ES.Node | null): Value => (node ? lowering.evaluate(node, scope) : ABSENT);
  if (!elements.some((it) => it?.type === "SpreadElement"))
    return makeList(b, elements.map(valueOf));
  const list = makeList(b, []);
  const add = (value: Value): void => push(lowering, list, value);
  for (const node of elements) {
    if (node?.type !== "SpreadElement") add(valueOf(node));
    else
      eachOption(b, expectIterable(lowering, valueOf(node.argument)), (it) =>
        iterate(lowering, it, add),
      );
  }
  return list;
}

function objectLiteral(lowering: Lowering, node: ES.ObjectExpression, scope: Scope): Value {
  const { b } = lowering;
  const fields = makeFields(b);
  for (const property of node.properties) {
    if (property.type === "SpreadElement") {
      copyEntries(lowering, lowering.evaluate(property.argument, scope), fields);
      continue;
    }
    if (property.kind !== "init") throw new Unsupported("it has a getter or a setter");
    const keys = propertyKey(lowering, property, scope);
    if (keys === "__proto__" && !property.computed && !property.shorthand) {
      throw new Unsupported("it sets __proto__");
    }
    const value = lowering.evaluate(property.value, scope);
    eachOption(b, keys, (key) => define(b, fields, keyOf(key), value));
  }
  return fields;
}

/** `left && right`, `left || right` or `left ?? right`. */
function logical(b: Builder, operator: string, left: Value, right: () => Value): Value {
  // Each arm has only the options that can reach it, so that `x ?? 0` is known to be a number.
  const mayStay = (it: Value): boolean =>
    operator === "??" ? it != null : it instanceof Unknown || Boolean(it) === (operator === "||");
  if (!optionsOf(left).some(mayStay)) return right();
  const stay = (): Value => narrow(b, left, mayStay);
  if (operator === "??") return b.branch(holds(b, left, mayStay), stay, right);
  return operator === "&&"
    ? b.branch(toTest(b, left), right, stay)
    : b.branch(toTest(b, left), stay, right);
}

/** Something that can be read and then written, with its object and key evaluated once. */
function place(
  lowering: Lowering,
  node: ES.Node,
  scope: Scope,
): { get(): Value; set(value: Value): Value } {
  if (node.type !== "MemberExpression") {
    return {
      get: () => lowering.evaluate(node, scope),
      set: (value) => (bindPattern(lowering, node, value, scope, "assign"), value),
    };
  }
  const owner = lowering.evaluate(node.object, scope);
  const key = propertyKey(lowering, node, scope);
  return {
    get: () => lowering.read(owner, key),
    set: (value) => (setMember(lowering, owner, key, value), value),
  };
}

function assignment(lowering: Lowering, node: ES.AssignmentExpression, scope: Scope): Value {
  const { get, set } = place(lowering, node.left, scope);
  const operator = node.operator.slice(0, -1);
  const right = (): Value => lowering.evaluate(node.right, scope);
  if (operator === "") return set(right());
  if (operator === "&&" || operator === "||" || operator === "??") {
    return logical(lowering.b, operator, get(), () => set(right()));
  }
  return set(binary(lowering.b, operator, get(), right()));
}

/** Goes on with a link of a chain; after `?.`, a null or undefined value ends the whole chain. */
function linked(b: Builder, link: { optional?: boolean }, value: Value, scope: Scope): Value {
  if (!link.optional) return value;
  b.branch(
    holds(b, value, (it) => it == null),
    () => b.jump(scope.target("?.")),
  );
  b.checkReached();
  return narrow(b, value, (it) => it != null);
}

function call(lowering: Lowering, node: ES.SimpleCallExpression, scope: Scope): Value {
  const { b } = lowering;
  const { callee } = node;
  const args = (): Value[] => {
    const values = callArguments(lowering, node.arguments, scope);
    b.site = node;
    return values;
  };
  if (callee.type !== "MemberExpression") {
    return lowering.call(linked(b, node, lowering.evaluate(callee, scope), scope), args());
  }
  const owner = linked(b, callee, lowering.evaluate(callee.object, scope), scope);
  const key = propertyKey(lowering, callee, scope);
  if (!node.optional) return lowering.callMethod(owner, key, args());
  return lowering.call(linked(b, node, lowering.read(owner, key), scope), args(), owner);
}

function unaryExpression(
  lowering: Lowering,
  { operator, argument }: ES.UnaryExpression,
  scope: Scope,
): Value {
  if (operator !== "delete") return unary(lowering.b, operator, lowering.evaluate(argument, scope));
  if (argument.type !== "MemberExpression") throw new Unsupported("it uses delete in this way");
  const owner = lowering.evaluate(argument.object, scope);
  deleteMember(lowering, owner, propertyKey(lowering, argument, scope));
  return true;
}

export function evaluateExpression(lowering: Lowering, node: ES.Node, scope: Scope): Value {
  const { b } = lowering;
  switch (node.type) {
    case "Literal":
      if ("regex" in node)
        throw new Unsupported("it has a regular expression", "Use startsWith or slice.");
      if ("bigint" in node) throw new Unsupported("it has a BigInt", "Use an ordinary number.");
      return node.value;
    case "Identifier":
      return identifier(node, scope);
    case "ThisExpression":
      return scope.cell("this")?.value;
    case "TemplateLiteral":
      return node.expressions.reduce((text: Value, part, p) => {
        const joined = joinText(b, text, lowering.evaluate(part, scope));
        const after = node.quasis[p + 1].value.cooked;
        return after ? joinText(b, joined, after) : joined;
      }, node.quasis[0].value.cooked);
    case "ArrayExpression":
      return arrayLiteral(lowering, node, scope);
    case "ObjectExpression":
      return objectLiteral(lowering, node, scope);
    case "ArrowFunctionExpression":
    case "FunctionExpression":
      return new Lambda(node, scope);
    case "UnaryExpression":
      return unaryExpression(lowering, node, scope);
    case "BinaryExpression": {
      const left = lowering.evaluate(node.left, scope);
      const right = lowering.evaluate(node.right, scope);
      if (node.operator === "in") return hasMember(lowering, right, left, true);
      return binary(b, node.operator, left, right);
    }
    case "LogicalExpression": {
      const right = (): Value => lowering.evaluate(node.right, scope);
      return logical(b, node.operator, lowering.evaluate(node.left, scope), right);
    }
    case "ConditionalExpression":
      return b.branch(
        toTest(b, lowering.evaluate(node.test, scope)),
        () => lowering.evaluate(node.consequent, scope),
        () => lowering.evaluate(node.alternate, scope),
      );
    case "SequenceExpression":
      return node.expressions.map((part) => lowering.evaluate(part, scope)).at(-1);
    case "AssignmentExpression":
      return assignment(lowering, node, scope);
    case "UpdateExpression": {
      const { get, set } = place(lowering, node.argument, scope);
      const before = unary(b, "+", get());
      const after = set(binary(b, node.operator[0], before, 1));
      return node.prefix ? after : before;
    }
    case "MemberExpression": {
      const owner = linked(b, node, lowering.evaluate(node.object, scope), scope);
      return lowering.read(owner, propertyKey(lowering, node, scope));
    }
    case "ChainExpression": {
      const result = b.cell(undefined);
      b.block((end) =>
        b.write(result, lowering.evaluate(node.expression, scope.withTarget(end, "?."))),
      );
      return result.value;
    }
    case "CallExpression":
      return call(lowering, node, scope);
    case "NewExpression": {
      const type = lowering.evaluate(node.callee, scope);
      return construct(lowering, type, callArguments(lowering, node.arguments, scope));
    }
  }
  throw new Unsupported("it is not a kind of expression that can be compiled");
}
