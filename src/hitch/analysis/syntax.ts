import type * as ES from "estree";
import type { ParsedFunction } from "../../closure/parse";

const rangeOf = (node: ES.Node): [number, number] => node.range as [number, number];

/** A node's children, in source order. Of a shorthand property, only the value. */
export function childrenOf(node: ES.Node): ES.Node[] {
  if (node.type === "Property" && node.shorthand) return [node.value];
  const children: ES.Node[] = Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === "string");
  return children.sort((a, b) => rangeOf(a)[0] - rangeOf(b)[0]);
}

/** A node's own text, with what `print` gives in place of each child. */
export function reprint(
  { source }: ParsedFunction,
  node: ES.Node,
  print: (child: ES.Node) => string,
): string {
  let [text, at] = ["", rangeOf(node)[0]];
  for (const child of childrenOf(node)) {
    const [start, end] = rangeOf(child);
    text += source.slice(at, start) + print(child);
    at = end;
  }
  return text + source.slice(at, rangeOf(node)[1]);
}

export function precedes(a: ES.Node, b: ES.Node): boolean {
  return rangeOf(a)[1] <= rangeOf(b)[0];
}

/** The expression that gives a variable its one and only value, if it has been run by `use`. */
export function constantInit(parsed: ParsedFunction, use: ES.Node): ES.Expression | undefined {
  const variable = parsed.references.get(use)?.resolved;
  if (variable?.defs.length !== 1) return undefined;
  const { node, parent } = variable.defs[0] as { node: ES.Node; parent?: ES.Node };
  if (node.type !== "VariableDeclarator" || node.id.type !== "Identifier") return undefined;
  if (parent?.type !== "VariableDeclaration" || parent.kind === "var") return undefined;
  const once = variable.references.every((it) => !it.isWrite() || it.init);
  return once && precedes(node, use) ? (node.init ?? undefined) : undefined;
}
