import { PompError } from "../../base/errors";
import type { Bindings } from "./capture";
import { codecNamed } from "./codecs";
import { disarm, isDefinition, malformed } from "./disarm";
import { inertOf, makeInert, UNTRUSTED } from "./inert";
import { knownValue } from "./library";
import type { Packed, PackedNode, Ref } from "./packed";
import { bindsExactly, rebuild } from "./rebuild";
import { isHarmlessMaker, TRUST_ALL, TRUST_NONE, type Trust } from "./trust";

export interface UnpackOptions {
  /** With `false` no code is evaluated: functions, C snippets included, become stand-ins. */
  readonly trustCode: boolean | Trust;
  /** Values to use in place of some nodes, by position. */
  readonly substitutes?: ReadonlyMap<number, unknown>;
}

/** The value that `pack` was given. Typed arrays are those of `packed`, not copies. */
export function unpack<T = unknown>(packed: Packed, { trustCode, substitutes }: UnpackOptions): T {
  const trust = trustCode === true ? TRUST_ALL : trustCode || TRUST_NONE;
  const unpacker = new Unpacker(packed.nodes, trust, new Map(substitutes));
  const value = unpacker.value(packed.root);
  unpacker.checkDefinitions();
  return value as T;
}

const UNFINISHED = Symbol("unfinished");

export class Unpacker {
  private readonly definitions = new Map<unknown, unknown>();

  constructor(
    private readonly nodes: readonly PackedNode[],
    private readonly trust: Trust,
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

  /** A definition inside a cycle may have gained C code after it was disarmed. */
  checkDefinitions(): void {
    for (const [saved, safe] of this.definitions) {
      if (saved === safe && disarm(safe, this.trust.text) !== safe) throw malformed();
    }
  }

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
        return this.trust.known(known) ? knownValue(known) : this.standIn(node, keep);
      }
      case "recipe":
        return this.follow(node, keep);
      case "function":
        return this.makeFunction(node, keep);
      case "missing": {
        const [reason, source] = items.map(String);
        return this.trust.replacement(source) ?? this.standIn(node, keep, reason);
      }
      default:
        throw new PompError(`this version of pomp-ts does not know values of type "${node.type}"`);
    }
  }

  private fill(object: object, { keys = [], items }: PackedNode): object {
    keys.forEach((key, i) => {
      let value = this.value(items[i]);
      if (key === "definition" && this.trust !== TRUST_ALL) value = this.disarmed(value);
      if (key === "__proto__") defineData(object, key, value);
      else (object as Record<string, unknown>)[key] = value;
    });
    return object;
  }

  private disarmed(definition: unknown): unknown {
    const { definition: adopt, text } = this.trust;
    const safe =
      this.definitions.get(definition) ??
      (adopt && isDefinition(definition) ? adopt(definition) : disarm(definition, text));
    this.definitions.set(definition, safe);
    return safe;
  }

  private standIn({ type, name, items }: PackedNode, keep: Keep, reason = UNTRUSTED): unknown {
    const values: unknown[] = [];
    const label = type === "function" ? String(items[1]) : "";
    const fn = keep(makeInert({ reason, origin: { type, name, values } }, label));
    for (const item of items) values.push(this.value(item));
    return fn;
  }

  private follow(node: PackedNode, keep: Keep): unknown {
    const maker = { type: "library", path: String(node.name) } as const;
    if (!isHarmlessMaker(maker.path) && this.trust !== TRUST_ALL) return this.standIn(node, keep);
    const args = node.items.map(this.value);
    try {
      return (knownValue(maker) as (...args: unknown[]) => unknown)(...args);
    } catch (error) {
      // A maker may call a function among its arguments, as `probeMarginal` does its transform.
      const inert = args.flatMap((arg) => Object.values(arg ?? {}).map(inertOf)).find(Boolean);
      if (!inert) throw error;
      return this.standIn(node, keep, inert.reason);
    }
  }

  private makeFunction(node: PackedNode, keep: Keep): unknown {
    const [source, name, bindings, properties] = node.items as [string, string, Ref, Ref];
    if (!this.trust.source(source)) return this.standIn(node, keep);
    const names = (Array.isArray(bindings) && this.nodes[bindings[0]].keys) || [];
    if (this.trust !== TRUST_ALL && !bindsExactly(source, names)) return this.standIn(node, keep);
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
