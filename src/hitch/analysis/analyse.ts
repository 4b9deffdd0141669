import { closureOf } from "../../closure/closure";
import type { Closure } from "../../closure/closure";
import { sourceOf, parseFunction, propertyKey, textOf } from "../../closure/parse";
import type { ParsedFunction } from "../../closure/parse";
import { inputUse, type InputUse } from "./inputs";
import { returnsOf, type Returns } from "./returns";

/** What the text of a function tells, whether or not its outer values can be copied. */
export interface Analysis {
  readonly parsed: ParsedFunction;
  readonly inputs: InputUse;
  readonly returns: Returns;
}

const analyses = new WeakMap<ParsedFunction, Analysis>();
const closures = new WeakMap<object, Closure>();

/** Undefined for anything but a function whose text can be read. */
export function analyse(component: unknown): Analysis | undefined {
  const parsed = typeof component === "function" ? parseFunction(sourceOf(component)) : undefined;
  if (!parsed) return undefined;
  if (!analyses.has(parsed)) {
    analyses.set(parsed, { parsed, inputs: inputUse(parsed), returns: returnsOf(parsed) });
  }
  return analyses.get(parsed);
}

/** `closureOf`, worked out once for each of a model's functions, which are snapshots. */
export function closureFor(fn: object): Closure {
  if (!closures.has(fn)) closures.set(fn, closureOf(fn));
  return closures.get(fn) as Closure;
}

/** Every name that a component reads; undefined if its text does not tell. */
export function namesRead(component: unknown): ReadonlySet<string> | undefined {
  const { inputs, parsed } = analyse(component) ?? {};
  if (!inputs || inputs.whole || parsed?.source.includes("arguments")) return undefined;
  return new Set([...inputs.required, ...inputs.written]);
}

/** The identifiers in what a function's object literals hold under `key`, as `C` in `{ cases: f(C) }`. */
export function namesUnder(component: unknown, key: string): Set<string> {
  const parsed = analyse(component)?.parsed;
  if (!parsed) return new Set();
  const texts = [...parsed.parents].flatMap(([node, parent]) =>
    node.type === "Property" && parent?.type === "ObjectExpression" && propertyKey(node) === key
      ? textOf(parsed, node.value)
      : [],
  );
  return new Set(texts.join(" ").match(/[\p{ID_Continue}$]+/gu));
}
