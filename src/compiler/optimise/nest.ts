// Counted loops, one inside another, and the places in arrays that their passes use.
import { fixedIndex } from "../ir";
import type { Counter, Index, Instruction } from "../ir";

/** The arrays of a program that are filled before it runs. */
export interface Tables {
  readonly constants: number[];
  readonly indices: number[];
}

/** A loop's passes are numbered from 0 through the whole program, however often it is started. */
export class Loop {
  readonly counter: Counter = Symbol();
  readonly depth: number;
  /** For each pass, the pass of the parent in which it is run. */
  readonly owners: number[] = [];
  /** The first pass of each run, and then the number of passes. */
  readonly starts = [0];
  /** The passes of each run, unless that varies. Then the counter is the pass's own number. */
  readonly count: number | undefined;
  /** What must come just before it, and at the end of its body. */
  readonly before: Instruction[] = [];
  readonly last: Instruction[] = [];

  /** `counts` has the length of each run. The whole program is a loop with no parent and one pass. */
  constructor(
    readonly parent: Loop | undefined,
    counts: readonly number[],
    /** How many instructions come before it. */
    readonly order: number,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    counts.forEach((count, owner) => {
      for (let k = 0; k < count; k++) this.owners.push(owner);
      this.starts.push(this.owners.length);
    });
    this.count = counts.every((count) => count === counts[0]) ? counts[0] : undefined;
  }

  /** The pass of an enclosing loop in which one of this loop's is run. */
  passOf(outer: Loop, pass: number): number {
    return outer === this ? pass : (this.parent as Loop).passOf(outer, this.owners[pass]);
  }

  /** Whether a pass is this loop's last within a pass of an enclosing one. */
  isLastIn(outer: Loop, pass: number): boolean {
    return (
      pass + 1 === this.owners.length || this.passOf(outer, pass + 1) !== this.passOf(outer, pass)
    );
  }

  /** The innermost loop that is or encloses both. */
  sharedWith(other: Loop): Loop {
    if (other === this) return this;
    return this.depth >= other.depth
      ? (this.parent as Loop).sharedWith(other)
      : other.sharedWith(this);
  }

  /** The counters that make up a pass's number, as digits do, from the innermost. */
  private digits(): { counter: Counter; size: number; step: number }[] {
    const { counter, count, parent } = this;
    if (!parent) return [];
    if (count === undefined) return [{ counter, size: this.owners.length, step: 1 }];
    const outer = parent.digits().map((digit) => ({ ...digit, step: digit.step * count }));
    return [{ counter, size: count, step: 1 }, ...outer];
  }

  /** The index that gives `base` plus the number of the present pass. */
  passIndex(base: number): Index {
    return {
      base,
      terms: this.digits().map(({ counter, step }) => [counter, step]),
      isIndirect: false,
    };
  }

  /** Adds one value for each pass to a table, leaving out the counters that make no difference. */
  tabulate(values: readonly number[], table: number[]): Index {
    const digits = this.digits().filter(({ size, step }) =>
      values.some(
        (value, i) => !Object.is(value, values[i - (Math.floor(i / step) % size) * step]),
      ),
    );
    const base = table.length;
    let passes = [0];
    const terms = digits.map(({ counter, size, step }): [Counter, number] => {
      const stride = passes.length;
      const inner = passes;
      passes = Array.from(
        { length: size * stride },
        (_, k) => inner[k % stride] + Math.floor(k / stride) * step,
      );
      return [counter, stride];
    });
    for (const pass of passes) table.push(values[pass]);
    return { base, terms, isIndirect: false };
  }

  /** The index that gives one place for each pass: by a formula if there is one, or else from a table. */
  indexOf(places: readonly number[], { indices }: Tables): Index {
    const digits = this.digits().map((digit) => ({
      ...digit,
      slope: places[digit.step] - places[0],
    }));
    const predicted = (pass: number): number =>
      digits.reduce(
        (sum, { size, step, slope }) => sum + (Math.floor(pass / step) % size) * slope,
        places[0],
      );
    if (!places.every((place, pass) => place === predicted(pass))) {
      return { ...this.tabulate(places, indices), isIndirect: true };
    }
    const terms = digits
      .filter(({ slope }) => slope !== 0)
      .map(({ counter, slope }) => [counter, slope] as const);
    return { base: places[0], terms, isIndirect: false };
  }

  /** Where the counter starts, and what it stays below. */
  bounds(tables: Tables): [Index, Index] {
    const { count, starts, parent } = this;
    if (count !== undefined) return [fixedIndex(0), fixedIndex(count)];
    const [from, until] = [starts.slice(0, -1), starts.slice(1)].map((it) =>
      (parent as Loop).indexOf(it, tables),
    );
    return [from, until];
  }
}
