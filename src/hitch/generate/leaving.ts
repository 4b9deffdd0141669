import type * as ES from "estree";
import { mathFunction, rngFunction, type Closed } from "../analysis/outer";
import { constantInit } from "../analysis/syntax";

/** A call `rng.binomial(size, 1 - Math.exp(exponent))`, the usual way to leave a compartment. */
export interface Leaving {
  readonly rng: ES.Node;
  readonly size: ES.Node;
  /** The second argument: `chance` itself, or a constant that holds it and has no other use. */
  readonly argument: ES.Node;
  readonly chance: ES.Node;
  readonly exponent: ES.Node;
}

const isPlain = (args: readonly ES.Node[], count: number): boolean =>
  args.length === count && args.every((it) => it.type !== "SpreadElement");

export function leavingOf(closed: Closed, call: ES.Node): Leaving | undefined {
  const { parsed } = closed;
  if (call.type !== "CallExpression" || call.optional || !isPlain(call.arguments, 2))
    return undefined;
  if (rngFunction(parsed, call.callee) !== "binomial") return undefined;
  const [size, argument] = call.arguments;
  const uses = parsed.references.get(argument)?.resolved?.references.filter((use) => !use.init);
  const chance = (uses?.length === 1 && constantInit(parsed, argument)) || argument;
  if (chance.type !== "BinaryExpression" || chance.operator !== "-") return undefined;
  const { left, right } = chance;
  if (left.type !== "Literal" || left.value !== 1) return undefined;
  if (right.type !== "CallExpression" || !isPlain(right.arguments, 1)) return undefined;
  if (mathFunction(closed, right.callee) !== "exp") return undefined;
  const rng = (call.callee as ES.MemberExpression).object;
  return { rng, size, argument, chance, exponent: right.arguments[0] };
}
