import { lazyModule } from "../../base/lazy";
import { jacobian } from "./jacobian";
import type { Equations, Point } from "./stepper";

const matrices = lazyModule<typeof import("ml-matrix")>("ml-matrix");

/** Within this multiple of its absolute tolerance, a state has few right digits. */
const LOST = 1e3;
/** The log of the growth at which such a state's error starts to matter. */
const HARMFUL = 4;

/** States that the equations multiply while they are too small to be followed. */
export interface Regrowth {
  readonly states: readonly number[];
  readonly time: number;
}

/** Watches a solution, step by step, for `Regrowth`. */
export class RegrowthWatch {
  found: Regrowth | undefined;
  /** A state that has always been 0 is exactly right. */
  private readonly stirred: boolean[];
  private growth = 0;
  /** The steps and the time since the last look. */
  private steps = 0;
  private elapsed = 0;

  constructor(private readonly equations: Equations) {
    this.stirred = new Array<boolean>(equations.size).fill(false);
  }

  /** A step of length `h` has reached `point`, which is at `t` for the field and `time` for people. */
  step(t: number, h: number, point: Point, time: number): void {
    if (this.found) return;
    const { floors } = this.equations.tolerance;
    const states: number[] = [];
    point.y.forEach((value, j) => {
      this.stirred[j] ||= value !== 0;
      if (this.stirred[j] && Math.abs(value) < LOST * floors[j]) states.push(j);
    });
    if (states.length === 0) {
      this.growth = this.steps = this.elapsed = 0;
      return;
    }
    this.elapsed += h;
    // Eigenvalues cost the cube of the number of states, so many states are looked at less often.
    if (++this.steps < (states.length / 4) ** 2) return;
    this.growth = Math.max(0, this.growth + this.elapsed * this.rate(t, point, states));
    this.steps = this.elapsed = 0;
    if (this.growth > HARMFUL) this.found = { states, time };
  }

  /** How fast an error in these states grows. */
  private rate(t: number, point: Point, states: readonly number[]): number {
    const rows = jacobian(this.equations, t, 0, point);
    const block = states.map((i) => states.map((j) => rows[i][j]));
    if (!block.flat().every(Number.isFinite)) return 0;
    return Math.max(...new (matrices().EigenvalueDecomposition)(block).realEigenvalues);
  }
}
