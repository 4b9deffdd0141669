import type { Variable } from "eslint-scope";
import type * as ES from "estree";
import { eachOption } from "./choose";
import { expectIterable, makeList, spread } from "./lists";
import { define, eachEntry, expectObject, keyOf, makeFields, setMember } from "./members";
import type { Lowering, Scope } from "./scope";
import { Unsupported } from "./unsupported";
import { Union, isArray, optionsOf, type Value } from "./values";

/** Whether a pattern makes new variables, or gives values to those that exist. */
export type Binding = "declare" | "assign";

/** The key of `a.b`, `a[b]`, `{ b: … }` or `{ [b]: … }`. */
export function propertyKey(
  lowering: Lowering,
  node: ES.MemberExpression | ES.Property,
  scope: Scope,
): Value {
  const key = node.type === "Property" ? node.key : node.property;
  return !node.computed && key.type === "Identifier" ? key.name : lowering.evaluate(key, scope);
}

function isConstant({ defs: [definition] }: Variable): boolean {
  if (definition?.type === "FunctionName") return definition.node.type === "FunctionExpression";
  return definition?.type === "Variable" && definition.parent.kind === "const";
}

function bindName(
  { b }: Lowering,
  id: ES.Identifier,
  value: Value,
  scope: Scope,
  how: Binding,
): void {
  const variable = scope.origin.variables.get(id);
  if (!variable) throw new Unsupported(`it assigns to the outer variable "${id.name}"`);
  if (how === "declare") return scope.declare(variable, b.cell(value));
  const cell = scope.cell(variable);
  if (!cell) throw new Unsupported(`"${id.name}" is not defined at this point`);
  if (isConstant(variable)) b.fail(() => new TypeError("Assignment to constant variable."));
  b.write(cell, value);
}

/** Takes a value apart as a pattern says. */
export function bindPattern(
  lowering: Lowering,
  pattern: ES.Node,
  value: Value,
  scope: Scope,
  how: Binding,
): void {
  const { b } = lowering;
  const bind = (part: ES.Node, given: Value): void =>
    bindPattern(lowering, part, given, scope, how);
  switch (pattern.type) {
    case "Identifier":
      return bindName(lowering, pattern, value, scope, how);
    case "MemberExpression": {
      const object = lowering.evaluate(pattern.object, scope);
      return setMember(lowering, object, propertyKey(lowering, pattern, scope), value);
    }
    case "AssignmentPattern": {
      const standard = (it: Value): Value =>
        it === undefined ? lowering.evaluate(pattern.right, scope) : it;
      const isGiven = !optionsOf(value).includes(undefined);
      return bind(pattern.left, isGiven ? value : eachOption(b, value, standard));
    }
    case "ArrayPattern": {
      const iterable = expectIterable(lowering, value);
      const isDirect =
        iterable instanceof Union ? iterable.options.every(isArray) : isArray(iterable);
      const array = isDirect ? iterable : makeList(b, spread(lowering, iterable));
      return pattern.elements.forEach((element, i) => {
        if (element?.type === "RestElement") {
          bind(
            element.argument,
            eachOption(b, array, (it) => makeList(b, spread(lowering, it).slice(i))),
          );
        } else if (element) bind(element, lowering.read(array, i));
      });
    }
    case "ObjectPattern": {
      const object = expectObject(b, value, pattern);
      const taken: Value[] = [];
      for (const property of pattern.properties) {
        if (property.type === "RestElement") {
          const [rest, names] = [makeFields(b), taken.map(keyOf)];
          eachEntry(
            lowering,
            object,
            (name, it) => names.includes(name) || define(b, rest, name, it),
          );
          bind(property.argument, rest);
        } else {
          taken.push(propertyKey(lowering, property, scope));
          bind(property.value, lowering.read(object, taken.at(-1)));
        }
      }
      return;
    }
    default:
      throw new Unsupported("this cannot be assigned to");
  }
}
