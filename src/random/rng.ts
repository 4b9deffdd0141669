/** A stream of random numbers. */
export interface Rng {
  readonly state: Int32Array;
}
