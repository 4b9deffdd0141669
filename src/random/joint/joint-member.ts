import { PompError } from "../../base/errors";
import type { JointDistribution, Support } from "../distribution";
import { FAMILIES } from "../families";
import { detached, notGenerator } from "../member";
import { Rng } from "../rng";
import { enforce, JOINT_FAMILIES, operandsOf, readNumbers } from "./families";
import type { JointName, Operands } from "./families";

/** `dist[name](...args)` makes the distribution again. */
export interface JointDescription {
  readonly name: JointName;
  readonly args: readonly unknown[];
}

export function noCumulative(name: string): PompError {
  return new PompError(`${name} draws several numbers, so it has no cdf or quantile`);
}

function written(value: unknown): string {
  return Array.isArray(value) ? `[${value.map(written).join(", ")}]` : String(value);
}

function copied(value: unknown): unknown {
  return Array.isArray(value) ? value.map(copied) : value;
}

/** One member of a family of distributions of a whole array. */
export class JointMember implements JointDistribution {
  readonly #name: JointName;
  readonly #operands: Operands;

  constructor(name: JointName, ...given: unknown[]) {
    this.#name = name;
    this.#operands = operandsOf(name, given);
  }

  static nameOf(value: unknown): JointName | undefined {
    return typeof value === "object" && value !== null && #name in value ? value.#name : undefined;
  }

  static describe(value: unknown): JointDescription | undefined {
    const name = JointMember.nameOf(value);
    return name && { name, args: (value as JointMember).#operands.slice(1).map(copied) };
  }

  sample(rng: Rng): number[] {
    if (this === undefined) throw detached("sample");
    if (!(rng instanceof Rng)) throw notGenerator(rng);
    return JOINT_FAMILIES[this.#name].sample(rng, ...this.#operands);
  }

  logDensity(x: ArrayLike<number>): number {
    if (this === undefined) throw detached("logDensity");
    const { logDensity, valueRule, scalar, prepare } = JOINT_FAMILIES[this.#name];
    const { length } = this.#operands.at(-1) as unknown[];
    const values = readNumbers(`${this.#name}'s x`, x, 1, length) as number[];
    if (valueRule) enforce(valueRule, [values]);
    return logDensity(values, FAMILIES[scalar].logDensity as never, prepare, ...this.#operands);
  }

  get mean(): number[] {
    return JOINT_FAMILIES[this.#name].mean(...this.#operands);
  }

  get variance(): number[] {
    return JOINT_FAMILIES[this.#name].variance(...this.#operands);
  }

  get covariance(): number[][] {
    return JOINT_FAMILIES[this.#name].covariance(...this.#operands);
  }

  get support(): Support {
    return JOINT_FAMILIES[this.#name].support(...this.#operands.slice(1));
  }

  cdf(): never {
    throw noCumulative(this.#name);
  }

  quantile(): never {
    throw noCumulative(this.#name);
  }

  toString(): string {
    return `dist.${this.#name}(${this.#operands.slice(1).map(written).join(", ")})`;
  }

  /** The fields are private, so JSON would otherwise make all distributions look alike. */
  toJSON(): string {
    return this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}
