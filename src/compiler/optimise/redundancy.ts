import { Element, Variable } from "../ir";
import type { Atom, Counter, Instruction } from "../ir";

/** The body of a section or of a loop in it. */
interface Frame {
  readonly parent: Frame | undefined;
  readonly counter?: Counter;
  readonly body: Instruction[];
  /** What it has computed, by operation and operands. */
  readonly known: Map<string, Variable>;
  isOpen: boolean;
}

function simplify(section: readonly Instruction[], replaced: Map<Atom, Variable>): Instruction[] {
  const newFrame = (parent?: Frame, counter?: Counter): Frame => {
    return { parent, counter, body: [], known: new Map(), isOpen: true };
  };
  let frame = newFrame();
  const homes = new Map<Atom, Frame>();
  const names = new Map<unknown, number>();
  const nameOf = (thing: unknown): number => {
    if (!names.has(thing)) names.set(thing, names.size);
    return names.get(thing) as number;
  };

  function keyOf(atom: Atom): string {
    if (atom instanceof Variable) return `v${nameOf(atom)}`;
    if (typeof atom === "number") return Object.is(atom, -0) ? "-0" : String(atom);
    const { base, terms, isIndirect } = atom.index;
    return [atom.space, base, isIndirect, ...terms.map(([c, step]) => `${nameOf(c)}*${step}`)].join(
      ":",
    );
  }

  function isInvariant(atom: Atom, loop: Frame): boolean {
    if (atom instanceof Element) {
      const isWritten = atom.space === "own" || atom.space === "shared";
      return !isWritten && atom.index.terms.every(([counter]) => counter !== loop.counter);
    }
    let home = homes.get(atom);
    while (home && !home.isOpen) home = home.parent;
    return home !== loop;
  }

  function place(it: Instruction & { kind: "compute" }): void {
    const operands = [it.guard, ...it.args];
    const text = [it.operation.js, ...it.args.map(keyOf)].join();
    for (let at: Frame | undefined = frame; at; at = at.parent) {
      const known = at.known.get(`1 ${text}`) ?? at.known.get(`${keyOf(it.guard)} ${text}`);
      if (known) return void replaced.set(it.to[0], known);
    }
    let home = frame;
    while (home.counter && operands.every((atom) => isInvariant(atom, home)))
      home = home.parent as Frame;
    home.known.set(`${keyOf(it.guard)} ${text}`, it.to[0]);
    home.body.push(it);
    homes.set(it.to[0], home);
  }

  const current = (atom: Atom): Atom => replaced.get(atom) ?? atom;
  const isMutable = (atom: Atom): boolean => atom instanceof Variable && atom.isMutable;
  for (const given of section) {
    const it = { ...given, args: given.args.map(current), guard: current(given.guard) };
    if (it.kind === "compute" && ![it.guard, ...it.to, ...it.args].some(isMutable)) {
      place(it);
      continue;
    }
    if (it.kind === "for" || it.kind === "do")
      frame = newFrame(frame, it.kind === "for" ? it.counter : undefined);
    frame.body.push(it);
    for (const to of it.to) homes.set(to, frame);
    if (it.kind === "end" || it.kind === "while") {
      const { parent, body } = Object.assign(frame, { isOpen: false });
      frame = parent as Frame;
      // A loop that everything has left is dropped.
      if (body.length > 2 || it.kind === "while") for (const inner of body) frame.body.push(inner);
    }
  }
  return frame.body;
}

/**
 * Computes each value once: a repeated operation takes the earlier result, and one that is the same
 * in every pass of a counted loop moves in front of it. This comes after loops are rolled up, since
 * numbers that are equal by chance would otherwise make passes unlike.
 */
export function removeRedundancy(sections: readonly (readonly Instruction[])[]): Instruction[][] {
  const replaced = new Map<Atom, Variable>();
  return sections.map((section) => simplify(section, replaced));
}
