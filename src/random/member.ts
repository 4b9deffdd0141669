import { invalid } from "../base/check";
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
    if (!(rng instanceof Rng)) {
      const hint =
        "Pass on the rng that the component was given, or make one with createRng(seed).";
      throw invalid("the argument of sample", "a generator", rng, hint);
    }
    return this.#family.sample(rng, this.#a, this.#b, this.#c);
  }

  logDensity(x: X): number {
    return this.#family.logDensity(x, this.#a, this.#b, this.#c);
  }

  get mean(): X {
    return this.#family.mean(this.#a, this.#b, this.#c);
  }

  get variance(): X {
    return this.#family.variance(this.#a, this.#b, this.#c);
  }

  get support(): Support {
    return this.#family.support(this.#a, this.#b, this.#c);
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
