// Turns passes that are alike back into counted loops, so that code does not grow with the model.
// One instruction stands for its like in every pass. A constant that differs among them goes into
// a table, and a value that is not the latest of its kind goes into a work array.
import { EACH_PARTICLE, Element, Variable, instruction } from "../ir";
import type { Atom, Instruction, Level, Program, Trace } from "../ir";
import { COPY } from "../operations";
import { Loop, type Tables } from "./nest";
import { findRuns, type Item, type Run } from "./runs";

/** One instruction of the result, and those that it stands for, one in each pass of its loop. */
interface Step {
  readonly instances: readonly Instruction[];
  readonly loop: Loop;
  readonly order: number;
  /** Its results that are kept in a work array, each with where that starts. */
  readonly saved: Map<Variable, number>;
}

type Body = (Step | { readonly loop: Loop; readonly body: Body })[];

/** Where a variable of the written-out program is made. */
interface Source {
  readonly step: Step;
  readonly variable: Variable;
  readonly pass: number;
}

class Roller {
  readonly tables: Tables;
  readonly sizes: { shared: number; own: number };
  private readonly sources = new Map<Atom, Source>();
  private readonly rolled = new Map<Step, Instruction>();
  private steps = 0;

  constructor({ constants, ownSize }: Trace) {
    this.tables = { constants: [...constants], indices: [] };
    this.sizes = { shared: 0, own: ownSize };
  }

  /** `passes` has the items of each pass of `loop`. */
  plan(passes: readonly (readonly Item[])[], loop: Loop): Body {
    return passes[0].flatMap((first, position): Body => {
      const items = passes.map((pass) => pass[position]);
      if (first.kind === "run") {
        const counts = (items as Run[]).map((run) => run.passes.length);
        const inner = (items as Run[]).flatMap((run) => run.passes);
        if (inner.length === items.length) return this.plan(inner, loop);
        const nested = new Loop(loop, counts, this.steps);
        return [{ loop: nested, body: this.plan(inner, nested) }];
      }
      const step = {
        instances: items as Instruction[],
        loop,
        order: this.steps++,
        saved: new Map(),
      };
      step.instances.forEach(({ to }, pass) =>
        to.forEach((made, j) => this.sources.set(made, { step, variable: first.to[j], pass })),
      );
      return [step];
    });
  }

  resolve(body: Body): void {
    for (const step of body) {
      if ("body" in step) {
        this.resolve(step.body);
        continue;
      }
      const { instances, loop, order } = step;
      const operand = (of: (it: Instruction) => Atom): Atom =>
        this.operand(instances.map(of), loop, order);
      const args = instances[0].args.map((_, a) => operand((it) => it.args[a]));
      this.rolled.set(step, {
        ...instances[0],
        args,
        guard: operand((it) => it.guard),
        pass: undefined,
      });
    }
  }

  write(body: Body): Instruction[] {
    return body.flatMap((step) => {
      const { loop } = step;
      if ("body" in step) {
        const [from, until] = loop.bounds(this.tables);
        const head = instruction({ kind: "for", counter: loop.counter, from, until }, [], []);
        const end = instruction({ kind: "end" }, [], []);
        return [...loop.before, head, ...this.write(step.body), ...loop.last, end];
      }
      const it = this.rolled.get(step) as Instruction;
      const saves = [...step.saved].map(([variable, start]) => {
        const place = new Element(spaceOf(variable), loop.passIndex(start), variable.level);
        return instruction({ kind: "write" }, [], [place, variable], it.guard);
      });
      return [it, ...saves];
    });
  }

  /** One operand that is each of `atoms` in turn, in the passes of `loop`, at the step `order`. */
  private operand(atoms: readonly Atom[], loop: Loop, order: number): Atom {
    const [first] = atoms;
    if (typeof first === "number") {
      if (atoms.every((atom) => Object.is(atom, first))) return first;
      return new Element("constants", loop.tabulate(atoms as number[], this.tables.constants), 0);
    }
    if (first instanceof Element) {
      const places = (atoms as Element[]).map(({ index }) => index.base);
      return new Element(first.space, loop.indexOf(places, this.tables), first.level);
    }
    const sources = atoms.map((atom) => this.sources.get(atom) as Source);
    return (
      latest(sources, loop, order) ??
      this.carried(atoms, sources, loop) ??
      this.saved(sources, loop)
    );
  }

  /** A running sum, or any value that each pass of some loop takes from the pass before. */
  private carried(
    atoms: readonly Atom[],
    sources: readonly Source[],
    inner: Loop,
  ): Atom | undefined {
    for (let loop = inner; loop.parent; loop = loop.parent as Loop) {
      const initial: Atom[] = [];
      let next: Variable | undefined;
      const fits = sources.every(({ step, variable, pass: made }, i) => {
        const pass = inner.passOf(loop, i);
        const run = loop.owners[pass];
        if (pass === loop.starts[run]) return (initial[run] ??= atoms[i]) === atoms[i];
        if ((next ??= variable) !== variable || step.loop.sharedWith(loop) !== loop) return false;
        return step.loop.passOf(loop, made) === pass - 1 && step.loop.isLastIn(loop, made);
      });
      if (!fits || !next || !this.precede(initial, loop)) continue;
      const variable = new Variable(next.level, true);
      const start = this.operand(initial, loop.parent, loop.order);
      loop.before.push(instruction({ kind: "compute", operation: COPY }, [variable], [start]));
      loop.last.push(instruction({ kind: "write" }, [], [variable, next]));
      return variable;
    }
    return undefined;
  }

  /** Whether each of these values is made before the run of a loop that it goes with. */
  private precede(atoms: readonly Atom[], loop: Loop): boolean {
    return atoms.every((atom, run) => {
      const { step, pass } = this.sources.get(atom) as Source;
      return step.loop.sharedWith(loop) !== loop || step.loop.passOf(loop, pass) < loop.starts[run];
    });
  }

  private saved(sources: readonly Source[], loop: Loop): Atom {
    const { variable: first } = sources[0];
    const space = spaceOf(first);
    const places = sources.map(({ step, variable, pass }) => {
      if (!step.saved.has(variable)) {
        step.saved.set(variable, this.sizes[space]);
        this.sizes[space] += step.instances.length;
      }
      return (step.saved.get(variable) as number) + pass;
    });
    return new Element(space, loop.indexOf(places, this.tables), first.level);
  }
}

function spaceOf({ level }: { level: Level }): "own" | "shared" {
  return level === EACH_PARTICLE ? "own" : "shared";
}

/** The variable of one earlier step, if what it made last is always the value wanted. */
function latest(sources: readonly Source[], loop: Loop, order: number): Variable | undefined {
  const [{ step, variable }] = sources;
  const shared = step.loop.sharedWith(loop);
  const isLatest = (source: Source, i: number): boolean =>
    source.variable === variable &&
    step.loop.passOf(shared, source.pass) === loop.passOf(shared, i) &&
    step.loop.isLastIn(shared, source.pass);
  return step.order < order && sources.every(isLatest) ? variable : undefined;
}

export function rollLoops(
  sections: readonly (readonly Instruction[])[],
  trace: Trace,
): Omit<Program, "errors"> {
  const roller = new Roller(trace);
  const whole = new Loop(undefined, [1], 0);
  const bodies = sections.map((section) => roller.plan([findRuns(section)], whole));
  for (const body of bodies) roller.resolve(body);
  const { tables, sizes } = roller;
  return {
    sections: bodies.map((body) => roller.write(body)),
    constants: Float64Array.from(tables.constants),
    indices: Int32Array.from(tables.indices),
    sharedSize: sizes.shared,
    ownSize: sizes.own,
  };
}
