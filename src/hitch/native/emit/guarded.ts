// Turns branches into arithmetic, so that all the lanes of a vector can take the same steps.
import { instructionsOf, variablesIn } from "../lower/ir";
import type { Assignment, Atom, Body, Instruction, Simple, Variable } from "../lower/ir";
import { COPY, NOT, SELECT, type Operation } from "../lower/operations";
import { hasEffect } from "../lower/prune";

/**
 * An instruction that matters only in the lanes where `guard` is 1; in the others it is 0. Each
 * variable is written by one step.
 */
export type Step = Exclude<Simple, Assignment> & { readonly guard: Atom };

/** An operation that is cheap enough to do in every lane, and to share between branches. */
export function isVectorStep(step: Step): step is Step & { kind: "compute" } {
  return step.kind === "compute" && step.operation.vector !== undefined;
}

class Straightener {
  readonly steps: Step[] = [];
  /** What each of the program's variables is, at this point. */
  private readonly values = new Map<Variable, Atom>();
  private readonly computed = new Map<Operation, Map<string, Variable>>();
  /** For each open block, the lanes that have left it. */
  private readonly left = new Map<number, Atom>();
  private count = 0;

  /** Gives the guard of whatever follows. */
  walk(body: Body, guard: Atom): Atom {
    return body.reduce((present: Atom, it) => this.take(it, present), guard);
  }

  private fresh(): Variable {
    return { id: ++this.count };
  }

  /** A variable that no lane has written is never used by one. */
  private valueOf(atom: Atom): Atom {
    return typeof atom === "number" ? atom : (this.values.get(atom) ?? 0);
  }

  private compute(operation: Operation, args: Atom[], wanted: Atom = 1): Atom {
    if (operation === COPY) return args[0];
    if (operation === SELECT && typeof args[0] === "number") return args[args[0] ? 1 : 2];
    if (operation === SELECT && Object.is(args[1], args[2])) return args[1];
    const guard = operation.vector || operation.column ? 1 : wanted;
    const key = [guard, ...args].map((it) => (typeof it === "number" ? [it, 1 / it] : `v${it.id}`));
    const known = this.computed.get(operation) ?? new Map<string, Variable>();
    this.computed.set(operation, known);
    let to = known.get(String(key));
    if (!to) {
      known.set(String(key), (to = this.fresh()));
      this.steps.push({ kind: "compute", operation, to: [to], args, guard });
    }
    return to;
  }

  private either(a: Atom, b: Atom): Atom {
    return b === 0 ? a : this.compute(SELECT, [a, 1, b]);
  }

  private take(it: Instruction, guard: Atom): Atom {
    switch (it.kind) {
      case "if": {
        const test = this.valueOf(it.test);
        const tests = [test, this.compute(NOT, [test])];
        const [yes, no] = tests.map((holds) => this.compute(SELECT, [guard, holds, 0]));
        const [afterYes, afterNo] = [this.walk(it.yes, yes), this.walk(it.no, no)];
        return afterYes === yes && afterNo === no ? guard : this.either(afterYes, afterNo);
      }
      case "block": {
        const after = this.walk(it.body, guard);
        const inner = instructionsOf([it]);
        const labels = inner.flatMap((i) => (i.kind === "block" ? i.label : []));
        const escapes = inner.some((i) => i.kind === "exit" && !labels.includes(i.label));
        return escapes ? this.either(after, this.left.get(it.label) ?? 0) : guard;
      }
      case "exit":
        this.left.set(it.label, this.either(this.left.get(it.label) ?? 0, guard));
        return 0;
      case "loop":
        throw new RangeError("a loop cannot be made straight");
      default:
        this.takeSimple(it, guard);
        return guard;
    }
  }

  private takeSimple(it: Simple, guard: Atom): void {
    const args = it.args.map((arg) => this.valueOf(arg));
    if (it.kind === "set") {
      const before = this.values.get(it.to[0]) ?? args[0];
      this.values.set(it.to[0], this.compute(SELECT, [guard, args[0], before]));
    } else if (it.kind === "compute") {
      this.values.set(it.to[0], this.compute(it.operation, args, guard));
    } else {
      const to = it.to.map(() => this.fresh());
      it.to.forEach((variable, j) => this.values.set(variable, to[j]));
      this.steps.push({ ...it, to, args, guard: it.kind === "input" ? 1 : guard } as Step);
    }
  }
}

/** A program with no loop, as steps with no branch. */
export function guardedSteps(body: Body): Step[] {
  const straightener = new Straightener();
  straightener.walk(body, 1);
  const live = new Set<Variable>();
  const isLive = (step: Step): boolean => {
    if (!hasEffect(step) && !live.has(step.to[0])) return false;
    for (const variable of variablesIn([step.guard, ...step.args])) live.add(variable);
    return true;
  };
  return straightener.steps.reverse().filter(isLive).reverse();
}
