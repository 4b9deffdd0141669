import { types } from "node:util";
import type * as ES from "estree";
import { pathAt, shownPath, type Bindings } from "./capture";
import { isLocallyAllocated } from "./allocation";
import { isObject } from "../values/well-known";
import { isFunctionNode, staticKey, textOf, type ParsedFunction } from "./parse";
import { isOwn } from "../values/shape";
import { rootOf, writesOf, type Write } from "./writes";

/**
 * What one function may do to outer values. Writing to one by its own name is plain to see. To do
 * so by another name takes both a `leak` and a `blindWrite`, perhaps in different helpers.
 */
export interface Effects {
  /** The write to an outer value, as a phrase. */
  readonly mutation?: string;
  /** The paths of the outer values written to by name. */
  readonly written: readonly string[];
  /** An outer object that is stored, passed on or returned, and not just read. */
  readonly leak?: string;
  /** A write to an object that the function is not known to have made itself. */
  readonly blindWrite?: string;
}

/** Methods of collections and dates that neither change nor return their receiver. */
const READING_METHOD =
  /^(at|get\w*|has|includes|indexOf|lastIndexOf|join|slice|concat|map|filter|find\w*|some|every|forEach|reduce\w*|keys|values|entries|toSorted|toReversed)$/;

export function effectsOf(parsed: ParsedFunction, bindings: Bindings, isEntry: boolean): Effects {
  const callsItself = [...parsed.references.keys()].some((id) => isOwnName(parsed, id));
  const written: string[] = [];
  let mutation: string | undefined;
  let blindWrite: string | undefined;
  for (const write of writesOf(parsed)) {
    const { site, target, kind } = write;
    const root = target && rootOf(target);
    if (root && (parsed.free.includes(root as ES.Identifier) || isOwnName(parsed, root))) {
      if (callsHelper(write, bindings)) continue;
      mutation ??= describeMutation(parsed, write, target);
      const path = pathAt(parsed, root as ES.Identifier);
      const endsInMethod = write.method !== undefined && path.at(-1) === staticKey(write.method);
      written.push((endsInMethod ? path.slice(0, -1) : path).join("."));
      continue;
    }
    if (kind === "assignment" && target?.type === "Identifier") continue;
    const object = kind === "assignment" ? (target as ES.MemberExpression).object : target;
    if (!object || !isLocallyAllocated(parsed, object, isEntry && !callsItself)) {
      blindWrite ??= brief(parsed, site);
    }
  }
  const leaks = parsed.free.map((id) => leakAt(parsed, id, [bindings[id.name]]));
  const leak = leaks.find(Boolean);
  return { mutation, written, blindWrite, leak: leak && shownPath(textOf(parsed, leak)) };
}

function isOwnName(parsed: ParsedFunction, node: ES.Node): boolean {
  const definition = parsed.references.get(node)?.resolved?.defs[0];
  return definition?.type === "FunctionName" && definition.node === parsed.node;
}

function brief(parsed: ParsedFunction, node: ES.Node): string {
  const text = textOf(parsed, node).replace(/\s+/g, " ");
  return `\`${text.length > 40 ? `${text.slice(0, 39)}…` : text}\``;
}

function describeMutation(parsed: ParsedFunction, { kind, site }: Write, target: ES.Node): string {
  const name = shownPath(textOf(parsed, target));
  if (kind === "call") return `changes the outer value ${name} with ${brief(parsed, site)}`;
  return `assigns to the outer ${/^"[\w$]+"$/.test(name) ? "variable" : "value"} ${name}`;
}

/** True for `exports.add(1, 2)` or `rates[i](x)`, which only look like calls of built-in writers. */
function callsHelper({ method }: Write, bindings: Bindings): boolean {
  const valuesOf = (node: ES.Node): unknown[] => {
    if (node.type === "MemberExpression") return membersOf(valuesOf(node.object), staticKey(node));
    if (node.type !== "Identifier") return [];
    return [bindings[node.name] ?? (node.name === "Math" ? Math : undefined)];
  };
  return method !== undefined && valuesOf(method).some((value) => typeof value === "function");
}

/** The own members called `key`, or all of them when the key is not known. Runs no getter. */
function membersOf(values: readonly unknown[], key: string | undefined): unknown[] {
  return values.filter(isObject).flatMap((value) => {
    if (key !== undefined) return [Object.getOwnPropertyDescriptor(value, key)?.value];
    if (ArrayBuffer.isView(value)) return [];
    if (Array.isArray(value)) return value.filter(isObject);
    if (types.isMap(value) || types.isSet(value)) return [...value.entries()].flat();
    return Object.values(Object.getOwnPropertyDescriptors(value)).map((member) => member.value);
  });
}

function isMutable(value: unknown): value is object {
  return isObject(value) && !isOwn(value);
}

/** Follows reads outwards from `node`, which has one of `values`, to where an object gets away. */
function leakAt(parsed: ParsedFunction, node: ES.Node, values: unknown[]): ES.Node | undefined {
  const objects = values.filter(isMutable);
  if (objects.length === 0) return undefined;
  const parent = parsed.parents.get(node);
  if (parent?.type === "ChainExpression" || parent?.type === "SequenceExpression") {
    return leakAt(parsed, parent, objects);
  }
  if (parent?.type === "CallExpression" && parent.callee === node) return undefined;
  const isIterated =
    parent?.type === "SpreadElement" ||
    (parent?.type === "ForOfStatement" && parent.right === node);
  const holdsObjects = (): boolean => membersOf(objects, undefined).some(isMutable);
  if (isIterated) return holdsObjects() ? node : undefined;
  if (parent?.type !== "MemberExpression" || parent.object !== node) return node;
  const key = staticKey(parent);
  if (key === "buffer" && objects.some(ArrayBuffer.isView)) return node;
  const call = parsed.parents.get(parent);
  const isCalled = call?.type === "CallExpression" && call.callee === parent;
  if (key !== undefined && objects.some((object) => inheritsMethod(object, key))) {
    return isCalled && onlyReads(key, call) && !holdsObjects() ? undefined : node;
  }
  return leakAt(parsed, parent, membersOf(objects, key));
}

function inheritsMethod(object: object, key: string): boolean {
  if (Object.hasOwn(object, key)) return false;
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (!prototype) return false;
  return typeof membersOf([prototype], key)[0] === "function" || inheritsMethod(prototype, key);
}

/** A callback is handed the collection itself as its last argument. */
function onlyReads(method: string, call: ES.CallExpression): boolean {
  if (!READING_METHOD.test(method)) return false;
  if (!/^(map|filter|find|some|every|forEach|reduce)/.test(method)) return true;
  const [callback] = call.arguments;
  return (
    callback !== undefined &&
    isFunctionNode(callback) &&
    callback.type === "ArrowFunctionExpression" &&
    callback.params.length <= (method.startsWith("reduce") ? 3 : 2) &&
    callback.params.every((param) => param.type !== "RestElement")
  );
}
