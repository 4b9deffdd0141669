import type * as ES from "estree";
import { Unsupported, type Builder } from "./builder";
import { Cell, eachCase } from "./cell";
import { elementsOf, getMember, keyOf, keysOf, makeFields, makeList, setMember } from "./members";
import type { Lowering, Scope } from "./scope";
import type { Value } from "./values";

/** Gives a name of a pattern its value. */
export type Store = (name: string, value: Value) => void;

export function declareIn(b: Builder, scope: Scope): Store {
  return (name, value) => void scope.variables.set(name, new Cell(b, value));
}

export function assignIn(scope: Scope): Store {
  return (name, value) => {
    const cell = scope.variable(name);
    if (!cell) throw new Unsupported(`it assigns to the outer variable "${name}"`);
    cell.assign(value);
  };
}

/** The key of `a.b`, `a[b]`, `{ b: … }` or `{ [b]: … }`. */
export function propertyKey(
  lowering: Lowering,
  node: ES.MemberExpression | ES.Property,
  scope: Scope,
): Value {
  const key = node.type === "Property" ? node.key : node.property;
  return !node.computed && key.type === "Identifier" ? key.name : lowering.evaluate(key, scope);
}

/** Takes a value apart as a pattern says. */
export function bindPattern(
  lowering: Lowering,
  pattern: ES.Node,
  value: Value,
  scope: Scope,
  store: Store,
): void {
  const { b } = lowering;
  const bind = (part: ES.Node, given: Value): void =>
    bindPattern(lowering, part, given, scope, store);
  switch (pattern.type) {
    case "Identifier":
      return store(pattern.name, value);
    case "MemberExpression": {
      const object = lowering.evaluate(pattern.object, scope);
      return setMember(b, object, propertyKey(lowering, pattern, scope), value);
    }
    case "AssignmentPattern": {
      const standard = (it: Value): Value =>
        it === undefined ? lowering.evaluate(pattern.right, scope) : it;
      return bind(pattern.left, eachCase(b, value, standard));
    }
    case "ArrayPattern": {
      pattern.elements.forEach((element, i) => {
        if (element?.type === "RestElement") {
          const rest = (array: Value): Value => makeList(b, elementsOf(b, array).slice(i));
          bind(element.argument, eachCase(b, value, rest));
        } else if (element) bind(element, getMember(b, value, i));
      });
      return;
    }
    case "ObjectPattern": {
      const taken: string[] = [];
      for (const property of pattern.properties) {
        if (property.type === "RestElement") {
          const rest = keysOf(value).filter((key) => !taken.includes(key));
          const entries = rest.map((key) => [key, getMember(b, value, key)] as const);
          bind(property.argument, makeFields(b, entries));
        } else {
          const key = keyOf(propertyKey(lowering, property, scope));
          taken.push(key);
          bind(property.value, lowering.read(value, key));
        }
      }
      return;
    }
    default:
      throw new Unsupported("this cannot be assigned to");
  }
}
