import { extent } from "./ranges";
import type { Spec } from "../view";

/** Numbers by field. Fields are our own fixed names, never a user's. */
export type Fields = Readonly<Record<string, ArrayLike<number>>>;

/** Rounds to `digits` significant digits of the column's spread, however far it lies from 0. */
function numberWriter(values: ArrayLike<number>, digits: number): (x: number) => string {
  const [low, high] = extent([values]);
  const offset = high > low ? Math.log10(Math.max(-low, high) / (high - low)) : 2;
  const precision = Math.min(17, digits + Math.max(0, Math.round(offset)));
  return (x) => {
    const whole = Math.abs(x) >= 10 ** precision && Math.abs(x) < 1e12;
    return String(whole ? Math.round(x) : Number(x.toPrecision(precision)));
  };
}

/** Milliseconds since 1970 in ISO form, which browsers read as UTC. */
export function isoTime(millis: number): string {
  return new Date(Math.round(millis)).toISOString().replace("T00:00:00.000Z", "");
}

/**
 * Columns as inline CSV, a fraction of the size of JSON rows in an indented notebook file. A value
 * that is not finite is left blank. `dated` says that the field `x` holds milliseconds.
 */
export function inlineData(fields: Fields, dated = false, xDigits = 4): Spec {
  const names = Object.keys(fields);
  const isDate = (name: string): boolean => dated && name === "x";
  const columns = names.map((name) => {
    const write = isDate(name) ? isoTime : numberWriter(fields[name], name === "x" ? xDigits : 4);
    return Array.from(fields[name], (x) => (Number.isFinite(x) ? write(x) : ""));
  });
  const rows = columns[0].map((_, i) => columns.map((column) => column[i]).join(","));
  const parse = Object.fromEntries(names.map((name) => [name, isDate(name) ? "date" : "number"]));
  return { values: [names.join(","), ...rows].join("\n"), format: { type: "csv", parse } };
}
