// Where each value is kept when C runs a program for many particles at once.
import { EACH_PARTICLE, Variable } from "../ir";
import type { Atom, Instruction } from "../ir";

/** Instructions that one loop over vectors takes together, or else one that is run by itself. */
export interface Stage {
  readonly isVector: boolean;
  readonly steps: Instruction[];
}

function isVector(it: Instruction): boolean {
  return it.kind === "compute"
    ? it.operation.vector !== undefined
    : it.kind === "write" || it.kind === "fail";
}

/** More than this in one loop would only spill from the registers, and keep the compiler busy. */
const LONGEST_STAGE = 100;

export function stagesOf(section: readonly Instruction[]): Stage[] {
  const stages: Stage[] = [];
  for (const it of section) {
    const last = stages.at(-1);
    if (isVector(it) && last?.isVector && last.steps.length < LONGEST_STAGE) last.steps.push(it);
    else stages.push({ isVector: isVector(it), steps: [it] });
  }
  return stages;
}

/** The operands that a step reads. Arithmetic and writes are done in every lane, whatever the guard. */
function operandsOf(it: Instruction): Atom[] {
  return isVector(it) && it.kind !== "fail" ? [...it.args] : [it.guard, ...it.args];
}

/** For each variable that outlives a vector register, the last stage that needs its column. */
export function lastStages(stages: readonly Stage[]): Map<Atom, number> {
  const loops: { start: number; end: number }[] = [];
  const open: number[] = [];
  stages.forEach(({ steps: [{ kind }] }, s) => {
    if (kind === "for" || kind === "do") open.push(s);
    if (kind === "end" || kind === "while") loops.push({ start: open.pop() as number, end: s });
  });

  const [firsts, lasts] = [new Map<Atom, number>(), new Map<Atom, number>()];
  stages.forEach(({ isVector, steps }, s) => {
    const around = loops.filter(({ start, end }) => start < s && s <= end);
    for (const it of steps) {
      for (const atom of operandsOf(it)) {
        const first = firsts.get(atom);
        if (!(atom instanceof Variable) || atom.level !== EACH_PARTICLE || first === s) continue;
        // A value from before a loop is needed again in each of its passes.
        const ends = around.filter(({ start }) => start > (first as number)).map(({ end }) => end);
        lasts.set(atom, Math.max(s, lasts.get(atom) ?? 0, ...ends));
      }
      for (const to of it.to) {
        firsts.set(to, s);
        if (!isVector || to.isMutable) lasts.set(to, s);
      }
    }
  });
  return lasts;
}
