import type { Variable } from "eslint-scope";
import type * as ES from "estree";
import { isStandardGlobal } from "../values/well-known";
import { staticKey, type ParsedFunction } from "./parse";

const MAKES_NEW =
  /^(slice|map|filter|concat|flat|flatMap|split|from|of|keys|values|entries|fromEntries|toSorted|toReversed|toSpliced)$/;
const DRAWS_ARRAY = /^(eulerMultinomial|multinomial|dirichlet|mvNormal)$/;
const RETURNS_RECEIVER = /^(fill|sort|reverse|copyWithin|subarray)$/;

/**
 * Whether an expression is certain to give an object that is no outer value. `ownsArguments` says
 * that only pomp-ts calls the function, so that its arguments are no outer values either.
 */
export function isLocallyAllocated(
  parsed: ParsedFunction,
  start: ES.Node,
  ownsArguments: boolean,
): boolean {
  const assumed = new Set<Variable>();

  const isArgument = (node: ES.Node): boolean => {
    const definition = parsed.references.get(node)?.resolved?.defs[0];
    return ownsArguments && definition?.type === "Parameter" && definition.node === parsed.node;
  };

  const isGlobal = (node: ES.Node): boolean =>
    node.type === "Identifier" &&
    isStandardGlobal(node.name) &&
    node.name !== "Object" &&
    !parsed.references.get(node)?.resolved;

  const variable = (id: ES.Identifier): boolean => {
    const local = parsed.references.get(id)?.resolved;
    if (!local) return false;
    if (assumed.has(local)) return true;
    assumed.add(local);
    if (!isArgument(id) && (local.defs.length !== 1 || local.defs[0].type !== "Variable")) {
      return false;
    }
    return local.references.every((use) => {
      if (!use.isWrite()) return true;
      const parent = parsed.parents.get(use.identifier as ES.Node);
      if (parent?.type === "VariableDeclarator") return !!parent.init && allocated(parent.init);
      return parent?.type === "AssignmentExpression" && allocated(parent.right);
    });
  };

  const call = (callee: ES.Node): boolean => {
    if (callee.type !== "MemberExpression") return isGlobal(callee);
    const key = staticKey(callee) ?? "";
    if (RETURNS_RECEIVER.test(key)) return allocated(callee.object);
    const isDraw = DRAWS_ARRAY.test(key) && isArgument(callee.object);
    return isDraw || MAKES_NEW.test(key);
  };

  const allocated = (node: ES.Node): boolean => {
    switch (node.type) {
      case "ArrayExpression":
      case "ObjectExpression":
      case "Literal":
        return true;
      case "NewExpression":
        return isGlobal(node.callee);
      case "CallExpression":
        return call(node.callee);
      case "ConditionalExpression":
        return allocated(node.consequent) && allocated(node.alternate);
      case "Identifier":
        return variable(node);
      default:
        return false;
    }
  };

  return allocated(start);
}
