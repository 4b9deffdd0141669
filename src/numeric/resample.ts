/**
 * Systematic resampling (Kitagawa 1996): the indices, in increasing order, of `count` draws from
 * weights with a positive sum. `u` is uniform on (0, 1). A weight of zero is never drawn.
 */
export function systematic(weights: ArrayLike<number>, count: number, u: number): Int32Array {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += weights[i];
  const parents = new Int32Array(count);
  dealOffspring(
    weights,
    { start: 0, end: weights.length, position: u, scale: count / sum },
    parents,
    0,
    count,
  );
  return parents;
}

/**
 * Some consecutive weights, laid end to end on a line on which draw `j` falls at `j + 1`. They
 * begin at `position`, and each has the length `scale` times its weight.
 */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly position: number;
  readonly scale: number;
}

/**
 * Writes the parents of draws `first` up to `last`, which are those that fall on a stretch:
 * `first` is the whole part of its position. Nothing else is written, so threads can share the work.
 */
export function dealOffspring(
  weights: ArrayLike<number>,
  { start, end, position, scale }: Stretch,
  parents: Int32Array,
  first: number,
  last: number,
): void {
  if (first >= last) return;
  // Draws that rounding leaves over go to the last parent, which must therefore have some weight.
  while (end > start + 1 && !(weights[end - 1] > 0)) end--;
  // Each parent marks the draw at which its offspring would begin, and a childless one is
  // overwritten by the next. This has no branch that depends on the weights, so it is several times
  // as fast as a merge of the two sequences.
  parents.fill(0, first, last);
  let draw = first;
  let sum = 0;
  for (let i = start; i < end && draw < last; i++) {
    parents[draw] = i;
    sum += weights[i];
    draw = (position + sum * scale) | 0;
  }
  let parent = start;
  for (let j = first; j < last; j++) {
    const gain = parents[j] - parent;
    parent += gain & ~(gain >> 31);
    parents[j] = parent;
  }
}
