import { checkCount, checkNumber, checkPositive, invalid } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { checkHeap } from "../../../base/limits";
import { counted, formatCount, formatNumber, quoted } from "../../../base/text";
import type { Seed } from "../../../random/streams";
import type { Progress } from "../../driver/progress";
import { readPoint, readSetting, shapeOf } from "./point";
import type { PerParameter, Shape } from "./point";

/** The controls that both optimisers take. */
export interface SearchControl {
  /** The most calls of `fn`. */
  maxit?: number;
  /** `fn / fnscale` is minimised, so a negative value maximises. The default is 1. */
  fnscale?: number;
  /** A typical size of a change in each parameter. The default is 1. */
  parscale?: PerParameter;
  /** `fn` is never called below these. */
  lower?: PerParameter;
  /** `fn` is never called above these. */
  upper?: PerParameter;
  /** 1 prints the start and the end, 2 also each improvement, 3 every call. The default is 0. */
  trace?: number;
}

export const SEARCH_CONTROLS = ["maxit", "fnscale", "parscale", "lower", "upper", "trace"];

/** Where a search reports as it runs. */
export interface Reporter {
  readonly progress: Progress;
  print(line: string): void;
}

/** One call of the objective function. */
export interface Trial {
  readonly params: readonly number[];
  /** As `fn` returned it. */
  readonly value: number;
  /** The position of the best trial up to and including this one. */
  readonly best: number;
}

/** A finished search, as plain data. */
export interface Optimum {
  readonly method: "sannbox" | "nelderMead";
  readonly shape: Shape;
  readonly trials: readonly Trial[];
  /** 1 if the search was cut short by `maxit`. */
  readonly convergence: 0 | 1;
  readonly warnings: readonly string[];
  readonly seed?: Seed;
}

export function bestTrial({ trials }: Pick<Optimum, "trials">): Trial {
  return trials[trials[trials.length - 1].best];
}

/** A point inside the box, and what is minimised there: never NaN, and Infinity at worst. */
export interface Scored {
  readonly params: readonly number[];
  readonly cost: number;
}

/**
 * A search yields each point whose value it wants, and is resumed with that value. So whoever runs
 * it may call a plain function, or spread each evaluation over threads.
 */
export type Steps<Result> = Generator<readonly number[], Result, number>;

/** An optimiser. It checks its arguments at the first step. */
export type Optimiser<Control> = (
  par: unknown,
  control: Control,
  reporter: Reporter,
) => Steps<Optimum>;

/** The one way in which an optimiser asks for values: it keeps to the box, scales, counts and records. */
export class Search {
  readonly shape: Shape;
  readonly start: readonly number[];
  readonly maxit: number;
  readonly parscale: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  readonly trials: Trial[] = [];
  readonly warnings: string[] = [];
  private readonly fnscale: number;
  private readonly trace: number;
  private lowest = Infinity;
  private status: string | undefined;

  constructor(
    par: unknown,
    control: SearchControl,
    private readonly reporter: Reporter,
  ) {
    this.shape = shapeOf(par);
    const { names } = this.shape;
    this.maxit = checkCount("maxit", control.maxit ?? 10_000);
    this.trace = checkCount("trace", control.trace ?? 0, 0);
    this.fnscale = checkNumber("fnscale", control.fnscale ?? 1);
    if (this.fnscale === 0) throw invalid("fnscale", "a number other than 0", 0);
    this.parscale = readSetting("parscale", control.parscale, names, 1);
    this.lower = readSetting("lower", control.lower, names, -Infinity);
    this.upper = readSetting("upper", control.upper, names, Infinity);
    names.forEach((name, i) => {
      checkPositive(`parscale of ${name}`, this.parscale[i]);
      const [lower, upper] = [this.lower[i], this.upper[i]];
      if (lower <= upper && lower < Infinity && upper > -Infinity) return;
      throw new PompError(`no value of ${name} lies between lower ${lower} and upper ${upper}`, {
        hint: "lower may not be above upper.",
      });
    });

    const given = readPoint("par", par, names);
    this.start = this.intoBox(given);
    const moved = names.filter((_, i) => given[i] !== this.start[i]);
    if (moved.length > 0) {
      this.warnings.push(`${quoted(moved)} lay outside the box, and started at its edge instead.`);
    }
  }

  /** Refuses to keep the record of `calls` calls if it cannot fit. */
  checkRoomFor(calls: number): void {
    checkHeap(`the record of ${counted(calls, "call")}`, calls * (120 + 8 * this.start.length));
  }

  get spent(): boolean {
    return this.trials.length >= this.maxit;
  }

  /** Asks for the value at the nearest point of the box. */
  *score(candidate: readonly number[]): Steps<Scored> {
    const { trials, trace } = this;
    const params = this.intoBox(candidate);
    const value = yield params;
    const cost = Number.isFinite(value) ? value / this.fnscale : Infinity;
    const improved = trials.length === 0 || cost < this.lowest;
    trials.push({ params, value, best: improved ? trials.length : trials[trials.length - 1].best });
    if (improved) [this.lowest, this.status] = [cost, `best ${formatNumber(value, 6)}`];

    if (trace >= (trials.length === 1 ? 1 : improved ? 2 : 3)) {
      this.print(`call ${formatCount(trials.length)}`, trials[trials.length - 1]);
    }
    this.reporter.progress.update(trials.length / this.maxit, this.status);
    return { params, cost };
  }

  finish(method: Optimum["method"], convergence: Optimum["convergence"]): Optimum {
    const { shape, trials, warnings } = this;
    if (this.trace > 0) this.print(`best of ${counted(trials.length, "call")}`, bestTrial(this));
    if (this.lowest === Infinity) {
      warnings.push("fn never gave a finite value, so par is only the start. Try another one.");
    }
    return { method, shape, trials, convergence, warnings };
  }

  private intoBox(params: readonly number[]): number[] {
    return params.map((x, i) => Math.min(Math.max(x, this.lower[i]), this.upper[i]));
  }

  private print(label: string, { value, params }: Trial): void {
    const values = this.shape.names.map((name, i) => `${name} = ${formatNumber(params[i], 6)}`);
    this.reporter.print(`${label}: ${formatNumber(value, 8)} at ${values.join(", ")}`);
  }
}
