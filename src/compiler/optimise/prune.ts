import { Variable } from "../ir";
import type { Instruction } from "../ir";

/** A draw moves the stream and a score checks its arguments, whether or not the value is used. */
function isNeeded(it: Instruction, live: ReadonlySet<unknown>): boolean {
  if (it.guard === 0) return false;
  if (it.kind === "compute" || it.kind === "load") return live.has(it.to[0]);
  return it.kind !== "write" || !(it.args[0] instanceof Variable) || live.has(it.args[0]);
}

/** The same program without the values that nothing uses. */
export function prune(instructions: readonly Instruction[]): Instruction[] {
  const live = new Set<unknown>();
  const hasLoop = instructions.some(({ kind }) => kind === "do");
  for (;;) {
    const [known, needed]: [number, Instruction[]] = [live.size, []];
    for (let at = instructions.length - 1; at >= 0; at--) {
      const it = instructions[at];
      if (!isNeeded(it, live)) continue;
      needed.push(it);
      for (const arg of it.args) if (arg instanceof Variable) live.add(arg);
      if (it.guard instanceof Variable) live.add(it.guard);
    }
    // A value that a loop carries is written after the place where it is read.
    if (!hasLoop || live.size === known) return needed.reverse();
  }
}
