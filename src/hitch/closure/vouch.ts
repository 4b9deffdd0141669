import { isRecord } from "../../base/check";
import { makeCapturer } from "./capture";
import { disarm } from "./disarm";
import { isInert } from "./inert";
import { isObject, knownAs } from "./library";
import { MOST_FUNCTIONS, nodeName } from "./outline";
import { isFunctionNode, parseFunction, sourceOf, textOf } from "./parse";
import { dataShape, ownShape } from "./shape";
import { TRUST_NONE, type Trust } from "./trust";

/** Exports that reach files or the network, which a file could aim somewhere else. */
const REACHES_OUT = /^(load|bake|readCsv|cluster)$/;

/** What the user's own program holds. */
interface Inventory {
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
export function vouchedBy(live: readonly unknown[]): Trust {
  const { sources, paths, native, strings, functions } = takeInventory(live);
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

function takeInventory(live: readonly unknown[]): Inventory {
  const found: Inventory = {
    sources: new Set(),
    paths: new Set(),
    native: new Set(),
    strings: new Set(),
    functions: new Map(),
  };
  const capture = makeCapturer();
  const seen = new Set<object>();
  // The text inside a result may itself have come from a file, so it vouches for nothing.
  const visit = (value: unknown, inResult: boolean): void => {
    if (typeof value === "string" && !inResult) found.strings.add(value);
    if (!isObject(value) || seen.has(value) || isInert(value) || nodeName(value)) return;
    seen.add(value);
    const known = knownAs(value);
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
      disarm(value.definition, (text, role) => Boolean(found.native.add(`${role}:${text}`)));
    }
    for (const item of shape.values) visit(item, inResult || own !== undefined);
  };
  visit(live, false);
  return found;
}

function noteSource(source: string, { sources, strings, paths }: Inventory): void {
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
