import type { Site } from "../../site";
import { variablesIn, type Atom, type Variable } from "../lower/ir";
import { isVectorStep, type Step } from "./guarded";
import { literal } from "./text";

const COLUMNS = { x: "frame->x", next: "frame->x2", varying: "varying" };

/** Whether a step gives the same number in every lane, provided that its arguments do. */
function keepsUniform(step: Step): boolean {
  if (step.kind === "input") return !(step.slot.from in COLUMNS);
  return step.kind === "compute" || step.kind === "lookup";
}

/**
 * Where each value of a routine for many particles is kept. One that depends only on parameters and
 * time is a number, worked out once. One that is used only in the loop that makes it is a vector,
 * which stays in a register. The others are columns.
 */
export class Places {
  /** The steps that give numbers. */
  readonly uniform: Step[] = [];
  /** The others: runs of those that one loop over vectors can take, and single calls. */
  readonly stages: (Step[] | Step)[] = [];
  /** The statements that declare the columns, and that fill those made from a number. */
  readonly setup: string[] = [];
  columnCount = 0;
  private readonly numbers = new Set<Variable>();
  private readonly columns = new Map<Variable | string, string>();

  constructor(
    readonly site: Site,
    steps: readonly Step[],
  ) {
    for (const step of steps) this.place(step);
    const makers = new Map<Variable, Step[] | Step>();
    for (const stage of this.stages) {
      for (const { to, args, guard } of [stage].flat()) {
        for (const used of variablesIn([guard, ...args])) {
          if (makers.has(used) && makers.get(used) !== stage) this.column(used);
        }
        for (const made of to) makers.set(made, stage);
      }
    }
  }

  private place(step: Step): void {
    const last = this.stages[this.stages.length - 1];
    if (keepsUniform(step) && step.args.every((arg) => this.isNumber(arg))) {
      this.uniform.push(step);
      this.numbers.add(step.to[0]);
    } else if (step.kind === "input") {
      const { from, index } = step.slot;
      this.columns.set(step.to[0], `${COLUMNS[from as "x"]} + ${index} * POMP_LANES`);
    } else if (!isVectorStep(step) && step.kind !== "output") this.stages.push(step);
    else if (Array.isArray(last)) last.push(step);
    else this.stages.push([step]);
  }

  isNumber(atom: Atom): boolean {
    return typeof atom === "number" || this.numbers.has(atom);
  }

  hasColumn(variable: Variable): boolean {
    return this.columns.has(variable);
  }

  /** Its name as a number or as a vector. */
  name(atom: Atom): string {
    return typeof atom === "number" ? literal(atom) : `v${atom.id}`;
  }

  /** The address of its column, which is made if there is none yet. */
  column(atom: Atom): string {
    const key = typeof atom === "number" ? literal(atom) : atom;
    if (!this.columns.has(key)) {
      const name = `c${this.columnCount++}`;
      const fill = this.isNumber(atom) ? ` pomp_lanes_fill(${name}, ${this.name(atom)});` : "";
      this.setup.push(`pomp_column ${name};${fill}`);
      this.columns.set(key, name);
    }
    return this.columns.get(key) as string;
  }

  /** Its value in lane `i`. */
  inLane(atom: Atom): string {
    return this.isNumber(atom) ? this.name(atom) : `(${this.column(atom)})[i]`;
  }
}
