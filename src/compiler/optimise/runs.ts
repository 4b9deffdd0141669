// Finds the passes of written-out loops that have the same instructions, whatever their operands.
import { EACH_PARTICLE, Element } from "../ir";
import type { Atom, Instruction, Pass, Repetition } from "../ir";

/** A list of features, as a node of the tree of all such lists. Equal lists are the same node. */
type Shape = Map<unknown, Shape>;

function extended(shape: Shape, feature: unknown): Shape {
  let next = shape.get(feature);
  if (!next) shape.set(feature, (next = new Map()));
  return next;
}

/** Passes that are alike: each has the same kinds of item, in the same order. */
export interface Run {
  readonly kind: "run";
  readonly passes: readonly (readonly Item[])[];
  readonly shape: Shape;
}

export type Item = Instruction | Run;

interface Group {
  readonly kind: "group";
  readonly site: unknown;
  readonly passes: Node[][];
}

type Node = Instruction | Group;

/** Code this short is quickest when it is written out, with its values in registers. */
const SHORT_PROGRAM = 200;
const SHORT_LOOP = 40;
/** Passes that take turns, as when even and odd ones differ, are found up to this period. */
const LONGEST_PERIOD = 8;

/** A draw or a score is several operations long in either language. */
function weightOf({ kind }: Instruction): number {
  return kind === "draw" || kind === "score" ? 6 : 1;
}

/** The instructions as the tree of loops that they came from, with the most that each loop has had. */
function treeOf(instructions: readonly Instruction[]): {
  root: Node[];
  sizes: Map<unknown, number>;
} {
  const root: Node[] = [];
  const [bodies, groups] = [new Map<Pass, Node[]>(), new Map<Repetition, Group>()];
  function bodyOf(pass: Pass | undefined): Node[] {
    let body = pass ? bodies.get(pass) : root;
    if (body) return body;
    const { repetition } = pass as Pass;
    let group = groups.get(repetition);
    if (!group) {
      groups.set(repetition, (group = { kind: "group", site: repetition.site, passes: [] }));
      bodyOf(repetition.parent).push(group);
    }
    bodies.set(pass as Pass, (body = []));
    group.passes.push(body);
    return body;
  }
  for (const it of instructions) bodyOf(it.pass).push(it);

  const sizes = new Map<unknown, number>();
  function sizeOf(node: Node): number {
    if (node.kind !== "group") return weightOf(node);
    let size = 0;
    for (const pass of node.passes) for (const inner of pass) size += sizeOf(inner);
    if (node.passes.length > 1) sizes.set(node.site, Math.max(size, sizes.get(node.site) ?? 0));
    return size;
  }
  root.forEach(sizeOf);
  return { root, sizes };
}

/** Operands can take one another's places in a loop only if they are of one class. */
function classOf(atom: Atom): string {
  if (typeof atom === "number") return "c";
  if (atom instanceof Element) return atom.space;
  return atom.isMutable ? "m" : atom.level === EACH_PARTICLE ? "p" : "s";
}

/** The period with which the shapes from `start` on repeat furthest, and how many that covers. */
function longestRun(shapes: readonly Shape[], start: number): { period: number; length: number } {
  let best = { period: 1, length: 1 };
  for (let period = 1; period <= LONGEST_PERIOD; period++) {
    let end = start + period;
    while (end < shapes.length && shapes[end] === shapes[end - period]) end++;
    const count = Math.floor((end - start) / period);
    if (count >= (period === 1 ? 2 : 4) && count * period > best.length) {
      best = { period, length: count * period };
    }
  }
  return best;
}

export function findRuns(instructions: readonly Instruction[]): readonly Item[] {
  if (instructions.reduce((sum, it) => sum + weightOf(it), 0) <= SHORT_PROGRAM) return instructions;
  const { root, sizes } = treeOf(instructions);
  const empty: Shape = new Map();
  const shapeOf = (it: Item): Shape => {
    if (it.kind === "run") return it.shape;
    const what =
      it.kind === "compute"
        ? it.operation.js
        : "family" in it
          ? it.family
          : "space" in it && it.space;
    let shape = extended(extended(extended(empty, it.kind), what), it.to[0]?.isMutable);
    for (const arg of it.args) shape = extended(shape, classOf(arg));
    return extended(shape, classOf(it.guard));
  };

  function itemsOf(nodes: readonly Node[]): Item[] {
    if (nodes.every(({ kind }) => kind !== "group")) return nodes as Item[];
    return nodes.flatMap((node): Item | Item[] => {
      if (node.kind !== "group") return node;
      const passes = node.passes.map(itemsOf);
      // A loop is treated alike each time that it runs, or the passes around it would differ.
      if ((sizes.get(node.site) ?? 0) <= SHORT_LOOP) return passes.flat();
      const shapes = passes.map((pass) =>
        pass.reduce((shape, it) => extended(shape, shapeOf(it)), empty),
      );
      const runs: Run[] = [];
      for (let start = 0; start < passes.length;) {
        const { period, length } = longestRun(shapes, start);
        const shape = shapes.slice(start, start + period).reduce(extended, extended(empty, "run"));
        const own = passes.slice(start, start + length);
        const joined =
          period === 1
            ? own
            : Array.from({ length: length / period }, (_, p) =>
                own.slice(p * period, (p + 1) * period).flat(),
              );
        runs.push({ kind: "run", passes: joined, shape });
        start += length;
      }
      return runs;
    });
  }
  return itemsOf(root);
}
