import type { Block } from "../../types";
import { driverLibrary } from "../build/libraries";
import type { NativeModel } from "./model";
import { stopped } from "./stopped";

type Call = (...args: (number | ArrayBufferView | null)[]) => number;

const [FAILED, HAS_OUTPUT] = [1, 2];

/** The functions of runtime/scalar/driver.c: `p` is a pointer, and `i` an int. */
const SIGNATURES = { evaluate: "ppiiippppppp", advance: "piiiipppp", simulate: "piiipppppp" };

const calls = new Map<string, Call>();

export function driver(name: keyof typeof SIGNATURES): Call {
  const types = [...SIGNATURES[name]].map((letter) => (letter === "p" ? "void *" : "int"));
  if (!calls.has(name)) calls.set(name, driverLibrary().func(`pomp_${name}`, "int", types));
  return calls.get(name) as Call;
}

export function settle(model: NativeModel, status: number, now?: Float64Array): void {
  if (status & HAS_OUTPUT) model.report.flush();
  if (status & FAILED) throw stopped(model, now);
}

/** C would read or write past the end of a short array, where JavaScript would not. */
export function checkLength(array: Float64Array, length: number): void {
  if (array.length < length) throw new RangeError("an array is too short for its block");
}

export function checkColumns(
  { start, count, stride }: Block,
  array: Float64Array,
  width: number,
): void {
  if (width > 0) checkLength(array, (width - 1) * stride + start + count);
}

export function checkBlock({ context: { layout } }: NativeModel, block: Block): void {
  checkLength(block.params, layout.params.length);
  checkColumns(block, block.x, layout.states.length);
  checkColumns(block, block.varying, layout.varying.length);
}
