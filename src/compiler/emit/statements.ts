// A program as statements for one particle. JavaScript and C differ only in what a dialect gives.
import { Element } from "../ir";
import type { Atom, Counter, Instruction, Program, Variable } from "../ir";
import { COPY } from "../operations";
import { enclosed, type Names } from "./names";

/** An instruction that each language runs by a call of its own. */
export type Call = Instruction & { kind: "draw" | "score" | "load" | "store" | "fail" };

export interface Dialect {
  readonly language: "js" | "c";
  readonly names: Names;
  literal(x: number): string;
  element(element: Element): string;
  /** It must use each of `args` just once, since they may be expressions. */
  call(it: Call, to: readonly string[], args: readonly string[]): string[];
  /** Statements to follow the making of a value that a later loop uses. */
  anchor?(name: string): string[];
}

/** One section of a program. */
export interface Statements {
  readonly declaration: string[];
  readonly lines: string[];
}

/** A section whose variables are declared where it is run. */
export function wholly({ declaration, lines }: Statements): string[] {
  return [...declaration, ...lines];
}

interface Expression {
  readonly text: string;
  readonly isTest?: boolean;
}

const LONGEST_EXPRESSION = 120;
/** The most instructions that one loop is written out to. */
const LONGEST_UNROLLED = 128;
/** No more loops are written out past this many lines, since V8 does not optimise a very long function. */
const LONGEST_SECTION = 700;

const SYNTAX = {
  js: { declare: "let", counter: "let", unequal: "!==", loop: "for (;;) {" },
  c: { declare: "double", counter: "int", unequal: "!=", loop: "POMP_JS_LOOP {" },
};

function countUses({ sections }: Program): Map<Atom, number> {
  const uses = new Map<Atom, number>();
  for (const { args, guard } of sections.flat()) {
    for (const atom of [guard, ...args]) uses.set(atom, (uses.get(atom) ?? 0) + 1);
  }
  return uses;
}

/** The results of arithmetic that are used in a later section, or inside a loop that comes after them. */
function madeBeforeLoops({ sections }: Program): Set<Atom> {
  const positions = new Map<Atom, number>();
  const found = new Set<Atom>();
  let position = 0;
  for (const section of sections) {
    const starts = [position];
    for (const it of section) {
      for (const atom of [it.guard, ...it.args])
        if ((positions.get(atom) ?? Infinity) < starts[starts.length - 1]) found.add(atom);
      if (it.kind === "compute" && it.operation !== COPY) positions.set(it.to[0], position++);
      else if (it.kind === "for" || it.kind === "do") starts.push(position);
      else if (it.kind === "end" || it.kind === "while") starts.pop();
    }
  }
  return found;
}

/** The body of the `for` at a position, if that is a little arithmetic with a fixed number of passes. */
function shortBody(section: readonly Instruction[], at: number): Instruction[] | undefined {
  const head = section[at] as Instruction & { kind: "for" };
  const rest = section.slice(at + 1, at + 2 + LONGEST_UNROLLED / 8);
  const length = rest.findIndex(
    ({ kind }) => kind !== "compute" && kind !== "write" && kind !== "fail",
  );
  const isFixed = [head.from, head.until].every(
    ({ terms, isIndirect }) => terms.length === 0 && !isIndirect,
  );
  return isFixed && head.from.base === 0 && rest[length]?.kind === "end"
    ? rest.slice(0, length)
    : undefined;
}

class Writer {
  private readonly lines: string[] = [];
  private readonly declared = new Set<string>();
  /** Values with one use, which are written where that is if it comes before any effect. */
  private readonly pending = new Map<Atom, Expression>();
  private guard = "";

  constructor(
    private readonly dialect: Dialect,
    private readonly uses: ReadonlyMap<Atom, number>,
    private readonly anchored: ReadonlySet<Atom>,
  ) {}

  write(section: readonly Instruction[]): Statements {
    for (let at = 0; at < section.length; at++) {
      const it = section[at];
      const body =
        it.kind === "for" && this.dialect.language === "js" && this.lines.length < LONGEST_SECTION
          ? shortBody(section, at)
          : undefined;
      if (body && it.kind === "for") {
        this.unroll(it.counter, it.until.base, body);
        at += body.length + 1;
      } else this.add(it);
    }
    this.endBlock();
    const { declare } = SYNTAX[this.dialect.language];
    const list = [...this.declared].map((name) => `${name} = 0`).join(", ");
    return { declaration: list ? [`${declare} ${list};`] : [], lines: this.lines };
  }

  /** V8 unrolls no loop itself, and a pass of a short one costs it twice as much as its arithmetic. */
  private unroll(counter: Counter, count: number, body: readonly Instruction[]): void {
    const { names } = this.dialect;
    const size =
      count * body.length <= LONGEST_UNROLLED
        ? count
        : Math.floor(LONGEST_UNROLLED / 4 / body.length);
    const passes = (first: number, length: number, isCounted: boolean): void => {
      for (let pass = first; pass < first + length; pass++) {
        names.offsets.set(counter, { pass, isCounted });
        for (const it of body) this.add(it);
        this.endBlock();
      }
      names.offsets.delete(counter);
    };
    const looped = size < count ? count - (count % size) : 0;
    this.endBlock();
    if (looped > 0) {
      const k = names.of(counter);
      this.lines.push(`for (let ${k} = 0; ${k} < ${looped}; ${k} += ${size}) {`);
      passes(0, size, true);
      this.lines.push("}");
    }
    passes(looped, count - looped, false);
  }

  private endBlock(): void {
    this.enter(1);
    this.flush();
  }

  private take(atom: Atom): Expression {
    const { dialect, pending } = this;
    const held = pending.get(atom);
    if (held) return (pending.delete(atom), held);
    if (typeof atom === "number") return { text: dialect.literal(atom) };
    return { text: atom instanceof Element ? dialect.element(atom) : dialect.names.of(atom) };
  }

  private number({ text, isTest }: Expression): string {
    const { literal } = this.dialect;
    return isTest ? `${enclosed(text)} ? ${literal(1)} : ${literal(0)}` : text;
  }

  private test({ text, isTest }: Expression): string {
    return isTest ? text : `${enclosed(text)} ${SYNTAX[this.dialect.language].unequal} 0`;
  }

  private target(variable: Variable): string {
    this.declared.add(this.dialect.names.of(variable));
    return this.dialect.names.of(variable);
  }

  private flush(only?: Atom): void {
    for (const [variable, expression] of this.pending) {
      if (only !== undefined && variable !== only) continue;
      const name = this.target(variable as Variable);
      this.lines.push(`${name} = ${this.number(expression)};`);
      if (this.anchored.has(variable)) this.lines.push(...(this.dialect.anchor?.(name) ?? []));
      this.pending.delete(variable);
    }
  }

  /** Instructions that follow one another under one guard share an `if`. */
  private enter(atom: Atom): void {
    // A condition that was computed under another guard is not valid outside it.
    if (this.guard) this.flush(atom);
    const guard = atom === 1 ? "" : this.test(this.take(atom));
    if (guard === this.guard) return;
    this.flush();
    if (this.guard) this.lines.push("}");
    if (guard) this.lines.push(`if (${guard}) {`);
    this.guard = guard;
  }

  private compute({ operation, to: [to], args }: Instruction & { kind: "compute" }): void {
    const template = operation[this.dialect.language];
    args.forEach(
      (arg, a) => template.split(new RegExp(`[$#]${a}\\b`)).length > 2 && this.flush(arg),
    );
    const operands = args.map((arg) => this.take(arg));
    const text = template.replace(/([$#])(\d+)/g, (_, form, a) => {
      const operand = form === "$" ? this.number(operands[a]) : this.test(operands[a]);
      return template.length === 2 ? operand : enclosed(operand);
    });
    this.pending.set(to, { text, isTest: operation.isTest });
    if (to.isMutable || this.uses.get(to) !== 1 || text.length > LONGEST_EXPRESSION) this.flush(to);
  }

  private add(it: Instruction): void {
    const { dialect, lines } = this;
    const { names, language } = dialect;
    this.enter(it.guard);
    if (it.kind === "compute") return this.compute(it);
    const operands = it.args.map((arg) => this.take(arg));
    const args = operands.map((operand) => this.number(operand));
    this.flush();
    switch (it.kind) {
      case "write":
        return void lines.push(`${args[0]} = ${args[1]};`);
      case "for": {
        const [k, from, until] = [
          names.of(it.counter),
          names.index(it.from),
          names.index(it.until),
        ];
        return void lines.push(
          `for (${SYNTAX[language].counter} ${k} = ${from}; ${k} < ${until}; ${k}++) {`,
        );
      }
      case "do":
        return void lines.push(SYNTAX[language].loop);
      case "while":
        return void lines.push(`if (!(${this.test(operands[0])})) break;`, "}");
      case "end":
        return void lines.push("}");
      default:
        lines.push(
          ...dialect.call(
            it,
            it.to.map((to) => this.target(to)),
            args,
          ),
        );
    }
  }
}

/** The first `count` sections of a program; by default, all. */
export function statementsOf(program: Program, dialect: Dialect, count?: number): Statements[] {
  const [uses, anchored] = [countUses(program), madeBeforeLoops(program)];
  return program.sections
    .slice(0, count)
    .map((section) => new Writer(dialect, uses, anchored).write(section));
}
