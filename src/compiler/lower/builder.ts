import { formatCount } from "../../base/text";
import { EACH_PARTICLE, Variable, instruction, levelOf } from "../ir";
import type { Action, Atom, ErrorMaker, Instruction, Level, Pass, Trace } from "../ir";
import { AND, NOT, OR, SELECT } from "../operations";
import type { Operation } from "../operations";
import { choose } from "./choose";
import { TooLong, type Unsupported } from "./unsupported";
import { Cell } from "./values";
import type { List, Value } from "./values";

/** Thrown once no particle can reach the code that follows, and caught where one can again. */
const UNREACHABLE = new Error("unreachable");

/** Instructions and passes of loops. This many take several seconds, and most of a gigabyte. */
const MOST_WORK = 2_000_000;

/** A moment, from which the values that cells had can be found again. */
export interface Mark {
  readonly time: number;
  readonly position: number;
}

/** Where a `return`, a `break` or a `continue` goes. */
export type Target = object;

/** Particles that have jumped, and wait for their target. */
interface Jump {
  readonly target: Target;
  readonly guard: Atom;
  readonly mark: Mark;
}

/** A loop that stays a loop, while its body is being lowered. */
export interface KeptLoop {
  readonly time: number;
  /** Older arrays that its body indexes by numbers not known beforehand. */
  readonly indexed: Set<List>;
  /** Older arrays in which it sets an element. */
  readonly changed: Set<List>;
}

/**
 * Collects instructions. Both arms of a branch are lowered, each under its guard and from the same
 * values; where they meet, each cell that they left different is given a choice of the two.
 */
export class Builder {
  /** The particles that reach the present code; 0 if none can. */
  guard: Atom = 1;
  pass: Pass | undefined;
  /** The statement or call that is being lowered. */
  site: unknown;
  work = 0;
  /** For each time that an array has been lengthened, when that array was made. */
  readonly growths: number[] = [];
  /** Counts the times that a long array has been indexed by a test for each position. */
  searches = 0;
  /** For each time that an element or a name has been picked at run time, how many there were. */
  readonly picks: number[] = [];
  ownSize = 0;
  /** Whether a `fail` gives a `Bailout`. */
  mayBailOut = false;
  /** The first statement that is left to the function, since it is seldom reached. */
  skipped: Unsupported | undefined;
  readonly keptLoops: KeptLoop[] = [];
  private readonly instructions: Instruction[] = [];
  private readonly constants: number[] = [];
  private readonly errors: ErrorMaker[] = [];
  private readonly jumps: Jump[] = [];
  /** Each write to a cell that is older than a mark, with the value that it replaced. */
  private readonly log: Cell[] = [];
  private time = 0;
  private readonly replaced: Value[] = [];

  get now(): number {
    return this.time;
  }

  get size(): number {
    return this.instructions.length;
  }

  /** How many jumps have not reached their targets. */
  get waiting(): number {
    return this.jumps.length;
  }

  trace(): Trace {
    const { instructions, constants, ownSize, errors } = this;
    return { instructions, constants, ownSize, errors };
  }

  spend(work = 1): void {
    if ((this.work += work) <= MOST_WORK) return;
    throw new TooLong(
      `it takes more than ${formatCount(MOST_WORK)} operations`,
      "Skip the terms that are always zero, or use fewer states.",
    );
  }

  emit(
    action: Action,
    to: readonly Variable[],
    args: readonly Atom[],
    guard = this.guard,
  ): Instruction {
    this.spend();
    const made = instruction(action, to, args, guard, this.pass);
    this.instructions.push(made);
    return made;
  }

  /** A value that has no effect. If all particles share it, it needs no guard. */
  pure(action: Action, args: readonly Atom[], guard = this.guard): Variable {
    let level: Level = action.kind === "load" && action.space === "own" ? EACH_PARTICLE : 0;
    for (const arg of args) if (levelOf(arg) > level) level = levelOf(arg);
    const to = new Variable(level);
    this.emit(action, [to], args, level === EACH_PARTICLE ? guard : 1);
    return to;
  }

  compute(operation: Operation, ...args: Atom[]): Atom {
    if (args.every((arg) => typeof arg === "number")) return Number(operation.fold(...args));
    return this.pure({ kind: "compute", operation }, args);
  }

  select(test: Atom, yes: Atom, no: Atom): Atom {
    if (typeof test === "number") return test ? yes : no;
    return Object.is(yes, no) ? yes : this.compute(SELECT, test, yes, no);
  }

  /** The entry of a list of numbers at a position that is not known beforehand. */
  lookUp(values: readonly number[], position: Atom): Atom {
    const start = this.constants.length;
    this.spend(values.length >> 3);
    for (const value of values) this.constants.push(value);
    return this.pure({ kind: "load", space: "constants" }, [start, values.length, position]);
  }

  /** Guards are worked out for every particle, so that they are 0 wherever they do not apply. */
  private and(guard: Atom, test: Atom): Atom {
    if (guard === 1 || test === 0) return test;
    return test === 1 ? guard : this.pure({ kind: "compute", operation: AND }, [guard, test], 1);
  }

  private or(first: Atom, second: Atom): Atom {
    if (first === 0 || second === 1) return second;
    if (second === 0 || first === 1) return first;
    return this.pure({ kind: "compute", operation: OR }, [first, second], 1);
  }

  /** Runs `body` for each position, as passes of a loop that can be rolled up again. */
  repeat(count: number, body: (position: number) => void): void {
    this.repeatWhile((position) => position < count && (body(position), true));
  }

  /** The same for as long as `body` gives true, and any particle gets to its end. */
  repeatWhile(body: (position: number) => boolean): void {
    const repetition = { site: this.site, parent: this.pass };
    try {
      for (let position = 0; this.guard !== 0; position++) {
        this.spend();
        this.pass = { repetition };
        if (!body(position)) break;
      }
    } finally {
      this.pass = repetition.parent;
    }
  }

  map<T, R>(items: readonly T[], change: (item: T, position: number) => R): R[] {
    const results: R[] = [];
    this.repeat(items.length, (i) => results.push(change(items[i], i)));
    return results;
  }

  cell(value: Value): Cell {
    return new Cell(value, this.time);
  }

  write(cell: Cell, value: Value): void {
    if (cell.born < this.time) {
      this.log.push(cell);
      this.replaced.push(cell.value);
    }
    cell.value = value;
  }

  mark(): Mark {
    return { time: ++this.time, position: this.log.length };
  }

  /** What each cell that was written between a mark and a position in the log held at the mark. */
  valuesAt({ time, position }: Mark, end = this.log.length): Map<Cell, Value> {
    const values = new Map<Cell, Value>();
    for (let at = position; at < end; at++) {
      const cell = this.log[at];
      if (cell.born < time && !values.has(cell)) values.set(cell, this.replaced[at]);
    }
    return values;
  }

  private restore(mark: Mark): void {
    if (mark.position === this.log.length) return;
    for (const [cell, value] of this.valuesAt(mark)) this.write(cell, value);
  }

  /** Where `test` holds, the cells take these values in place of their present ones. */
  private merge(test: Atom, values: ReadonlyMap<Cell, Value>): void {
    this.map([...values], ([cell, value]) => {
      if (!Object.is(value, cell.value)) this.write(cell, choose(this, test, [cell.value, value]));
    });
  }

  /** Gives a function that forgets all that is lowered from now on. */
  checkpoint(): () => void {
    const { guard, ownSize, mayBailOut, skipped, instructions, jumps, constants } = this;
    const [mark, lists] = [this.mark(), [instructions, jumps, constants]];
    const lengths = lists.map(({ length }) => length);
    return () => {
      this.restore(mark);
      // Writes that have been undone would only cost a choice where paths meet.
      this.log.length = this.replaced.length = mark.position;
      lists.forEach((list, l) => (list.length = lengths[l]));
      Object.assign(this, { guard, ownSize, mayBailOut, skipped });
    };
  }

  /** Lowers code that no particle may get to the end of, in which case the guard is left at 0. */
  attempt(body: () => Value): Value {
    try {
      return body();
    } catch (error) {
      if (error !== UNREACHABLE) throw error;
      this.guard = 0;
      return undefined;
    }
  }

  /** Gives up the present expression, if no particle has got this far. */
  checkReached(): void {
    if (this.guard === 0) throw UNREACHABLE;
  }

  /** The value of whichever function a test picks. */
  branch(test: Atom, yes: () => Value, no: () => Value = () => undefined): Value {
    if (typeof test === "number") return test ? yes() : no();
    const [entry, waiting, start] = [this.guard, this.waiting, this.mark()];
    this.guard = this.and(entry, test);
    const first = this.attempt(yes);
    const [afterYes, middle] = [this.guard, this.mark()];
    this.restore(start);
    this.guard = entry;
    this.guard = this.and(entry, this.compute(NOT, test));
    const second = this.attempt(no);
    const afterNo = this.guard;
    if (afterYes === 0 && afterNo === 0) throw UNREACHABLE;

    // A particle that has failed needs no guard against it, since the run is over.
    this.guard = this.waiting === waiting ? entry : this.or(afterYes, afterNo);
    if (afterYes === 0) return second;
    if (afterNo === 0) return (this.restore(middle), first);
    this.merge(test, this.valuesAt(middle));
    return choose(this, test, [second, first]);
  }

  /** Code that `jump` can leave. */
  block(body: (target: Target) => void): void {
    const [entry, waiting, target] = [this.guard, this.waiting, {}];
    this.attempt(() => body(target));
    if (this.waiting === waiting) return this.checkReached();
    const since = this.jumps.splice(waiting);
    const arrived = since.filter((jump) => jump.target === target);
    for (const jump of since) if (jump.target !== target) this.jumps.push(jump);
    if (this.guard === 0) {
      const last = arrived.pop();
      if (!last) throw UNREACHABLE;
      this.restore(last.mark);
      this.guard = last.guard;
    }

    // With each jump go all the earlier ones, so a cell needs a choice only where it changed.
    let left: Atom = 0;
    const tests = this.map(arrived, ({ guard }) => (left = this.or(left, guard)));
    this.guard = this.waiting === waiting ? entry : this.or(left, this.guard);
    let end = this.log.length;
    this.map(arrived.toReversed(), ({ mark }, k) => {
      this.merge(tests[tests.length - 1 - k], this.valuesAt(mark, end));
      end = mark.position;
    });
  }

  /** Leaves the guard at 0, which ends each statement up to the target. */
  jump(target: Target): void {
    this.jumps.push({ target, guard: this.guard, mark: this.mark() });
    this.guard = 0;
  }

  /** Ends the run of any particle for which a test holds. */
  failIf(test: Atom, error: ErrorMaker, ...args: Atom[]): void {
    if (test === 0) return;
    const position = this.errors.push(error) - 1;
    this.emit({ kind: "fail" }, [], [position, ...args], this.and(this.guard, test));
    if (test === 1) throw UNREACHABLE;
  }

  fail(error: ErrorMaker, ...args: Atom[]): never {
    this.failIf(1, error, ...args);
    throw UNREACHABLE;
  }
}
