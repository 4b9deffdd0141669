import type { Atom, Body, Instruction, Variable } from "./ir";
import type { Operation } from "./operations";

/** A construct that cannot be lowered. The message is a phrase such as `it calls itself`. */
export class Unsupported extends Error {
  /** The innermost code that was being lowered. */
  quote?: string;
}

/** Thrown once no particle can reach the code that follows, and caught where one can again. */
const UNREACHABLE = new Error("unreachable");

/** The component has more instructions than a compiler could take in good time. */
export class TooLong extends Unsupported {}

const MOST_WORK = 20_000;

/** A stretch of code that is being built. */
export interface Region {
  readonly opened: number;
  readonly isLoop: boolean;
  body: Instruction[];
  /** What existed before this moment can be read by particles that skip the rest of the region. */
  skippedSince: number;
  /** For a loop: what was assumed about an older variable has turned out to be untrue. */
  isStale: boolean;
}

/** Collects instructions, and knows which branches and loops are open. */
export class Builder {
  /** The error of each `fail`, from the numbers that it reports. */
  readonly errors: ((values: number[]) => Error)[] = [];
  /** What has been spent so far. */
  work = 0;
  /** Calls that are being inlined. */
  depth = 0;
  private readonly open: Region[] = [];
  private readonly tags = new Map<unknown, number>();
  private clock = 0;

  /** Unrolling a loop stops after `mostUnrolled` instructions and passes. */
  constructor(readonly mostUnrolled: number) {}

  /** Counts an instruction, or a pass of a loop that is being unrolled. */
  spend(): void {
    if (++this.work > MOST_WORK) throw new TooLong("it expands to too much code");
  }

  /** A number greater than all before it: a moment, a label or a variable's name. */
  tick(): number {
    return ++this.clock;
  }

  variable(): Variable {
    return { id: this.tick() };
  }

  /** A number that stands for this value alone. */
  tagOf(value: unknown): number {
    if (!this.tags.has(value)) this.tags.set(value, this.tags.size);
    return this.tags.get(value) as number;
  }

  emit(instruction: Instruction): void {
    if (instruction.kind !== "set" && instruction.kind !== "block") this.spend();
    this.open[this.open.length - 1].body.push(instruction);
  }

  compute(operation: Operation, ...args: Atom[]): Atom {
    if (args.every((arg) => typeof arg === "number")) return Number(operation.fold(...args));
    const to = this.variable();
    this.emit({ kind: "compute", operation, to: [to], args });
    return to;
  }

  /** Whether some particles that have something made at `created` may skip the present code. */
  isConditional(created: number): boolean {
    return this.open.some(({ skippedSince }) => skippedSince > created);
  }

  /** The open loops that began after the moment `created`. */
  loopsSince(created: number): Region[] {
    return this.open.filter(({ isLoop, opened }) => isLoop && opened > created);
  }

  private region(
    kind: "block" | "branch" | "loop",
    build: (region: Region) => void,
  ): [Region, ends: boolean] {
    const opened = this.tick();
    const skippedSince = kind === "block" ? 0 : opened;
    const region = { opened, isLoop: kind === "loop", body: [], skippedSince, isStale: false };
    this.open.push(region);
    try {
      build(region);
      return [region, true];
    } catch (error) {
      if (error !== UNREACHABLE) throw error;
      return [region, false];
    } finally {
      this.open.pop();
    }
  }

  /** A whole component. */
  program(build: () => void): Body {
    return this.region("block", build)[0].body;
  }

  branch(test: Atom, yes: () => void, no: () => void = () => {}): void {
    if (typeof test === "number") return test ? yes() : no();
    const [[first, firstEnds], [second, secondEnds]] = [yes, no].map((build) =>
      this.region("branch", build),
    );
    this.emit({ kind: "if", test, yes: first.body, no: second.body });
    if (!firstEnds && !secondEnds) throw UNREACHABLE;
  }

  /** Code that `exit` can leave. */
  block(build: (label: Region) => void): void {
    const [{ opened, body, skippedSince }, ends] = this.region("block", build);
    this.emit({ kind: "block", label: opened, body });
    if (!ends && skippedSince === 0) throw UNREACHABLE;
  }

  /** Builds the body again until what it assumes of older variables holds on every pass. */
  loop(build: () => void): never {
    let region: Region;
    do [region] = this.region("loop", build);
    while (region.isStale);
    this.emit({ kind: "loop", body: region.body });
    throw UNREACHABLE;
  }

  exit(label: Region): never {
    label.skippedSince = this.tick();
    this.emit({ kind: "exit", label: label.opened });
    throw UNREACHABLE;
  }

  /** Ends the run of any particle that gets here. */
  fail(error: (values: number[]) => Error, ...args: Atom[]): never {
    this.emit({ kind: "fail", index: this.errors.push(error) - 1, to: [], args });
    throw UNREACHABLE;
  }
}
