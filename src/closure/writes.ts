import type * as ES from "estree";
import { OBJECT_WRITERS } from "../values/well-known";
import { staticKey, textOf, type ParsedFunction } from "./parse";

/** A place in a function that may change a variable or an object. */
export interface Write {
  /** The assignment or the call. */
  readonly site: ES.Node;
  /** The variable or member assigned to, or the object changed; absent when it could be any. */
  readonly target?: ES.Node;
  readonly kind: "assignment" | "call";
  /** The method called on `target`, if a function of the user's own could go by that name. */
  readonly method?: ES.MemberExpression;
}

const WRITING_METHOD =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|set([A-Z]\w*)?|resize|transfer)$/;

/** Members through which a write can be made that the syntax does not show. */
const INDIRECT = /^(call|apply|bind|buffer|prototype|constructor|__proto__)$/;

const found = new WeakMap<ParsedFunction, Write[]>();

export function writesOf(parsed: ParsedFunction): readonly Write[] {
  const writes =
    found.get(parsed) ?? [...parsed.parents.keys()].flatMap((n) => writesAt(parsed, n));
  found.set(parsed, writes);
  return writes;
}

/** The `a` of `a.b[i].c`. */
export function rootOf(node: ES.Node): ES.Node {
  if (node.type === "ChainExpression") return rootOf(node.expression);
  return node.type === "MemberExpression" ? rootOf(node.object) : node;
}

/** True for the `n` of `n++;`, `n = n + 1;` and `n.push(x);`, whose value affects nothing else. */
export function isOnlyWritten(parsed: ParsedFunction, id: ES.Identifier): boolean {
  return writesOf(parsed).some(({ site, target, kind, method }) => {
    if (!target || !isDiscarded(parsed, site)) return false;
    if (site.type === "AssignmentExpression") {
      if (/^(\?\?|&&|\|\|)=$/.test(site.operator)) return false;
      if (readsOnlyFor(parsed, site.right, textOf(parsed, target), id)) return true;
    }
    const appends = method !== undefined && staticKey(method) === "push";
    return rootOf(target) === id && (kind === "assignment" || appends);
  });
}

function isDiscarded({ parents }: ParsedFunction, node: ES.Node): boolean {
  const parent = parents.get(node);
  if (parent?.type === "SequenceExpression") return parent.expressions.at(-1) !== node;
  return parent?.type === "ExpressionStatement";
}

/** Whether `id` starts `target` itself, somewhere in a sum such as `(target ?? 0) + 1`. */
function readsOnlyFor(parsed: ParsedFunction, sum: ES.Node, target: string, id: ES.Node): boolean {
  if (sum.type !== "BinaryExpression" && sum.type !== "LogicalExpression") {
    return rootOf(sum) === id && textOf(parsed, sum) === target;
  }
  return sum.right.type === "Literal" && readsOnlyFor(parsed, sum.left, target, id);
}

function writesAt(parsed: ParsedFunction, site: ES.Node): Write[] {
  const assignments = (pattern: ES.Node | null): Write[] =>
    targetsOf(pattern).map((target) => ({ site, target, kind: "assignment" }));
  switch (site.type) {
    case "AssignmentExpression":
    case "ForInStatement":
    case "ForOfStatement":
      return assignments(site.left);
    case "UpdateExpression":
      return assignments(site.argument);
    case "UnaryExpression":
      return site.operator === "delete" ? assignments(site.argument) : [];
    case "MemberExpression":
      return writesThrough(parsed, site);
    case "Identifier": {
      const alone = parsed.parents.get(site)?.type !== "MemberExpression";
      return site.name === "Object" && alone ? [{ site, kind: "call" }] : [];
    }
    default:
      return [];
  }
}

function writesThrough(parsed: ParsedFunction, member: ES.MemberExpression): Write[] {
  const key = staticKey(member);
  const site = parsed.parents.get(member);
  const called = site?.type === "CallExpression" && site.callee === member;
  if (member.object.type === "Identifier" && member.object.name === "Object") {
    if (key !== undefined && !OBJECT_WRITERS.has(key) && !INDIRECT.test(key)) return [];
    return [
      called ? { site, target: site.arguments[0], kind: "call" } : { site: member, kind: "call" },
    ];
  }
  if (key !== undefined && INDIRECT.test(key)) return [{ site: member, kind: "call" }];
  if (key === undefined ? !called : !WRITING_METHOD.test(key)) return [];
  if (!called) return [{ site: member, kind: "call" }];
  return [{ site, target: member.object, kind: "call", method: member }];
}

function targetsOf(pattern: ES.Node | null): ES.Node[] {
  switch (pattern?.type) {
    case "Identifier":
    case "MemberExpression":
      return [pattern];
    case "ChainExpression":
      return targetsOf(pattern.expression);
    case "ArrayPattern":
      return pattern.elements.flatMap(targetsOf);
    case "ObjectPattern":
      return pattern.properties.flatMap(targetsOf);
    case "Property":
      return targetsOf(pattern.value);
    case "AssignmentPattern":
      return targetsOf(pattern.left);
    case "RestElement":
      return targetsOf(pattern.argument);
    default:
      return [];
  }
}
