import { EACH_PARTICLE, instruction, levelOf } from "../ir";
import type { Atom, Instruction } from "../ir";
import { BINARY, MATH } from "../operations";
import type { Operation } from "../operations";

/**
 * Gives the exponent to each binomial draw whose chance is `1 - Math.exp(exponent)`, the usual way
 * to leave a compartment. A sampler would only undo the exponential, so the chance is left out,
 * unless all particles share it.
 */
export function fuseDecays(instructions: readonly Instruction[]): Instruction[] {
  const makers = new Map<Atom, Instruction & { kind: "compute" }>();
  const operands = (atom: Atom, operation: Operation): readonly Atom[] => {
    const maker = makers.get(atom);
    return maker?.operation === operation ? maker.args : [];
  };
  return instructions.map((it) => {
    if (it.kind === "compute" && (it.operation === MATH.exp || it.operation === BINARY["-"])) {
      makers.set(it.to[0], it);
    }
    if (it.kind !== "draw" || it.family !== "binomial") return it;
    const [size, chance] = it.args;
    const [one, survival] = operands(chance, BINARY["-"]);
    const [exponent] = one === 1 ? operands(survival, MATH.exp) : [];
    if (exponent === undefined) return it;
    const args = levelOf(chance) === EACH_PARTICLE ? [size, exponent] : [size, exponent, chance];
    return instruction({ kind: "draw", family: "decays" }, it.to, args, it.guard, it.pass);
  });
}
