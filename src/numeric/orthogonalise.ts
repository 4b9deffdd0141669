import { dot, subtractMultiple } from "./linalg";

/**
 * Takes from `vector` its part along each of some orthonormal `directions`, and gives the sizes of
 * those parts. A second sweep removes the rounding of the first, which can exceed all that is left.
 */
export function removeParts(
  vector: Float64Array,
  directions: readonly Float64Array[],
): Float64Array {
  const parts = new Float64Array(directions.length);
  for (let sweep = 0; sweep < 2; sweep++) {
    directions.forEach((direction, a) => {
      const part = dot(vector, direction);
      subtractMultiple(vector, part, direction);
      parts[a] += part;
    });
  }
  return parts;
}

/** What is left of a vector is rounding, if it is less than this share of the vector's length. */
const ROUNDING = 2 * Number.EPSILON;

/** A square, lower triangular set of rows that have the same products with each other as `rows`. */
export function triangularRows(rows: readonly Float64Array[]): Float64Array[] {
  const directions: Float64Array[] = [];
  return rows.map((row) => {
    const [rest, short] = [row.slice(), new Float64Array(rows.length)];
    short.set(removeParts(rest, directions));
    const length = Math.sqrt(dot(rest, rest));
    if (length <= ROUNDING * Math.sqrt(dot(row, row)) && length < Infinity) return short;
    short[directions.length] = length;
    directions.push(rest.map((entry) => entry / length));
    return short;
  });
}
