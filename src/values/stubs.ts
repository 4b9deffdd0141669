import { PompError } from "../base/errors";
import type { Shape } from "./shape";
import { dataShape } from "./shape";

/** What is known of a function that stands in for code that may not, or cannot, be run. */
export interface Stub {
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

const stubs = new WeakMap<object, Stub>();

/** A function that only explains why it cannot run. */
export function makeStub(stub: Stub, name = ""): () => never {
  const fn = (): never => {
    throw stubError("this function", fn);
  };
  stubs.set(fn, stub);
  return Object.defineProperty(fn, "name", { value: name });
}

export function stubOf(value: unknown): Stub | undefined {
  return stubs.get(value as object);
}

export function isStub(value: unknown): boolean {
  return stubs.has(value as object);
}

/** The error for an attempt to run a stub, which `subject` names. */
export function stubError(subject: string, fn: unknown): PompError {
  const reason = stubOf(fn)?.reason ?? UNTRUSTED;
  return new PompError(`${subject} cannot run: it ${reason}`, {
    hint: reason === UNTRUSTED ? HINT : MISSING_HINT,
  });
}

const originals = new WeakMap<object, object>();

/** Notes that `copy` is `original` with stubs in place of some of its code. */
export function noteOriginal(copy: object, original: object): void {
  originals.set(copy, original);
}

/** What a stub, or a record that was given stubs, was in the file that it came from. */
export function originOf(value: object): Shape | undefined {
  const original = originals.get(value);
  return original ? (dataShape(original) as Shape) : stubOf(value)?.origin;
}
