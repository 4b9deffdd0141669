import { isRecord } from "../../base/check";
import { PompError } from "../../base/errors";
import { makeInert, UNTRUSTED } from "./inert";

/** Says whether a piece of C, a routine's name or a build option may be used. */
export type TextTrust = (text: string) => boolean;

const originals = new WeakMap<object, object>();

/** The definition that `disarm` made this one from. */
export function originalOf(definition: object): object | undefined {
  return originals.get(definition);
}

/**
 * A model's definition holds code that is not a function: C snippets, the names of compiled
 * routines, and options for the compiler. This gives one in which each snippet and name is a
 * stand-in and no option is left, unless all of that text is trusted.
 */
export function disarm(definition: unknown, trusts: TextTrust): unknown {
  if (!isRecord(definition) || !isRecord(definition.components)) return definition;
  const texts: unknown[] = Object.values(definition.native ?? {}).flat();
  const component = (value: unknown): unknown => {
    if (typeof value === "function" || value === undefined) return value;
    texts.push(isRecord(value) ? String(value.code) : String(value));
    const origin = { type: "missing", values: [UNTRUSTED, "", ""] } as const;
    return makeInert({ reason: UNTRUSTED, origin });
  };
  const components = mapEntries(definition.components, (key, value) => {
    if (key === "prior") return value;
    const isGroup = key === "rprocess" || key === "skeleton" || key === "partrans";
    return isGroup ? disarmGroup(value, component) : component(value);
  });
  const isHarmless = (text: unknown): boolean =>
    typeof text === "string" ? trusts(text) : typeof text === "boolean" || text === undefined;
  if (texts.every(isHarmless)) return definition;
  const disarmed = { ...definition, components, native: {} };
  originals.set(disarmed, definition);
  return disarmed;
}

function disarmGroup(group: unknown, component: (value: unknown) => unknown): unknown {
  if (group === undefined) return group;
  if (!isRecord(group)) throw malformed();
  return mapEntries(group, (key, value) => {
    if (["step", "f", "rate", "toEst", "fromEst"].includes(key)) return component(value);
    if (key === "events") {
      if (!Array.isArray(value)) throw malformed();
      return value.map((event) => disarmGroup(event, component));
    }
    // These are written into generated code, where text in place of a number would be run.
    const numbers = key === "change" ? Object.values(value ?? {}) : [value];
    const isNumeric = key === "change" || key === "deltaT" || key === "hmax";
    if (isNumeric && numbers.some((x) => typeof x !== "number")) throw malformed();
    return value;
  });
}

function mapEntries(record: object, change: (key: string, value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([k, value]) => [k, change(k, value)]));
}

function malformed(): PompError {
  return new PompError("a model's components are malformed");
}
