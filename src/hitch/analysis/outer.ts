import type * as ES from "estree";
import type { Bindings } from "../../closure/capture";
import { dist } from "../../random/dist";
import type { DistributionName } from "../../random/families";
import { isObject } from "../../values/well-known";
import { staticKey, type ParsedFunction } from "../../closure/parse";

/** A function whose outer values are fixed. */
export interface Closed {
  readonly parsed: ParsedFunction;
  readonly bindings: Bindings;
}

/** The value of an expression that is fixed before the run. */
export interface Outer {
  readonly value: unknown;
  /** It is reached from a standard global, such as `Math`. */
  readonly global: boolean;
}

/** Resolves `k`, `exports.k`, `table[0]`, `Math.PI` or `(0, pkg.helper)`; otherwise undefined. */
export function outerValue(closed: Closed, node: ES.Node): Outer | undefined {
  const { parsed, bindings } = closed;
  if (node.type === "Identifier") {
    const use = parsed.references.get(node);
    if (!use || use.resolved) return undefined;
    if (node.name in bindings) return { value: bindings[node.name], global: false };
    return { value: Reflect.get(globalThis, node.name), global: true };
  }
  if (node.type === "SequenceExpression") {
    const [first, second, ...rest] = node.expressions;
    return first.type === "Literal" && rest.length === 0 ? outerValue(closed, second) : undefined;
  }
  if (node.type !== "MemberExpression" || node.optional) return undefined;
  const [owner, key] = [outerValue(closed, node.object), staticKey(node)];
  if (!owner || key === undefined || !isObject(owner.value)) return undefined;
  const property = Object.getOwnPropertyDescriptor(owner.value, key);
  return property && "value" in property
    ? { value: property.value, global: owner.global }
    : undefined;
}

function nameAmong(namespace: object, closed: Closed, callee: ES.Node): string | undefined {
  const value = outerValue(closed, callee)?.value;
  if (typeof value !== "function") return undefined;
  return Reflect.get(namespace, value.name) === value ? value.name : undefined;
}

/** The `exp` of a callee that is `Math.exp`, under whatever name. */
export function mathFunction(closed: Closed, callee: ES.Node): string | undefined {
  return nameAmong(Math, closed, callee);
}

/** The `poisson` of a callee that is `dist.poisson`, under whatever name. */
export function distFunction(closed: Closed, callee: ES.Node): DistributionName | undefined {
  const name = nameAmong(dist, closed, callee);
  return name !== undefined && Object.hasOwn(dist, name) ? (name as DistributionName) : undefined;
}

/** The `poisson` of a callee that is `rng.poisson`, where `rng` is the function's second argument. */
export function rngFunction(parsed: ParsedFunction, callee: ES.Node): DistributionName | undefined {
  if (callee.type !== "MemberExpression" || callee.optional) return undefined;
  const variable = parsed.references.get(callee.object)?.resolved;
  const name = staticKey(callee) ?? "";
  const isRng = variable && variable.identifiers[0] === parsed.node.params[1];
  if (!isRng || variable.references.some((use) => use.isWrite())) return undefined;
  return Object.hasOwn(dist, name) ? (name as DistributionName) : undefined;
}
