import type * as ES from "estree";
import { withContext } from "../base/errors";
import { mayWriteThroughAlias } from "./aliases";
import { leavesOf, shownPath, type Bindings, type Capturer } from "./capture";
import { effectsOf } from "./effects";
import { stubOf } from "../values/stubs";
import { isObject, wellKnownAs } from "../values/well-known";
import { parseFunction, staticKey, type ParsedFunction } from "./parse";
import { dataShape, isOwn } from "../values/shape";

/** What holds for a function together with all the helpers and values that it can reach. */
export interface Portability {
  /** Why a copy might not behave as the function does: a phrase to follow its name. */
  readonly obstacle?: string;
  /** It or a helper calls `Math.random`, which no seed controls. */
  readonly usesMathRandom: boolean;
  /** Its own syntax, and that of each helper that was looked at. */
  readonly functions: readonly ParsedFunction[];
  /** The paths of the outer values that are read, and of those that are written to. */
  readonly read: readonly string[];
  readonly written: readonly string[];
}

export function portabilityOf(entry: object, capture: Capturer): Portability {
  const seen = new Set<object>();
  const functions: ParsedFunction[] = [];
  const read: string[] = [];
  const written: string[] = [];
  let usesMathRandom = false;
  let obstacle: string | undefined;
  let leak: string | undefined;
  let blindWrite: string | undefined;

  // `via` is the entry's own name for the value being visited: the one that its author knows.
  const blame = (via: string | undefined, reason: string | undefined): void => {
    if (reason) obstacle ??= via === undefined ? reason : `uses ${shownPath(via)}, which ${reason}`;
  };

  const visitBindings = (bindings: Bindings, via: string | undefined): void => {
    for (const [path, value] of leavesOf(bindings)) {
      read.push(path);
      visit(value, via ?? path, via === undefined ? "is" : "uses");
    }
  };

  const visitFunction = (fn: object, via: string | undefined): void => {
    const { source, bindings, obstacle: own } = capture(fn);
    const parsed = parseFunction(source);
    if (own === "is a class") return blame(via, own);
    if (parsed) {
      functions.push(parsed);
      const effects = effectsOf(parsed, bindings, via === undefined);
      blame(via, effects.mutation);
      written.push(...effects.written);
      leak ??= effects.leak;
      blindWrite ??= effects.blindWrite;
      usesMathRandom ||= parsed.free.some((id) => isMathRandom(parsed, id));
    }
    blame(via, own);
    // Past an obstacle may lie the whole of some other package.
    if (obstacle && via !== undefined) return;
    visitBindings(bindings, via);
    visitBindings({ ...fn }, via);
  };

  const visit = (value: unknown, via: string, verb: string): void => {
    if (typeof value === "symbol") blame(via, `${verb} a symbol`);
    if (!isObject(value) || seen.has(value)) return;
    seen.add(value);
    usesMathRandom ||= wellKnownAs(value)?.path === "Math.random";
    if (isOwn(value) || stubOf(value)) return;
    if (typeof value === "function") return visitFunction(value, via);
    const shape = dataShape(value);
    if (typeof shape === "string") return blame(via, `${verb} ${shape}`);
    if (shape.type === "buffer")
      return blame(via, `${verb} raw memory, which any view could change`);
    if (shape.type === "error") return blame(via, `${verb} an error object`);
    for (const item of shape.values) visit(item, via, verb === "uses" ? verb : "holds");
  };

  // The entry is not marked as seen: if a helper calls it, it is looked at again as a helper.
  try {
    visitFunction(entry, undefined);
  } catch (error) {
    // A getter of the user's that throws, or data nested deeper than the stack.
    obstacle ??= `uses a value that cannot be examined (${withContext(error, {}).headline})`;
  }
  if (obstacle === undefined && leak && blindWrite && mayWriteThroughAlias(entry, capture)) {
    obstacle = `may change the outer value ${leak} through ${blindWrite}`;
  }
  return { obstacle, usesMathRandom, functions, read, written };
}

function isMathRandom({ parents }: ParsedFunction, id: ES.Identifier): boolean {
  const parent = parents.get(id);
  if (id.name !== "Math") return false;
  if (parent?.type === "MemberExpression") return staticKey(parent) === "random";
  return (
    parent?.type === "VariableDeclarator" &&
    parent.id.type === "ObjectPattern" &&
    parent.id.properties.some((p) => "key" in p && "name" in p.key && p.key.name === "random")
  );
}
