import { PompError } from "../base/errors";
import type { Bindings } from "../closure/capture";
import { codecNamed } from "../values/codecs";
import { stubOf, makeStub, UNTRUSTED } from "../values/stubs";
import { wellKnownValue } from "../values/well-known";
import type { WellKnown } from "../values/well-known";
import type { Packed, PackedNode, Ref } from "./packed";
import { rebuild } from "../closure/rebuild";

/** Says which code may be evaluated. What it refuses becomes a stub. */
export interface Gate {
  /** A function, by its text and the names of the outer values that came with it. */
  allowsFunction(source: string, names: readonly string[]): boolean;
  allowsWellKnown(value: WellKnown): boolean;
  /** A call of one of our exports, with arguments from the packed value. */
  allowsCall(path: string): boolean;
  /** The live function to use for one that could not be packed. */
  replacement(source: string): unknown;
  /** The definition to use in place of a model's packed one. */
  definition(packed: unknown): unknown;
}

export interface UnpackOptions {
  /** Without one, all code is evaluated. */
  readonly gate?: Gate;
  /** Values to use in place of some nodes, by position. */
  readonly substitutes?: ReadonlyMap<number, unknown>;
}

/** The value that `pack` was given. Typed arrays are those of `packed`, not copies. */
export function unpack<T = unknown>(packed: Packed, { gate, substitutes }: UnpackOptions = {}): T {
  return new Unpacker(packed.nodes, gate, new Map(substitutes)).value(packed.root) as T;
}

const UNFINISHED = Symbol("unfinished");

class Unpacker {
  constructor(
    private readonly nodes: readonly PackedNode[],
    private readonly gate: Gate | undefined,
    /** The values of nodes, by position. Any given at the start are used as they are. */
    private readonly made = new Map<number, unknown>(),
  ) {}

  readonly value = (ref: Ref): unknown => {
    if (!Array.isArray(ref)) return ref;
    const [at] = ref;
    if (!this.made.has(at)) {
      this.made.set(at, UNFINISHED);
      const keep = <T>(value: T): T => (this.made.set(at, value), value);
      keep(this.make(this.nodes[at], keep));
    }
    const value = this.made.get(at);
    if (value === UNFINISHED) throw new PompError("an object of pomp-ts cannot contain itself");
    return value;
  };

  /** A container is kept before it is filled, so that its items can refer to it. */
  private make(node: PackedNode, keep: Keep): unknown {
    const { items, data } = node;
    switch (node.type) {
      case "object":
        return this.fill(keep({}), node);
      case "dictionary":
        return this.fill(keep(Object.create(null)), node);
      case "sparse":
        return this.fill(keep([]), node);
      case "array": {
        const array = keep<unknown[]>([]);
        for (const item of items) array.push(this.value(item));
        return array;
      }
      case "map": {
        const map = keep(new Map());
        for (let i = 0; i < items.length; i += 2) {
          map.set(this.value(items[i]), this.value(items[i + 1]));
        }
        return map;
      }
      case "set":
        return items.reduce((set, item) => set.add(this.value(item)), keep(new Set()));
      case "numbers":
        return Array.from(data as Float64Array);
      case "typed":
        return data;
      case "buffer":
        return data?.buffer;
      case "date":
        return new Date(Number(items[0]));
      case "regexp":
        return new RegExp(String(items[0]), String(items[1]));
      case "bigint":
        return BigInt(String(items[0]));
      case "error":
        return makeError(node);
      case "codec":
        return codecNamed(String(node.name)).decode(this.value(items[0]));
      case "library":
      case "builtin": {
        const known = { type: node.type, path: String(node.name) };
        return this.gate?.allowsWellKnown(known) === false
          ? this.stub(node, keep)
          : wellKnownValue(known);
      }
      case "recipe":
        return this.remake(node, keep);
      case "function":
        return this.makeFunction(node, keep);
      case "missing": {
        const [reason, source] = items.map(String);
        return this.gate?.replacement(source) ?? this.stub(node, keep, reason);
      }
      default:
        throw new PompError(`this version of pomp-ts does not know values of type "${node.type}"`);
    }
  }

  private fill(object: object, { keys = [], items }: PackedNode): object {
    keys.forEach((key, i) => {
      let value = this.value(items[i]);
      if (key === "definition" && this.gate) value = this.gate.definition(value);
      if (key === "__proto__") defineData(object, key, value);
      else (object as Record<string, unknown>)[key] = value;
    });
    return object;
  }

  private stub({ type, name, items }: PackedNode, keep: Keep, reason = UNTRUSTED): unknown {
    const values: unknown[] = [];
    const label = type === "function" ? String(items[1]) : "";
    const fn = keep(makeStub({ reason, origin: { type, name, values } }, label));
    for (const item of items) values.push(this.value(item));
    return fn;
  }

  private remake(node: PackedNode, keep: Keep): unknown {
    const maker = { type: "library", path: String(node.name) } as const;
    if (this.gate?.allowsCall(maker.path) === false) return this.stub(node, keep);
    const args = node.items.map(this.value);
    try {
      return (wellKnownValue(maker) as (...args: unknown[]) => unknown)(...args);
    } catch (error) {
      // A maker may call a function among its arguments, as `probeMarginal` does its transform.
      const stub = args.flatMap((arg) => Object.values(arg ?? {}).map(stubOf)).find(Boolean);
      if (!stub) throw error;
      return this.stub(node, keep, stub.reason);
    }
  }

  private makeFunction(node: PackedNode, keep: Keep): unknown {
    const [source, name, bindings, properties] = node.items as [string, string, Ref, Ref];
    const names = (Array.isArray(bindings) && this.nodes[bindings[0]].keys) || [];
    if (this.gate?.allowsFunction(source, names) === false) return this.stub(node, keep);
    const { fn, bind } = rebuild(source, name, names);
    keep(fn);
    bind(this.value(bindings) as Bindings);
    for (const [key, value] of Object.entries(this.value(properties) as object)) {
      defineData(fn, key, value);
    }
    return fn;
  }
}

type Keep = <T>(value: T) => T;

function defineData(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

function makeError({ name, items }: PackedNode): Error {
  const [message, verb, hint, ...details] = items as string[];
  if (name === "PompError") return new PompError(message, { verb, hint, details });
  return Object.defineProperty(new Error(message), "name", { value: name });
}
