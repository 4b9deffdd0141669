import { PompError } from "../../base/errors";
import { indexOfName } from "../../base/suggest";
import { assignments, quoted } from "../../base/text";
import { flatTransforms } from "../../model/arrays/transforms";
import type { Transforms } from "../../model/types";
import { quickExp } from "../../numeric/exp";

/** One of the built-in transforms, for one parameter or one barycentric group. */
export interface Scale {
  readonly kind: "log" | "logit" | "barycentric";
  readonly names: readonly string[];
}

const DOMAINS = {
  log: "above 0 and finite",
  logit: "between 0 and 1, and neither of them",
  barycentric: "finite and not below 0, with some of its group above 0",
};

const BELOW_ONE = 1 - Number.EPSILON / 2;
/** Within this of 0, neither inverse rounds to the edge of its domain. */
const WELL_INSIDE = 30;

export function scalesOf(given: Transforms | undefined, params: readonly string[]): Scale[] {
  const { log, logit, barycentric } = flatTransforms(given, params);
  const scales: Scale[] = [
    ...log.map((name) => ({ kind: "log" as const, names: [name] })),
    ...logit.map((name) => ({ kind: "logit" as const, names: [name] })),
    ...barycentric.map((names) => ({ kind: "barycentric" as const, names })),
  ];
  const seen = new Set<string>();
  for (const name of scales.flatMap(({ names }) => names)) {
    indexOfName("parameter in partrans:", name, params);
    if (seen.has(name)) throw new PompError(`partrans transforms "${name}" twice`);
    seen.add(name);
  }
  return scales;
}

/** Refuses a value outside a scale's domain. `at[j] + i` is the place of its `j`-th parameter. */
export function checkDomain(scale: Scale, values: Float64Array, at: number[], i: number): void {
  const bound = scale.kind === "logit" ? 1 : Infinity;
  for (let j = 0; j < at.length; j++) {
    const value = values[at[j] + i];
    if (value > 0 && value < bound) continue;
    // A share of 0 is -Infinity on its scale, where no step moves it.
    if (value === 0 && at.some((other) => values[other + i] > 0)) continue;
    const name = scale.names[j];
    throw new PompError(`partrans: "${name}" is declared ${scale.kind}, but is ${value}`, {
      hint: `On that scale it must be ${DOMAINS[scale.kind]}. Change its value, or take it out of partrans.`,
    });
  }
}

export function toScale({ kind }: Scale, values: Float64Array, at: number[], i: number): void {
  const x = values[at[0] + i];
  if (kind === "log") values[at[0] + i] = Math.log(x);
  else if (kind === "logit") values[at[0] + i] = Math.log(x / (1 - x));
  else {
    let sum = 0;
    for (const j of at) sum += values[j + i];
    for (const j of at) values[j + i] = Math.log(values[j + i] / sum);
  }
}

/**
 * A search may wander so far that the inverse rounds to the edge of the domain. The result is kept
 * just inside it, so that it can be transformed again.
 */
export function fromScale(scale: Scale, values: Float64Array, at: number[], i: number): void {
  const y = values[at[0] + i];
  if (scale.kind === "log") values[at[0] + i] = inside(Math.exp(y), Number.MAX_VALUE);
  else if (scale.kind === "logit") values[at[0] + i] = inside(1 / (1 + Math.exp(-y)), BELOW_ONE);
  else {
    let [most, sum] = [-Infinity, 0];
    for (const j of at) most = Math.max(most, values[j + i]);
    for (const j of at) sum += Math.exp(values[j + i] - most);
    if (Number.isNaN(sum)) throw notInvertible(scale, values, at, i);
    for (const j of at) {
      const log = values[j + i];
      values[j + i] = log === -Infinity ? 0 : inside(Math.exp(log - most) / sum, 1);
    }
  }
  if (Number.isNaN(y)) throw notInvertible(scale, values, at, i);
}

/** `fromScale` for the particles `start` up to `end`. Iterated filtering does this at every step. */
export function columnFromScale(
  scale: Scale,
  values: Float64Array,
  at: number[],
  start: number,
  end: number,
): void {
  const column = at[0];
  const isLog = scale.kind === "log";
  const bound = scale.kind === "barycentric" ? 0 : WELL_INSIDE;
  for (let i = start; i < end; i++) {
    const y = values[column + i];
    if (!(y < bound && y > -bound)) fromScale(scale, values, at, i);
    else values[column + i] = isLog ? quickExp(y) : 1 / (1 + quickExp(-y));
  }
}

function inside(x: number, most: number): number {
  return x === 0 ? Number.MIN_VALUE : x > most ? most : x;
}

function notInvertible({ names }: Scale, values: Float64Array, at: number[], i: number): PompError {
  return new PompError(`partrans: ${quoted(names)} cannot be brought from the estimation scale`, {
    details: [
      `parameters: ${assignments(
        names,
        at.map((j) => values[j + i]),
      )}`,
    ],
  });
}
