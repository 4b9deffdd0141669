import { instructionsOf, type Atom, type Body, type Instruction } from "../lower/ir";
import { BINARY, MATH, NEGATE, type Operation } from "../lower/operations";

/**
 * Each binomial draw whose probability is `1 - Math.exp(y)` or `-Math.expm1(y)`, with its `y`.
 * That is how compartmental models turn a rate into a chance, and `y` is what a sampler needs.
 */
export function decayExponents(body: Body): Map<Instruction, Atom> {
  const instructions = instructionsOf(body);
  const makers = new Map(
    instructions.flatMap((it) => (it.kind === "compute" ? [[it.to[0] as Atom, it] as const] : [])),
  );
  const operands = (atom: Atom, operation: Operation): readonly Atom[] => {
    const maker = makers.get(atom);
    return maker?.operation === operation ? maker.args : [];
  };
  const exponents = new Map<Instruction, Atom>();
  for (const it of instructions) {
    if (it.kind !== "draw" || it.family !== "binomial") continue;
    const [one, survival] = operands(it.args[1], BINARY["-"]);
    const [loss] = operands(it.args[1], NEGATE);
    const [exponent] = one === 1 ? operands(survival, MATH.exp) : operands(loss, MATH.expm1);
    if (exponent !== undefined) exponents.set(it, exponent);
  }
  return exponents;
}
