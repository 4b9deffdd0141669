// Written by hand because the solvers that npm offers (odex, dopri) are explicit, and so crawl on a
// stiff system. This one also keeps its step across the stops that accumulators and covariates need.
import { PompError } from "../../base/errors";
import { formatCount } from "../../base/text";
import { timeSlack } from "../time-slack";
import { dormandPrince } from "./dormand-prince";
import { radau } from "./radau";
import { RegrowthWatch } from "./regrowth";
import type { Regrowth } from "./regrowth";
import type { Equations, Field, Point, Stepper } from "./stepper";
import { Tolerance } from "./tolerance";

export interface OdeSettings {
  readonly method: "auto" | "ode45" | "radau";
  readonly rtol: number;
  /** Without one, each state keeps its leading digits however small it is. */
  readonly atol: number | undefined;
  readonly hini: number | undefined;
  readonly hmax: number;
  readonly maxsteps: number;
}

/** Steps that must speak for the other scheme before it takes over. */
const EVIDENCE = 15;
/** The shortest step, as a share of the time since the last stop. */
const RESOLUTION = 16 * Number.EPSILON;
/** Shortest steps that may miss the tolerance near one point: a jump needs few, a pole many. */
const MOST_FORCED = 3;
/** A step's true error may be this many times its tolerance. */
const SLIP = 100;

/** An adaptive solver that turns to an implicit scheme while the system is stiff. */
export class Solver {
  private readonly explicit: Stepper;
  private readonly implicit: Stepper;
  private readonly field: Field;
  private readonly tolerance: Tolerance;
  private readonly watch: RegrowthWatch | undefined;
  private readonly longStep: number;
  private stepper: Stepper;
  private here: Point;
  private next: Point;
  private h: number | undefined;
  private evidence = 0;
  /** The present stretch of time. Steps count from its start, so a late one loses no digits. */
  private start = 0;
  private latest = 0;
  private failure: unknown;

  constructor(
    field: Field,
    size: number,
    private readonly settings: OdeSettings,
    private readonly nameTime: (t: number) => string,
    watched = false,
  ) {
    this.field = (since, y, out) => field(Math.min(this.start + since, this.latest), y, out);
    this.tolerance = new Tolerance(size, settings.rtol, settings.atol);
    const equations: Equations = { tolerance: this.tolerance, field: this.field, size };
    this.watch = watched ? new RegrowthWatch(equations) : undefined;
    [this.explicit, this.implicit] = [dormandPrince(equations), radau(equations)];
    this.stepper = settings.method === "radau" ? this.implicit : this.explicit;
    [this.here, this.next] = [0, 1].map(() => ({
      y: new Float64Array(size),
      slope: new Float64Array(size),
    }));
    this.h = settings.hini;
    this.longStep = Math.min(1, 50 * settings.rtol ** (1 / this.explicit.order));
  }

  /** Takes `y` from one time to a later one. The field may jump at either, and `y` between calls. */
  advance(y: Float64Array, from: number, to: number): void {
    const { hmax, maxsteps } = this.settings;
    const span = to - from;
    this.start = from;
    // The field is never read within rounding of `to`, where the value after a jump already applies.
    this.latest = Math.max(from, to - 1.5 * timeSlack(to));
    this.here.y.set(y);
    this.field(0, y, this.here.slope);
    let h = this.h ?? span / 1000;
    let relaxed = false;
    for (let since = 0, steps = 0, forced = 0, rejected = false; since < span; steps++) {
      if (steps >= maxsteps) {
        if (relaxed || !this.tolerance.relax(this.here.y)) throw this.tooManySteps(since);
        [steps, relaxed] = [0, true];
      }
      const shortest = Math.max(RESOLUTION * since, RESOLUTION ** 2 * span);
      h = Math.max(Math.min(h, hmax), shortest);
      const step = Math.min(h, span - since);
      const error = this.attempt(since, step);
      this.tolerance.learn(this.here.y, error);
      const scale = 0.9 * error ** (-1 / this.stepper.order);
      if (error > 1 && step > shortest) {
        [h, rejected] = [step * Math.max(0.2, scale), true];
        continue;
      }
      if (error > 1 && this.tolerance.relax(this.here.y)) continue;
      if (error > 1 && (error === Infinity || ++forced > MOST_FORCED)) throw this.stuck(since);
      if (step > 1e6 * shortest) forced = 0;
      since = step < h ? span : since + step;
      [this.here, this.next] = [this.next, this.here];
      this.chooseScheme(step);
      this.keepSigns(since);
      this.watch?.step(since, step, this.here, from + since);
      // A step that a stop cut short says nothing against the length that was planned.
      h = Math.max(step * Math.min(scale, rejected ? 1 : 10), step < h ? h : 0);
      rejected = false;
    }
    this.h = h;
    y.set(this.here.y);
  }

  /** A trial step may leave the field's domain although the solution does not. */
  private attempt(since: number, step: number): number {
    this.failure = undefined;
    try {
      return this.stepper.attempt(since, step, this.here, this.next);
    } catch (error) {
      this.failure = error;
      return Infinity;
    }
  }

  /** A state that a step took just below 0 is set to 0, if the equations cannot take it there. */
  private keepSigns(since: number): void {
    const [{ y, slope }, before] = [this.here, this.next.y];
    let slipped: number[] | undefined;
    for (let j = 0; j < y.length; j++) {
      if (y[j] < 0 && before[j] >= 0 && -y[j] < SLIP * this.tolerance.of(j, before[j], y[j])) {
        (slipped ??= []).push(j);
      }
    }
    if (!slipped) return;
    const mended = { y: y.slice(), slope: slope.slice() };
    for (const j of slipped) mended.y[j] = 0;
    try {
      this.field(since, mended.y, mended.slope);
    } catch {
      // The field need not be defined at 0.
      return;
    }
    if (slipped.every((j) => mended.slope[j] >= 0)) this.here = mended;
  }

  /** A step this long beside the fastest time scale is accurate only if that mode has died out. */
  private chooseScheme(step: number): void {
    if (this.settings.method !== "auto") return;
    const implicit = this.stepper === this.implicit;
    const stiff = step * this.stepper.fastestRate() > this.longStep * (implicit ? 0.3 : 1);
    this.evidence = stiff === implicit ? Math.max(0, this.evidence - 0.5) : this.evidence + 1;
    if (this.evidence < EVIDENCE) return;
    [this.stepper, this.evidence] = [implicit ? this.explicit : this.implicit, 0];
  }

  /** Where the solution became unreliable, if the solver is `watched` and it did. */
  get regrowth(): Regrowth | undefined {
    return this.watch?.found;
  }

  /** The states at which the solver gave up. */
  get reached(): Float64Array {
    return this.here.y;
  }

  private stuck(since: number): unknown {
    return (
      this.failure ??
      new PompError(
        `the solution cannot be followed past time ${this.nameTime(this.start + since)}`,
        {
          hint: "It may become infinite there. If it does not, loosen rtol or atol in odeControl.",
        },
      )
    );
  }

  private tooManySteps(since: number): PompError {
    const { method, maxsteps } = this.settings;
    const [from, to] = [this.start, this.start + since].map(this.nameTime);
    const cause =
      method === "ode45"
        ? 'The system may be stiff, which method: "auto" copes with.'
        : "The field may switch back and forth at a threshold, or oscillate very fast.";
    return new PompError(`${formatCount(maxsteps)} steps from time ${from} reached only ${to}`, {
      hint: `${cause} To go on as it is, raise maxsteps in odeControl.`,
    });
  }
}
