import { koffi } from "../build/koffi";

/** An integer, an address, an array to point to, or a null pointer. */
export type Field = number | boolean | bigint | ArrayBufferView | null;

/** The arrays that each struct points into, which must live as long as it does. */
const referents = new WeakMap<object, readonly unknown[]>();

/** A C struct of eight-byte fields. An array's memory stays put once its address is taken. */
export function struct(
  fields: readonly Field[],
  alsoKept: readonly unknown[] = [],
): BigUint64Array {
  const words = BigUint64Array.from(fields, (field) =>
    ArrayBuffer.isView(field) ? koffi().address(field) : BigInt(field ?? 0),
  );
  referents.set(words, [...fields, ...alsoKept]);
  return words;
}

/** `POMP_LANES` of runtime/lowered/lane-count.h. */
const LANES = 64;

/** Columns of one number for each lane. They start on a line of the cache, so no vector straddles two. */
export function columns(count: number): Float64Array {
  const memory = new Float64Array(count * LANES + 8);
  const start = Number(-koffi().address(memory) & 63n) / 8;
  return memory.subarray(start, start + count * LANES);
}
