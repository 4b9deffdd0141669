import { checkOptions, invalid } from "../base/check";
import { PompError } from "../base/errors";
import { logChance } from "../numeric/log-odds";
import { checkCdfArgument, checkProbability, eased, invert } from "./cumulative/invert";
import { countMoments, type Moments, smoothMoments } from "./cumulative/moments";
import type { Distribution, ScalarDistribution, Support } from "./distribution";
import { detached, Member, notGenerator } from "./member";
import { Rng } from "./rng";

export interface Bounds {
  /** The least value that is kept. Default: no bound. */
  readonly lower?: number;
  /** The greatest value that is kept. Default: no bound. */
  readonly upper?: number;
}

const BOUND_NAMES = ["lower", "upper"];

/** Log odds this close may have lost digits in their difference. */
const CLOSE_ODDS = 1e-2;

/** Where a log density varies by less than this, Simpson's rule is exact to 1e-11. */
const FLAT = 1e-5;

function checkBound(name: string, value: unknown): void {
  if (typeof value !== "number" || Number.isNaN(value))
    throw invalid(`truncated's ${name}`, "a number", value);
}

function logSum(a: number, b: number): number {
  return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** A member of a family, given that its value lies within bounds. It works in log odds throughout. */
export class Truncated implements ScalarDistribution {
  readonly #base: Member<number>;
  /** The bounds as they were given, and as far as they can be reached. */
  readonly #lower: number;
  readonly #upper: number;
  readonly #min: number;
  readonly #max: number;
  /** The base's log odds of a value below `min`, and of one up to `max`. */
  readonly #from: number;
  readonly #to: number;
  readonly #logMass: number;
  #moments?: Moments;

  constructor(distribution: Distribution, bounds: Bounds) {
    const inner = distribution instanceof Truncated ? distribution : undefined;
    const base = inner ? inner.#base : distribution;
    if (!(base instanceof Member) || Array.isArray(base.mean)) {
      const hint = "Write it as in dist.truncated(dist.normal(2, 1), { lower: 0 }).";
      throw invalid("what is truncated", "a distribution of one number from dist", base, hint);
    }
    checkOptions(bounds, BOUND_NAMES);
    const { lower = -Infinity, upper = Infinity } = bounds;
    checkBound("lower", lower);
    checkBound("upper", upper);
    if (lower > upper) throw invalid("truncated's upper", `at least its lower, ${lower}`, upper);
    this.#base = base;
    this.#lower = inner ? Math.max(lower, inner.#lower) : lower;
    this.#upper = inner ? Math.min(upper, inner.#upper) : upper;

    const { discrete, support } = base;
    const min = (this.#min = Math.max(support[0], discrete ? Math.ceil(this.#lower) : this.#lower));
    const max = (this.#max = Math.min(
      support[1],
      discrete ? Math.floor(this.#upper) : this.#upper,
    ));
    const from = base.logOdds(discrete ? min - 1 : min);
    // A continuous distribution that has shrunk to the point `min` is kept too.
    this.#from = from === Infinity && base.mean >= min ? -Infinity : from;
    this.#to = base.logOdds(max);
    this.#logMass = min > max ? -Infinity : this.#logBetween(min, max, this.#from, this.#to);
    if (this.#logMass === -Infinity) {
      throw new PompError(`${base} has no probability from ${this.#lower} to ${this.#upper}`, {
        hint: "Widen the bounds, or keep the distribution's arguments away from values that rule them out, such as a mean of 0.",
      });
    }
  }

  static describe(value: unknown): TruncatedDescription | undefined {
    if (typeof value !== "object" || value === null || !(#base in value)) return undefined;
    const bounds = Object.entries({ lower: value.#lower, upper: value.#upper });
    const finite = Object.fromEntries(bounds.filter(([, bound]) => Number.isFinite(bound)));
    return { name: "truncated", args: [value.#base, finite] };
  }

  /** The log of the base's probability from `a` to `b`, which have the log odds `from` and `to`. */
  #logBetween(a: number, b: number, from: number, to: number): number {
    const base = this.#base;
    if (!base.discrete && to - from < CLOSE_ODDS) {
      const middle = base.logDensity(a / 2 + b / 2);
      const [left, right] = [base.logDensity(a) - middle, base.logDensity(b) - middle];
      if (Math.abs(left) < FLAT && Math.abs(right) < FLAT)
        return middle + Math.log(((b - a) * (Math.exp(left) + 4 + Math.exp(right))) / 6);
    }
    if (!(to > from)) return -Infinity;
    return logChance(to) + logChance(-from) + Math.log(-Math.expm1(from - to));
  }

  sample(rng: Rng): number {
    if (this === undefined) throw detached("sample");
    if (!(rng instanceof Rng)) throw notGenerator(rng);
    // A draw that fits already has the right distribution, and costs far less than a quantile.
    const x = this.#base.sample(rng);
    return x >= this.#min && x <= this.#max ? x : this.quantile(rng.uniform());
  }

  /** The log of the probability that the bounds keep. */
  get logMass(): number {
    return this.#logMass;
  }

  logDensity(x: number): number {
    if (this === undefined) throw detached("logDensity");
    const log = this.#base.logDensity(x);
    return x < this.#min || x > this.#max ? -Infinity : log - this.#logMass;
  }

  cdf(x: number): number {
    if (this === undefined) throw detached("cdf");
    checkCdfArgument(x);
    if (Number.isNaN(x)) return NaN;
    const below = this.#below(x);
    return below <= 0.5 ? below : 1 - this.#above(x);
  }

  #below(x: number): number {
    if (x < this.#min || x >= this.#max) return Number(x >= this.#max);
    return Math.exp(
      this.#logBetween(this.#min, x, this.#from, this.#base.logOdds(x)) - this.#logMass,
    );
  }

  #above(x: number): number {
    if (x >= this.#max) return 0;
    return Math.exp(
      this.#logBetween(x, this.#max, this.#base.logOdds(x), this.#to) - this.#logMass,
    );
  }

  quantile(p: number): number {
    if (this === undefined) throw detached("quantile");
    checkProbability(p);
    const [base, min, max] = [this.#base, this.#min, this.#max];
    if (p === 0 || p === 1) return p === 0 ? min : max;
    if (this.#isFlat()) {
      let x = min + p * (max - min);
      for (let i = 0; i < 2; i++) x += (p - this.#below(x)) * Math.exp(-this.logDensity(x));
      return Math.min(max, Math.max(min, x));
    }
    const chance = eased(p, base);
    const below = logSum(logChance(this.#from), Math.log(chance) + this.#logMass);
    const above = logSum(logChance(-this.#to), Math.log1p(-chance) + this.#logMass);
    return invert(base, below - above, [min, max]);
  }

  /** Whether the range is too narrow for log odds to tell its points apart well. */
  #isFlat(): boolean {
    if (this.#base.discrete || !(this.#to - this.#from < CLOSE_ODDS)) return false;
    const middle = this.logDensity(this.#min / 2 + this.#max / 2);
    return this.support.every((x) => Math.abs(this.logDensity(x) - middle) < FLAT);
  }

  #findMoments(): Moments {
    const base = this.#base;
    if (this.#from === -Infinity && this.#to === Infinity) return base;
    const { support } = this;
    if (base.discrete)
      return countMoments((k) => Math.exp(this.logDensity(k)), this.quantile(0.5), support);
    const law = {
      below: (x: number) => this.#below(x),
      above: (x: number) => this.#above(x),
      quantile: (p: number) => this.quantile(p),
    };
    return smoothMoments(law, support);
  }

  get mean(): number {
    return (this.#moments ??= this.#findMoments()).mean;
  }

  get variance(): number {
    return (this.#moments ??= this.#findMoments()).variance;
  }

  get support(): Support {
    return [this.#min, this.#max];
  }

  toString(): string {
    const [base, bounds] = (Truncated.describe(this) as TruncatedDescription).args;
    const entries = Object.entries(bounds).map(([name, value]) => ` ${name}: ${value}`);
    return `dist.truncated(${base}, {${entries.join(",")} })`;
  }

  /** The fields are private, so JSON would otherwise make all distributions look alike. */
  toJSON(): string {
    return this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/** `dist.truncated(...args)` makes the distribution again. */
export interface TruncatedDescription {
  readonly name: "truncated";
  readonly args: [Distribution, Bounds];
}

export function describeTruncated(value: unknown): TruncatedDescription | undefined {
  return Truncated.describe(value);
}
