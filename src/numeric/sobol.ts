/**
 * For each dimension after the first: a primitive polynomial, as the number whose bits are its
 * coefficients, then the initial direction numbers (Bratley and Fox 1988; Joe and Kuo 2003).
 */
const DIRECTIONS = `
  3 1, 7 1 1, 11 1 3 7, 13 1 1 5, 19 1 3 1 1, 25 1 1 3 7, 37 1 3 3 9 9, 59 1 3 7 13 3, 47 1 1 5
  11 27, 61 1 3 5 1 15, 55 1 1 7 3 29, 41 1 3 7 7 21, 67 1 1 1 9 23 37, 97 1 3 3 5 19 33, 91 1 1
  3 13 11 7, 109 1 1 7 13 25 5, 103 1 3 5 11 7 11, 115 1 1 1 3 13 39, 131 1 3 1 15 17 63 13, 193
  1 1 5 5 1 59 33, 137 1 3 3 3 25 17 115, 145 1 1 7 15 29 15 41, 143 1 3 1 7 3 23 79, 241 1 3 7 9
  31 29 17, 157 1 1 5 13 11 3 29, 185 1 1 1 9 5 21 119, 167 1 1 3 1 23 13 75, 229 1 3 7 11 27 31
  73, 171 1 1 7 7 19 25 105, 213 1 3 1 5 21 9 7, 191 1 1 1 15 5 49 59, 253 1 3 1 1 1 33 65, 203 1
  3 5 15 17 19 21, 211 1 1 7 11 13 29 3, 239 1 3 7 5 7 11 113, 247 1 1 5 11 15 19 61, 285 1 1 1 1
  9 27 89 7, 369 1 1 3 7 31 15 45 23, 299 1 3 3 9 25 25 107 39, 301 1 1 7 7 3 63 21 217, 333 1 3
  5 7 5 55 71 141, 351 1 1 5 1 23 17 79 27, 355 1 1 5 15 7 63 19 53, 357 1 1 3 15 3 49 71 181,
  361 1 3 3 15 17 19 61 169, 391 1 3 3 13 23 41 41 35, 397 1 1 1 3 3 59 57 15, 425 1 3 1 3 3 3
  121 207, 451 1 3 5 15 21 57 87 45, 463 1 1 1 5 25 33 119 247, 487 1 1 1 9 25 49 55 185, 501 1 3
  5 7 23 53 85 117, 529 1 3 3 13 11 57 121 41 235, 539 1 1 3 3 19 57 119 81 307, 545 1 3 3 7 3 39
  11 223 495, 557 1 3 3 5 11 21 23 151 417, 563 1 3 1 11 31 7 61 81 57, 601 1 1 3 9 7 53 11 189
  151, 607 1 3 7 1 9 9 35 61 19, 617 1 1 5 9 5 55 33 95 119, 623 1 3 7 1 17 15 43 185 375, 631 1
  1 3 5 23 59 107 23 451, 637 1 1 7 7 17 19 113 73 55, 647 1 3 1 13 17 49 101 113 449, 661 1 3 3
  9 25 31 29 239 501, 675 1 1 3 9 13 3 87 85 53, 677 1 1 5 1 11 39 119 9 185, 687 1 1 1 7 31 5 97
  201 317, 695 1 1 3 3 27 5 29 83 17, 701 1 3 5 5 19 41 17 53 21, 719 1 1 5 1 17 9 89 183 487,
  721 1 1 7 11 23 19 5 203 13, 731 1 3 7 11 7 9 127 91 347, 757 1 1 7 13 5 57 89 149 393, 761 1 1
  1 7 11 25 119 101 15, 787 1 1 1 7 19 1 117 13 391, 789 1 3 3 9 19 15 103 111 307, 799 1 3 3 9 7
  51 105 239 189, 803 1 1 1 1 13 11 41 3 381, 817 1 3 1 1 21 19 83 205 71, 827 1 3 5 3 21 61 25
  253 163, 847 1 1 1 9 7 53 41 247 99, 859 1 3 5 15 9 29 55 121 467, 865 1 3 7 1 11 19 69 189
  167, 875 1 3 5 5 1 11 117 169 433, 877 1 1 1 13 5 9 49 179 337, 883 1 3 7 1 21 21 127 197 257,
  895 1 3 5 9 11 19 29 175 179, 901 1 3 3 9 13 43 1 217 47, 911 1 1 3 9 25 13 99 249 385, 949 1 3
  1 9 9 13 53 195 23, 953 1 3 5 9 7 41 83 95 117, 967 1 1 7 13 7 25 15 63 369, 971 1 3 1 11 27 31
  31 19 425, 973 1 3 7 3 15 9 73 7 207, 981 1 3 5 5 25 11 115 5 433, 985 1 1 1 11 15 19 35 75
  301, 995 1 3 7 11 21 5 21 217 147, 1001 1 1 3 13 17 53 89 245 333`;

export const SOBOL_DIMENSIONS = 100;

const BITS = 31;

function directionsOf(dimension: number): number[] {
  const m = new Array<number>(BITS).fill(1);
  if (dimension > 0) {
    const entry = DIRECTIONS.split(",")[dimension - 1];
    const [polynomial, ...initial] = entry.trim().split(/\s+/).map(Number);
    const degree = initial.length;
    m.splice(0, degree, ...initial);
    for (let k = degree; k < BITS; k++) {
      m[k] = m[k - degree];
      for (let j = 1; j <= degree; j++) if ((polynomial >> (degree - j)) & 1) m[k] ^= m[k - j] << j;
    }
  }
  return m.map((value, k) => value << (BITS - 1 - k));
}

/**
 * One coordinate of `count` points of Sobol's sequence, in Gray code order. They start at the
 * largest power of two below `count`, which Joe and Kuo advise, and which leaves out the origin.
 */
export function sobolCoordinate(dimension: number, count: number): Float64Array {
  const directions = directionsOf(dimension);
  const first = count > 1 ? 2 ** (31 - Math.clz32(count - 1)) : 1;
  return Float64Array.from({ length: count }, (_, i) => {
    let x = 0;
    for (let gray = (first + i) ^ ((first + i) >>> 1), k = 0; gray > 0; gray >>>= 1, k++) {
      if (gray & 1) x ^= directions[k];
    }
    return x / 2 ** BITS;
  });
}
