import { extent } from "../drawing/ranges";

/** The greatest absolute value of each element that is ever other than 0, from least to greatest. */
export function magnitudes(elements: readonly (readonly ArrayLike<number>[])[]): Float64Array {
  return Float64Array.from(elements, (columns) => {
    const [low, high] = extent(columns);
    return Math.max(-low, high);
  })
    .filter((size) => size > 0)
    .sort();
}

/** Whether one scale would flatten the smaller elements. A few near 0 among many do not count. */
export function differGreatly(sizes: Float64Array, ratio: number): boolean {
  return sizes[sizes.length - 1] > ratio * sizes[Math.floor(sizes.length / 4.5)];
}
