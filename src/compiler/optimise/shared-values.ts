import { EACH_PARTICLE, Variable } from "../ir";
import type { Atom, Instruction } from "../ir";

/**
 * Computes once what each pass of a loop would compute again for all particles, such as
 * `1 - Math.exp(-gamma * dt)`. An operation that also takes a table of constants is left alone,
 * since entries that are equal by chance would make the passes unlike.
 */
export function mergeSharedValues(instructions: readonly Instruction[]): Instruction[] {
  const ids = new Map<Atom, number>();
  const firsts = new Map<string, Instruction | undefined>();
  const replaced = new Map<Atom, Variable>();
  const current = (atom: Atom): Atom => (atom instanceof Variable && replaced.get(atom)) || atom;
  const isReplaced = (atom: Atom): boolean => current(atom) !== atom && atom instanceof Variable;
  const idOf = (atom: Atom): number | "" => {
    if (typeof atom === "number") return "";
    if (!ids.has(atom)) ids.set(atom, ids.size);
    return ids.get(atom) as number;
  };

  const merged = instructions.map((given) => {
    const isStale = isReplaced(given.guard) || given.args.some(isReplaced);
    const it = isStale
      ? { ...given, args: given.args.map(current), guard: current(given.guard) }
      : given;
    if (it.kind !== "compute" || it.to[0].level === EACH_PARTICLE) return it;
    const key = [it.operation.js, ...it.args.map(idOf)].join();
    const first = firsts.get(key);
    if (first?.args.every((arg, a) => Object.is(arg, it.args[a]))) {
      replaced.set(it.to[0], first.to[0]);
      return undefined;
    }
    firsts.set(key, firsts.has(key) ? undefined : it);
    return it;
  });
  return merged.filter((it) => it !== undefined);
}
