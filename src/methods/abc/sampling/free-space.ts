// A space without the shares that follow from others, so that its draws fill all its dimensions.
import { closeShares } from "../../posterior/simplex";
import { positions } from "./draws";
import type { ParameterSpace } from "./parameter-space";

export interface FreeSpace {
  readonly space: ParameterSpace;
  /** The columns of the whole space that are kept. */
  readonly columns: readonly number[];
  /** Rows of the whole space as rows of this one, and back. */
  narrow(rows: Float64Array): Float64Array;
  widen(rows: Float64Array): Float64Array;
}

export function freeSpace(whole: ParameterSpace): FreeSpace {
  const { simplexes = [], estimated } = whole;
  const size = estimated.length;
  const columns = positions(size, (j) => !simplexes.some((group) => group.at(-1) === j));
  if (simplexes.length === 0)
    return { space: whole, columns, narrow: (rows) => rows, widen: (rows) => rows };
  const width = columns.length;
  const kept = <T>(values: readonly T[]): T[] => columns.map((j) => values[j]);
  return {
    space: {
      ...whole,
      estimated: kept(estimated),
      whole: kept(whole.whole),
      supports: kept(whole.supports),
      flat: whole.flat && kept(whole.flat),
      simplexes: undefined,
    },
    columns,
    narrow: (rows) =>
      new Float64Array((rows.length / size) * width).map(
        (_, k) => rows[Math.floor(k / width) * size + columns[k % width]],
      ),
    widen(rows) {
      const wide = new Float64Array((rows.length / width) * size);
      rows.forEach((x, k) => (wide[Math.floor(k / width) * size + columns[k % width]] = x));
      for (let at = 0; at < wide.length; at += size)
        closeShares(wide.subarray(at, at + size), simplexes);
      return wide;
    },
  };
}
