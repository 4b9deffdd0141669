import { lazyModule } from "../base/lazy";

// Its own declarations are for ES modules only.
const statistics = lazyModule<{ quickselect: typeof select }>("simple-statistics");

/** Moves the `k`-th least value to place `k`, with none greater before it and none less after it. */
export function select(values: Float64Array, k: number, from = 0): void {
  statistics().quickselect(values, k, from);
}
