import { Unsupported, type Builder } from "./builder";
import type { Atom, Variable } from "./ir";
import { COPY, EQUAL } from "./operations";
import { atomOf, Choice, isNumeric, Symbolic, typeOf, Unknown, type Value } from "./values";

/** Tags below those that the builder hands out. */
const TAGS: Record<string, number> = { number: -1, boolean: -2 };

/** In place of a value: whatever number or truth value the cell's variable holds. */
const STORED = Symbol("stored");

/**
 * A variable, an element or a field. While its value is the same on every path, reading it costs
 * nothing. Otherwise two run-time variables hold its number and a tag for which value it has.
 * Both are always written, and are pruned if nothing reads them.
 */
export class Cell {
  private readonly created: number;
  private readonly number: Variable;
  private readonly tag: Variable;
  /** What it may hold, by tag. */
  private readonly options = new Map<number, Value>();

  /** With no `initial` value, it must be assigned before it is read. */
  constructor(
    private readonly b: Builder,
    ...initial: [Value] | []
  ) {
    this.created = b.tick();
    [this.number, this.tag] = [b.variable(), b.variable()];
    if (initial.length > 0) this.assign(initial[0]);
  }

  read(): Value {
    const { b } = this;
    const values = [...this.options].map(([tag, value]): [number, Value] => {
      if (value !== STORED) return [tag, value];
      const copy = b.compute(COPY, this.number) as Variable;
      return [tag, new Unknown(copy, tag === TAGS.number ? "number" : "boolean")];
    });
    return values
      .slice(1)
      .reduce(
        (rest, [tag, value]) => new Choice(b.compute(EQUAL, this.tag, tag), value, rest),
        values[0][1],
      );
  }

  /** `isFinal` says that every loop begun since the cell was made is about to be left. */
  assign(value: Value, isFinal = false): void {
    const { b, options } = this;
    if (!b.isConditional(this.created)) options.clear();
    if (value instanceof Choice) {
      const [yes, no] = [value.yes, value.no].map((it) => () => this.assign(it, isFinal));
      return b.branch(value.test, yes, no);
    }
    const loops = isFinal ? [] : b.loopsSince(this.created);
    if (loops.length > 0 && value instanceof Symbolic && !(value instanceof Unknown)) {
      throw new Unsupported(
        `it keeps ${value.noun} beyond one pass of a loop that is not unrolled`,
      );
    }
    const tag = isNumeric(value) ? TAGS[typeOf(value)] : b.tagOf(value);
    const set = (to: Variable, atom: Atom): void => b.emit({ kind: "set", to: [to], args: [atom] });
    set(this.tag, tag);
    if (isNumeric(value)) set(this.number, atomOf(value));

    // An unknown that a loop computes may be overwritten on a later pass.
    const isRepeated = loops.length > 0 && value instanceof Unknown;
    const differs = options.has(tag) && !Object.is(options.get(tag), value);
    const option = isRepeated || differs ? STORED : value;
    if (options.has(tag) && Object.is(options.get(tag), option)) return;
    options.set(tag, option);
    for (const loop of loops) loop.isStale = true;
  }
}

/** The value of whichever function a run-time test picks. */
export function either(b: Builder, test: Atom, yes: () => Value, no: () => Value): Value {
  if (typeof test === "number") return test ? yes() : no();
  const result = new Cell(b);
  b.branch(
    test,
    () => result.assign(yes()),
    () => result.assign(no()),
  );
  return result.read();
}

/** Applies `use` to each value that a choice may be. */
export function eachCase(b: Builder, value: Value, use: (value: Value) => Value): Value {
  if (!(value instanceof Choice)) return use(value);
  const [yes, no] = [value.yes, value.no].map((it) => () => eachCase(b, it, use));
  return either(b, value.test, yes, no);
}
