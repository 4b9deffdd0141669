import type * as ES from "estree";
import { isFunctionNode, type ParsedFunction, propertyKey } from "../../closure/parse";

/** What a component returns, as far as its text tells. */
export interface Returns {
  /** The keys of the object literals that it returns, in order of first appearance. */
  readonly names: readonly string[];
  /** True if it can return no other names. */
  readonly complete: boolean;
}

/** The function that a node lies in. */
function ownerOf(parsed: ParsedFunction, node: ES.Node): ES.Node | undefined {
  const parent = parsed.parents.get(node);
  return !parent || isFunctionNode(parent) ? parent : ownerOf(parsed, parent);
}

/** The key of a plain `key: value`; undefined for a spread, a method, an accessor or a prototype. */
function plainKey(property: ES.Property | ES.SpreadElement): string | undefined {
  if (property.type !== "Property" || property.kind !== "init" || property.method) return undefined;
  const key = propertyKey(property);
  return key === "__proto__" && !property.computed && !property.shorthand ? undefined : key;
}

/** The expressions that a conditional may end in. */
function branches(node: ES.Node): ES.Node[] {
  if (node.type !== "ConditionalExpression") return [node];
  return [...branches(node.consequent), ...branches(node.alternate)];
}

export function returnsOf(parsed: ParsedFunction): Returns {
  const { node, parents } = parsed;
  const statements = [...parents.keys()].filter(
    (it): it is ES.ReturnStatement => it.type === "ReturnStatement" && ownerOf(parsed, it) === node,
  );
  const returned = statements.map((it) => it.argument ?? it);
  const values = (node.body.type === "BlockStatement" ? returned : [node.body]).flatMap(branches);
  const keys = values.flatMap((it) =>
    it.type === "ObjectExpression" ? it.properties.map(plainKey) : [undefined],
  );
  const plain = !node.async && !node.generator && values.length > 0;
  return {
    // By way of an object, which puts keys such as "1" first, as the returned one will.
    names: Object.keys(
      Object.fromEntries(keys.flatMap((key) => (key === undefined ? [] : [[key, 0]]))),
    ),
    complete: plain && !keys.includes(undefined),
  };
}
