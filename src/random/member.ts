import { invalid } from "../base/check";
import { PompError } from "../base/errors";
import { logChance } from "../numeric/log-odds";
import {
  checkCdfArgument,
  checkProbability,
  type Cumulative,
  eased,
  invert,
} from "./cumulative/invert";
import { ODDS, type ScalarName } from "./cumulative/odds";
import type { Distribution, Support } from "./distribution";
import { type DistributionName, FAMILIES } from "./families";
import type { Family } from "./families/family";
import { Rng } from "./rng";

/** `dist[name](...args)` makes the distribution again. */
export interface Description {
  readonly name: DistributionName;
  readonly args: (number | number[])[];
}

type Argument = number | number[] | undefined;

export function notGenerator(value: unknown): PompError {
  const hint = "Pass on the rng that the component was given, or make one with createRng(seed).";
  return invalid("the argument of sample", "a generator", value, hint);
}

/** The error for a method that was called apart from its distribution, as by `map(law.quantile)`. */
export function detached(method: string): PompError {
  return new PompError(`${method} was called without its distribution`, {
    hint: `Pass (x) => law.${method}(x) in place of law.${method}.`,
  });
}

/**
 * One member of a family. A `measure` called as written makes one for each particle, so it holds
 * its arguments in fields and works out nothing until it is asked.
 */
export class Member<X> implements Distribution<X> {
  readonly #name: DistributionName;
  readonly #family: Family<Argument[], X>;
  readonly #a: Argument;
  readonly #b: Argument;
  readonly #c: Argument;

  constructor(name: DistributionName, a: number, b?: Argument, c?: number) {
    this.#name = name;
    this.#family = FAMILIES[name] as unknown as Family<Argument[], X>;
    this.#a = a;
    this.#b = b;
    this.#c = c;
  }

  static describe(value: unknown): Description | undefined {
    if (typeof value !== "object" || value === null || !(#name in value)) return undefined;
    const given = [value.#a, value.#b, value.#c].filter((arg) => arg !== undefined);
    return { name: value.#name, args: given.map((arg) => (Array.isArray(arg) ? [...arg] : arg)) };
  }

  sample(rng: Rng): X {
    if (this === undefined) throw detached("sample");
    if (!(rng instanceof Rng)) throw notGenerator(rng);
    return this.#family.sample(rng, this.#a, this.#b, this.#c);
  }

  logDensity(x: X): number {
    if (this === undefined) throw detached("logDensity");
    return this.#family.logDensity(x, this.#a, this.#b, this.#c);
  }

  get mean(): X {
    return this.#family.mean(this.#a, this.#b, this.#c);
  }

  get variance(): X {
    return this.#family.variance(this.#a, this.#b, this.#c);
  }

  get covariance(): number[][] | undefined {
    return this.#family.covariance?.(this.#a, this.#b, this.#c);
  }

  get support(): Support {
    return this.#family.support(this.#a, this.#b, this.#c);
  }

  get discrete(): boolean {
    return this.#family.discrete;
  }

  #scalarName(): ScalarName {
    if (this.#name !== "eulerMultinomial") return this.#name;
    throw new PompError("eulerMultinomial draws several numbers, so it has no cdf or quantile");
  }

  /** `log P(X <= x) - log P(X > x)`. */
  logOdds(x: number): number {
    const odds = ODDS[this.#scalarName()];
    const [min, max] = this.support;
    if (x >= max) return Infinity;
    if (x < min || x === -Infinity) return -Infinity;
    return odds(
      this.discrete ? Math.floor(x) : x,
      this.#a as number,
      this.#b as number,
      this.#c as number,
    );
  }

  cdf(x: number): number {
    if (this === undefined) throw detached("cdf");
    checkCdfArgument(x);
    if (Number.isNaN(x)) return NaN;
    const [min, max] = this.support;
    if (this.#name === "uniform" && x > min && x < max) return (x - min) / (max - min);
    return Math.exp(logChance(this.logOdds(x)));
  }

  quantile(p: number): number {
    if (this === undefined) throw detached("quantile");
    const name = this.#scalarName();
    checkProbability(p);
    const [min, max] = this.support;
    if (p === 0 || p === 1) return p === 0 ? min : max;
    if (name === "uniform") return min + p * (max - min);
    const law = this as Member<unknown> as Cumulative;
    const chance = eased(p, law);
    return invert(law, Math.log(chance / (1 - chance)), [min, max]);
  }

  toString(): string {
    const { name, args } = Member.describe(this) as Description;
    const shown = args.map((arg) => (Array.isArray(arg) ? `[${arg.join(", ")}]` : arg));
    return `dist.${name}(${shown.join(", ")})`;
  }

  /** The fields are private, so JSON would otherwise make all distributions look alike. */
  toJSON(): string {
    return this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/** The name and arguments (defaults filled in) of what `dist` made; undefined for anything else. */
export function describeDistribution(value: unknown): Description | undefined {
  return Member.describe(value);
}
