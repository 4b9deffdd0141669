import { isRecord } from "../../base/check";
import { PompError } from "../../base/errors";
import { readFlows } from "../../model/flows";
import type { Definition } from "../../model/types";
import { makeStub, UNTRUSTED, noteOriginal } from "../../values/stubs";
import { isObject } from "../../values/well-known";
import type { Trust } from "./policy";

/** True for whatever hitching could take for a definition, however it was made. */
export function isDefinition(value: unknown): value is Definition {
  const components: unknown = isObject(value) ? Reflect.get(value, "components") : undefined;
  return isObject(components) && !isList(components);
}

function isList(value: object): boolean {
  return Array.isArray(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
}

/**
 * A model's definition holds code that is not a function: C snippets, the names of compiled
 * routines, and options for the compiler. This gives one in which each snippet and name is a
 * stub and no option is left, unless all of that text is trusted.
 */
export function sanitise(definition: unknown, trusts: Trust["text"]): unknown {
  if (!isDefinition(definition)) return definition;
  const texts = Object.entries(definition.native ?? {}).flatMap(([role, value]) =>
    [value].flat().map((text): [string, unknown] => [role, text]),
  );
  const component = (value: unknown): unknown => {
    if (typeof value === "function" || value === undefined) return value;
    texts.push(isRecord(value) ? ["Csnippet", value.code ?? null] : ["PACKAGE", value]);
    const origin = { type: "missing", values: [UNTRUSTED, "", ""] } as const;
    return makeStub({ reason: UNTRUSTED, origin });
  };
  const components = mapEntries(definition.components, (key, value) => {
    if (key === "prior") return value;
    const isGroup = key === "rprocess" || key === "skeleton" || key === "partrans";
    return isGroup ? sanitiseGroup(value, component) : component(value);
  });
  const isHarmless = ([role, text]: [string, unknown]): boolean =>
    typeof text === "string"
      ? trusts(text, role)
      : text === undefined || /^(compile|verbose)$/.test(role);
  if (texts.every(isHarmless)) return definition;
  const sanitised = { ...definition, components, native: {} };
  noteOriginal(sanitised, definition);
  return sanitised;
}

function sanitiseGroup(group: unknown, component: (value: unknown) => unknown): unknown {
  if (group === undefined) return group;
  if (!isRecord(group)) throw malformed();
  return mapEntries(group, (key, value) => {
    if (["step", "f", "rate", "toEst", "fromEst"].includes(key)) return component(value);
    if (key === "events") {
      if (!Array.isArray(value)) throw malformed();
      return value.map((event) => sanitiseGroup(event, component));
    }
    // A flow's strings are names, which are looked up and never run, and it can hold no C.
    if (key === "flows") return readFlows(value, group.kind === "euler" ? "euler" : "gillespie");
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

export function malformed(): PompError {
  return new PompError("a model's components are malformed");
}
