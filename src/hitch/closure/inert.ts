import { PompError } from "../../base/errors";
import type { Shape } from "./packed";

/** What is known of a function that stands in for code that may not, or cannot, be run. */
export interface Inert {
  /** A phrase to follow the function's name. */
  readonly reason: string;
  /** What it stands in for, so that saving it again loses nothing. */
  readonly origin: Shape;
}

export const UNTRUSTED = "came from a file, and loading runs no code from a file";

const HINT =
  "Give the code to load(path, { model, probes, proposal }), or, if you trust the file, " +
  "use load(path, { trustCode: true }).";
const MISSING_HINT = "Give the code to load(path, { model, probes, proposal }).";

const inerts = new WeakMap<object, Inert>();

/** A function that only explains why it cannot run. */
export function makeInert(inert: Inert, name = ""): () => never {
  const standIn = (): never => {
    throw inertError("this function", standIn);
  };
  inerts.set(standIn, inert);
  return Object.defineProperty(standIn, "name", { value: name });
}

export function inertOf(value: unknown): Inert | undefined {
  return inerts.get(value as object);
}

export function isInert(value: unknown): boolean {
  return inerts.has(value as object);
}

/** The error for an attempt to run a stand-in, which `subject` names. */
export function inertError(subject: string, standIn: unknown): PompError {
  const reason = inertOf(standIn)?.reason ?? UNTRUSTED;
  return new PompError(`${subject} cannot run: it ${reason}`, {
    hint: reason === UNTRUSTED ? HINT : MISSING_HINT,
  });
}
