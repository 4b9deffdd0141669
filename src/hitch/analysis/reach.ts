// What the texts of a component and of all its helpers tell.
import type * as ES from "estree";
import { isLocallyAllocated } from "../../closure/allocation";
import { staticKey, textOf, type ParsedFunction, propertyKey } from "../../closure/parse";
import { writesOf } from "../../closure/writes";
import { isObject } from "../../values/well-known";
import type { Site } from "../site";
import { analyse, closureFor, namesRead } from "./analyse";

export function functionsOf({ component, context }: Site): ParsedFunction[] {
  const entries = [component, ...Object.values(context.definition.userdata)];
  return entries.flatMap((fn) => (typeof fn === "function" ? closureFor(fn).functions : []));
}

function defaultedNames({ parents }: ParsedFunction): string[] {
  return [...parents.keys()].flatMap((node) => {
    if (node.type === "Property" && (node.value as ES.Node).type === "AssignmentPattern") {
      return propertyKey(node) ?? [];
    }
    const isFallback = node.type === "LogicalExpression" && node.operator === "??";
    return isFallback && node.left.type === "MemberExpression" ? (staticKey(node.left) ?? []) : [];
  });
}

/** The names that are read with a default, as in `({ imports = 4 })`, and so need not exist. */
export function optionalNames(site: Site): Set<string> {
  return new Set(functionsOf(site).flatMap(defaultedNames));
}

/** Whether a component might change an array or an object in `userdata`. */
export function mayWriteUserdata(site: Site): boolean {
  const read = namesRead(site.component);
  const entries = Object.entries(site.context.definition.userdata);
  if (!entries.some(([name, value]) => isObject(value) && (read?.has(name) ?? true))) return false;
  const analysis = analyse(site.component);
  const writes = (parsed: ParsedFunction): boolean =>
    writesOf(parsed).some(({ kind, target }) => {
      if (!target) return true;
      if (kind === "call") return !isLocallyAllocated(parsed, target, false);
      if (target.type !== "MemberExpression" || analysis?.inputs.members.has(target)) return false;
      return !isLocallyAllocated(parsed, target.object, false);
    });
  return !analysis || functionsOf(site).some(writes);
}

/** Code that works on bits on purpose shows it in the operands too. */
function isBitwise(parsed: ParsedFunction, node: ES.Node): boolean {
  if (node.type === "UnaryExpression") return node.operator === "~" || node.operator === "!";
  if (node.type === "BinaryExpression") return /^([&|]|[<>=!].*)$/.test(node.operator);
  return /^(0[xb]|Math\.imul\()/i.test(textOf(parsed, node));
}

/** The first `a ^ b` that looks meant as a power. */
export function suspectPower(site: Site): string | undefined {
  for (const parsed of functionsOf(site)) {
    for (const [node, parent] of parsed.parents) {
      const isXor = "operator" in node && (node.operator === "^" || node.operator === "^=");
      if (!isXor || !("left" in node)) continue;
      const isShifted =
        parent?.type === "BinaryExpression" && /^([&|]|<<|>>>?)$/.test(parent.operator);
      if (isShifted || isBitwise(parsed, node.left) || isBitwise(parsed, node.right)) continue;
      return textOf(parsed, node)
        .replace(/\s+/g, " ")
        .replace(/\bexports\./g, "")
        .slice(0, 80);
    }
  }
  return undefined;
}
