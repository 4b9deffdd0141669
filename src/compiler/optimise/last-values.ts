import { EACH_PARTICLE, Variable, instruction } from "../ir";
import type { Atom, Instruction } from "../ir";
import { COPY, SELECT } from "../operations";

interface Loop {
  readonly parent: Loop | undefined;
  /** The guard of the particles that take a pass; undefined until the loop's end is reached. */
  end?: Instruction;
  readonly before: Instruction[];
  readonly last: Instruction[];
}

/**
 * Particles that share a vector leave a `do` loop after different numbers of passes. Each value
 * that is made inside one and used after it is therefore carried, from a particle's own last pass.
 */
export function keepLastValues(instructions: readonly Instruction[]): readonly Instruction[] {
  if (!instructions.some(({ kind }) => kind === "do")) return instructions;
  const loops = new Map<Atom, Loop>();
  const kept = new Map<Atom, Variable>();

  function outside(atom: Atom): Atom {
    const loop = loops.get(atom);
    if (!loop?.end) return atom;
    if (!kept.has(atom)) {
      const { pass, args } = loop.end;
      const [carried, value] = [new Variable(EACH_PARTICLE, true), new Variable(EACH_PARTICLE)];
      loop.before.push(instruction({ kind: "compute", operation: COPY }, [carried], [0], 1, pass));
      loop.last.push(
        instruction(
          { kind: "compute", operation: SELECT },
          [value],
          [args[1], atom, carried],
          1,
          pass,
        ),
        instruction({ kind: "write" }, [], [carried, value], 1, pass),
      );
      if (loop.parent) loops.set(value, loop.parent);
      kept.set(atom, value);
    }
    return outside(kept.get(atom) as Variable);
  }

  let open: Loop | undefined;
  const pieces = instructions.map((given): Instruction[][] => {
    const it = { ...given, args: given.args.map(outside), guard: outside(given.guard) };
    if (it.kind === "do") {
      open = { parent: open, before: [], last: [] };
      return [open.before, [it]];
    }
    if (it.kind === "while" && open) {
      const { last } = Object.assign(open, { end: it });
      open = open.parent;
      return [last, [{ ...it, args: [it.args[0]] }]];
    }
    if (open) for (const to of it.to) if (to.level === EACH_PARTICLE) loops.set(to, open);
    return [[it]];
  });
  return pieces.flat(2);
}
