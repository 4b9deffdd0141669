/** The whole state of a stream: the four words of xoshiro128++, never all zero. */
export type State = Int32Array;

/** 32 random bits, as a signed integer: xoshiro128++ (Blackman and Vigna 2021). */
export function nextWord(state: State): number {
  const a = state[0];
  const b = state[1];
  const c = state[2] ^ a;
  const last = state[3];
  const d = last ^ b;
  const sum = (a + last) | 0;
  state[3] = (d << 11) | (d >>> 21);
  state[2] = c ^ (b << 9);
  state[1] = b ^ c;
  state[0] = a ^ d;
  return (((sum << 7) | (sum >>> 25)) + a) | 0;
}

/** An odd multiple of 2⁻⁵³ in (0, 1), so that neither `log(u)` nor `log(1 - u)` is infinite. */
export function nextUniform(state: State): number {
  return completeUniform(state, nextWord(state));
}

/** The uniform whose leading 32 bits are `word`, for a sampler that has looked at those first. */
export function completeUniform(state: State, word: number): number {
  return (word >>> 0) * 2 ** -32 + ((nextWord(state) >>> 11) | 1) * 2 ** -53;
}
