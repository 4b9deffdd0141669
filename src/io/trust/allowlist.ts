import { isRecord } from "../../base/check";
import { makeCapturer } from "../../closure/capture";
import { sanitise } from "./sanitise";
import { isStub } from "../../values/stubs";
import { isObject, wellKnownAs } from "../../values/well-known";
import { MOST_FUNCTIONS, nodeName } from "../../serialise/deep-hash";
import { isFunctionNode, parseFunction, sourceOf, textOf } from "../../closure/parse";
import { dataShape, ownShape } from "../../values/shape";
import { TRUST_NONE, type Trust } from "./policy";

/** Exports that reach files or the network, which a file could aim somewhere else. */
const REACHES_OUT = /^(load|bake|readCsv|cluster)$/;

/** What the user's own program holds. */
interface ReachableCode {
  readonly sources: Set<string>;
  readonly paths: Set<string>;
  /** `role:text` for the C code and build options of its models. */
  readonly native: Set<string>;
  /** Text that it could make a snippet or an option from. */
  readonly strings: Set<string>;
  /** Its functions by their text; `undefined` where several have the same. */
  readonly functions: Map<string, object | undefined>;
}

/**
 * Trusts just the code that `live` holds anyway: the functions that it can reach, and those written
 * inside them. A file then supplies the outer values of such a function, but no code of its own.
 */
export function allowlistOf(live: readonly unknown[]): Trust {
  const { sources, paths, native, strings, functions } = reachableCode(live);
  const mentions = (word: string): boolean => [...sources].some((text) => text.includes(word));
  return {
    source: (source) => sources.has(source),
    known: (known) =>
      TRUST_NONE.known(known) ||
      (!REACHES_OUT.test(known.path) &&
        (paths.has(known.path) || paths.has(known.path.split(".")[0]))),
    text: (text, role) => native.has(`${role}:${text}`) || (strings.has(text) && mentions(role)),
    replacement: (source) => functions.get(source),
  };
}

function reachableCode(live: readonly unknown[]): ReachableCode {
  const found: ReachableCode = {
    sources: new Set(),
    paths: new Set(),
    native: new Set(),
    strings: new Set(),
    functions: new Map(),
  };
  const capture = makeCapturer();
  const seen = new Set<object>();
  // The text inside a result may itself have come from a file, so it earns no trust.
  const visit = (value: unknown, inResult: boolean): void => {
    if (typeof value === "string" && !inResult) found.strings.add(value);
    if (!isObject(value) || seen.has(value) || isStub(value) || nodeName(value)) return;
    seen.add(value);
    const known = wellKnownAs(value);
    if (known) return void found.paths.add(known.path);
    const own = ownShape(value);
    if (!own && typeof value === "function") {
      if (found.functions.size >= MOST_FUNCTIONS) return;
      const { source, bindings } = capture(value);
      const text = sourceOf(value);
      found.functions.set(text, found.functions.has(text) ? undefined : value);
      noteSource(source, found);
      return visit([bindings, { ...value }], inResult);
    }
    const shape = own ?? dataShape(value);
    if (typeof shape === "string") return;
    if (!own && isRecord(value)) {
      sanitise(value.definition, (text, role) => Boolean(found.native.add(`${role}:${text}`)));
    }
    for (const item of shape.values) visit(item, inResult || own !== undefined);
  };
  visit(live, false);
  return found;
}

function noteSource(source: string, { sources, strings, paths }: ReachableCode): void {
  const parsed = parseFunction(source);
  if (!parsed) return;
  for (const { name } of parsed.free) if (name === "Math" || name === "Number") paths.add(name);
  for (const [node, parent] of parsed.parents) {
    if (node.type === "Literal" && typeof node.value === "string") strings.add(node.value);
    if (node.type === "TemplateElement") strings.add(node.value.cooked ?? "").add(node.value.raw);
    if (!isFunctionNode(node)) continue;
    const isMethod = parent?.type === "Property" && parent.method;
    const text = textOf(parsed, isMethod ? parent : node);
    sources.add((isMethod && parseFunction(text)?.source) || text);
  }
}
