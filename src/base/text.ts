import { inspect } from "node:util";

/** A number for people to read, with `digits` significant digits; whole numbers stay whole. */
export function formatNumber(x: number, digits = 4): string {
  if (!Number.isFinite(x) || (Number.isInteger(x) && Math.abs(x) < 1e15)) return String(x);
  const size = Math.abs(x);
  if (size >= 10 ** digits && size < 1e15) return String(Math.round(x));
  const rounded = Number(x.toPrecision(digits));
  return size < 1e-4 || size >= 1e15 ? rounded.toExponential() : String(rounded);
}

/** A count with thousands separators. */
export function formatCount(n: number): string {
  return String(Math.round(n)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** `1 chain`, `4 chains`. */
export function counted(n: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(n)} ${n === 1 ? noun : plural}`;
}

/** Any value, briefly, for an error message. */
export function describe(value: unknown): string {
  return inspect(value, {
    depth: 1,
    maxArrayLength: 6,
    maxStringLength: 60,
    breakLength: Infinity,
    customInspect: false,
  }).slice(0, 200);
}

/** Names in quotes, joined with commas; a long list is cut short. */
export function quoted(names: readonly string[], most = 20): string {
  const shown = names.slice(0, most).map((name) => `"${name}"`);
  if (names.length > most) shown.push(`and ${names.length - most} more`);
  return shown.join(", ");
}

/** `a = 1, b = 2.5` at full precision, so that a failure can be reproduced from its message. */
export function assignments(names: readonly string[], values: ArrayLike<number>): string {
  return names.map((name, i) => `${name} = ${values[i]}`).join(", ");
}
