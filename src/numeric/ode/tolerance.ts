/** The most absolute error that a step may make by default. */
const COARSE = 1e-12;
/** The least: much smaller numbers underflow. */
const FINE = 1e-290;
/** Steps in which a small state holds the solver back and hardly changes, before it is given up on. */
const PATIENCE = 100;
const LONG_PATIENCE = 3000;
const HARDLY = 1e-3;

/**
 * The error that one step may make in each state. With no `atol`, a state keeps its leading digits
 * however small it becomes, since it may grow again or be the mean of a count. That cannot be done
 * for one that is mostly rounding error, such as the speed of a body at rest, so a state that stalls
 * the solver gets an absolute tolerance until it is large again.
 */
export class Tolerance {
  /** For each state, the error that is allowed whatever its size. */
  readonly floors: Float64Array;
  private readonly share: number;
  private readonly peaks: Float64Array;
  private readonly strains: Float64Array;
  /** The state with the worst error in the latest attempt, and the share by which it changed. */
  private worst = 0;
  private change = 0;

  constructor(
    size: number,
    readonly rtol: number,
    private readonly atol: number | undefined,
  ) {
    this.floors = new Float64Array(size).fill(atol ?? FINE);
    this.share = atol === undefined ? Math.min(100 * rtol, Math.max(rtol, 1e-4)) : 0;
    this.peaks = new Float64Array(size);
    this.strains = new Float64Array(size);
  }

  /** The error allowed in state `j` on a step from `a` to `b`. */
  of(j: number, a: number, b: number): number {
    const value = Math.max(Math.abs(a), Math.abs(b));
    // A state that leaves 0 as a high power of time has no right digits, however short the step.
    const fine = a === 0 && this.share > 0 ? COARSE : Math.min(COARSE, this.share * value);
    return Math.max(this.floors[j], fine) + this.rtol * value;
  }

  /** The largest entry of `error` as a multiple of its tolerance between the values `a` and `b`. */
  scaledError(error: ArrayLike<number>, a: Float64Array, b: Float64Array): number {
    let [most, worst] = [0, 0];
    for (let j = 0; j < a.length; j++) {
      const scaled = Math.abs(error[j]) / this.of(j, a[j], b[j]);
      if (!(Math.abs(b[j]) < Infinity && scaled < Infinity)) return Infinity;
      if (scaled > most) [most, worst] = [scaled, j];
    }
    this.worst = worst;
    this.change = Math.abs(b[worst] / a[worst] - 1);
    return most;
  }

  /** Learns from an attempt from `y`, whose error was `error` times the tolerance. */
  learn(y: Float64Array, error: number): void {
    if (this.atol !== undefined) return;
    const { floors, peaks, strains, worst } = this;
    for (let j = 0; j < y.length; j++) {
      const size = Math.abs(y[j]);
      if (size > peaks[j]) peaks[j] = size;
      if (floors[j] > FINE && this.share * size > 1e3 * floors[j])
        [floors[j], strains[j]] = [FINE, 0];
    }
    if (error < 0.01 || this.share * Math.abs(y[worst]) >= COARSE) return;
    strains[worst] = Math.max(0, strains[worst] + (this.change < HARDLY ? 1 : -1));
    if (strains[worst] > LONG_PATIENCE) floors[worst] = COARSE;
    else if (strains[worst] > PATIENCE) {
      floors[worst] = Math.max(floors[worst], Math.min(COARSE, this.rtol * peaks[worst]));
    }
  }

  /** Gives every small state of `y` an absolute tolerance. False if that changes nothing. */
  relax(y: Float64Array): boolean {
    const { floors, share } = this;
    const strict = [...y.keys()].filter(
      (j) => floors[j] < COARSE && share * Math.abs(y[j]) < COARSE,
    );
    if (this.atol !== undefined) return false;
    for (const j of strict) floors[j] = COARSE;
    return strict.length > 0;
  }
}
