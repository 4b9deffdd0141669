import type * as ES from "estree";
import { digest } from "./digest";
import { pack } from "./pack";
import type { Packed, PackedNode, Ref } from "./packed";
import { parseFunction, staticKey } from "../closure/parse";

/**
 * Like `fingerprint`, but blind to how code was laid out and compiled: to spacing, comments, the
 * names of variables, and whether `k` is written `exports.k`. A notebook's model and the same one
 * in a script are alike. It serves to warn of a difference, not to prove that there is none.
 */
export function syntaxHash(value: unknown): string {
  const { root, nodes } = pack(value, { lenient: true });
  return digest({ root, nodes: plainNodes(nodes) });
}

/** The syntax hash of each function in a packed value, by its position. */
export function functionSyntaxHashes({ nodes }: Packed): Map<number, string> {
  const plain = plainNodes(nodes);
  const positions = [...nodes.keys()].filter((at) => /^(function|missing)$/.test(nodes[at].type));
  return new Map(positions.map((at) => [at, digest({ root: [at], nodes: plain })]));
}

function plainNodes(nodes: readonly PackedNode[]): PackedNode[] {
  return nodes.map((node): PackedNode => {
    const { type, keys, items } = node;
    if (type === "function") return { type, items: tokensOf(String(items[0]), items[2], nodes) };
    if (type === "missing") return { type, items: tokensOf(String(items[1]), undefined, nodes) };
    if (!keys) return node;
    const given = keys.map((key, i) => [key, items[i]] as const).filter(([, x]) => x !== undefined);
    return { type, keys: given.map(([key]) => key), items: given.map(([, item]) => item) };
  });
}

/** The syntax tree in order, with each outer value in place of the path that names it. */
function tokensOf(source: string, bindings: Ref, nodes: readonly PackedNode[]): Ref[] {
  const parsed = parseFunction(source);
  if (!parsed) return [source];
  const member = (ref: Ref, key: string | undefined): { ref: Ref } | undefined => {
    const node = Array.isArray(ref) ? nodes[ref[0]] : undefined;
    const at = node?.type === "dictionary" ? (node.keys?.indexOf(key ?? "") ?? -1) : -1;
    return at < 0 ? undefined : { ref: node?.items[at] };
  };
  const outer = (node: ES.Node): { ref: Ref } | undefined => {
    if (node.type === "SequenceExpression" && node.expressions[0].type === "Literal") {
      return outer(node.expressions[1]);
    }
    if (node.type === "MemberExpression") return member(outer(node.object)?.ref, staticKey(node));
    return parsed.free.includes(node as ES.Identifier)
      ? member(bindings, (node as ES.Identifier).name)
      : undefined;
  };
  const variables = parsed.scopes.scopes.flatMap((scope) => scope.variables);
  const local = (id: ES.Identifier): number => {
    const used = parsed.references.get(id)?.resolved;
    return variables.findIndex((v) => v === used || (v.identifiers as unknown[]).includes(id));
  };

  const tokens: Ref[] = [];
  const replaced = new Set<ES.Node | undefined>();
  for (const [node, parent] of parsed.parents) {
    const value = replaced.has(parent) ? undefined : outer(node);
    if (value || replaced.has(parent)) replaced.add(node);
    if (value) tokens.push("outer", value.ref);
    if (replaced.has(node)) continue;
    tokens.push(node.type);
    if ("operator" in node) tokens.push(node.operator);
    if (node.type === "Literal") tokens.push(String(node.value));
    if (node.type === "Identifier") tokens.push(local(node) < 0 ? node.name : local(node));
  }
  return tokens;
}
