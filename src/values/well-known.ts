import { PompError } from "../base/errors";

/** A value that every thread and process has already, so that it travels as its name. */
export interface WellKnown {
  readonly type: "library" | "builtin";
  /** Such as `dist.poisson` or `Math.sqrt`. */
  readonly path: string;
}

const words = (text: string): string[] => text.trim().split(/\s+/);

const NAMESPACES = words("Math Number JSON Array String Object console");

/** Globals that mean the same on every thread, and give no access to outer variables. */
const STANDARD_GLOBALS = new Set([
  ...NAMESPACES,
  ...words(`undefined NaN Infinity isNaN isFinite parseInt parseFloat structuredClone performance
    Boolean BigInt Symbol Date RegExp Map Set WeakMap WeakSet Promise Intl
    Error RangeError TypeError SyntaxError ReferenceError
    encodeURIComponent decodeURIComponent ArrayBuffer DataView Float64Array Float32Array
    Int8Array Int16Array Int32Array Uint8Array Uint8ClampedArray Uint16Array Uint32Array
    BigInt64Array BigUint64Array`),
]);

/** The functions of `Object` that change their first argument. */
export const OBJECT_WRITERS = new Set(
  words("assign defineProperty defineProperties setPrototypeOf freeze seal preventExtensions"),
);

interface Index {
  readonly byValue: Map<unknown, WellKnown>;
  readonly library: Map<string, unknown>;
  readonly builtin: Map<string, unknown>;
}

let library: object = {};
let index: Index | undefined;

/** Lets the package's exports travel by name. They are not read until one is needed. */
export function registerLibrary(exports: object): void {
  library = exports;
  index = undefined;
}

export function isStandardGlobal(name: string): boolean {
  return STANDARD_GLOBALS.has(name);
}

export function isObject(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

/** The name of one of our exports or of a built-in. */
export function wellKnownAs(value: unknown): WellKnown | undefined {
  return (index ??= buildIndex()).byValue.get(value);
}

export function wellKnownValue({ type, path }: WellKnown): unknown {
  const value = (index ??= buildIndex())[type].get(path);
  if (value !== undefined) return value;
  throw new PompError(`this version of pomp-ts does not know "${path}"`, {
    hint: "Use the version that made the value, or a later one.",
  });
}

function buildIndex(): Index {
  const built: Index = { byValue: new Map(), library: new Map(), builtin: new Map() };
  const add = (type: WellKnown["type"], path: string, value: unknown): void => {
    if (!isObject(value)) return;
    built[type].set(path, value);
    if (!built.byValue.has(value)) built.byValue.set(value, { type, path });
  };
  for (const name of STANDARD_GLOBALS) {
    // Reading `performance` would load a module that few models need.
    if (name !== "performance") add("builtin", name, Reflect.get(globalThis, name));
  }
  for (const name of NAMESPACES) {
    const members = Object.getOwnPropertyDescriptors(Reflect.get(globalThis, name));
    for (const [key, { value }] of Object.entries(members)) {
      if (typeof value === "function" && !OBJECT_WRITERS.has(key)) {
        add("builtin", `${name}.${key}`, value);
      }
    }
  }
  for (const [name, value] of Object.entries(library)) {
    add("library", name, value);
    if (typeof value !== "object" || value === null) continue;
    for (const [key, member] of Object.entries(value)) add("library", `${name}.${key}`, member);
  }
  return built;
}
