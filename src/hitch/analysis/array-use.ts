import type * as ES from "estree";
import { propertyKey, staticKey, variableOf, type ParsedFunction } from "../../closure/parse";
import { analyse } from "./analyse";

/** The expressions in a component that stand for its input `name`. */
function usesOf(
  component: unknown,
  name: string,
): { parsed: ParsedFunction; uses: ES.Node[] } | undefined {
  const { parsed, inputs } = analyse(component) ?? {};
  if (!parsed || !inputs) return undefined;
  const uses = [...inputs.members].flatMap(([node, read]) => (read === name ? [node] : []));
  const [first] = parsed.node.params;
  for (const property of first?.type === "ObjectPattern" ? first.properties : []) {
    if (property.type !== "Property" || propertyKey(property) !== name) continue;
    if (property.value.type !== "Identifier") uses.push(property.value);
    const { references = [] } = variableOf(parsed, property.value) ?? {};
    if (references.some((use) => use.isWrite())) return undefined;
    uses.push(...references.map((use) => use.identifier as ES.Node));
  }
  return { parsed, uses };
}

/** Whether the text of a component shows that it takes its input `name` for an array. */
export function readsAsArray(component: unknown, name: string): boolean {
  const { parsed, uses = [] } = usesOf(component, name) ?? {};
  const isArrayUse = (node: ES.Node): boolean => {
    const parent = parsed?.parents.get(node);
    if (node.type === "ArrayPattern") return true;
    if (parent?.type === "MemberExpression" && parent.object === node)
      return !((staticKey(parent) ?? "") in Number.prototype);
    if (parent?.type === "ForOfStatement") return parent.right === node;
    if (parent?.type === "VariableDeclarator") return parent.id.type === "ArrayPattern";
    return parent?.type === "SpreadElement";
  };
  const isAskedWhich = /\btypeof\b|\bisArray\b|\?\./.test(parsed?.source ?? "");
  return !isAskedWhich && uses.some(isArrayUse);
}
