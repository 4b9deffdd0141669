// A program as C for many particles at once. What all of them share is worked out as for one.
import { EACH_PARTICLE, Element } from "../ir";
import type { Atom, Instruction, Program, Variable } from "../ir";
import { arrayOf, cCall, cDialect } from "./c";
import { Names, enclosed } from "./names";
import { lastStages, stagesOf } from "./stages";
import { statementsOf, type Call, wholly } from "./statements";

/** The distributions that runtime/lowered/lanes.h has. Any other is taken lane by lane. */
// prettier-ignore
const ACROSS_LANES = {
  draw: [
    "uniform", "normal", "logNormal", "exponential", "gamma", "gammaWhiteNoise", "poisson",
    "binomial", "decays", "negBinomial", "eulerMultinomial",
  ],
  score: ["normal", "logNormal", "gamma", "poisson", "binomial", "negBinomial"],
};

/** The columns of the inputs whose names stand for single numbers in runtime/lowered/program.h. */
const COLUMNS: Partial<Record<Element["space"], string>> = {
  time: "next",
  covars: "next + 3 * POMP_LANES",
};

const isShared = (atom: Atom): boolean => typeof atom === "number" || atom.level !== EACH_PARTICLE;

function filled(template: string, operands: readonly string[]): string {
  return template.replace(/[$#](\d+)/g, (_, a) => enclosed(operands[a]));
}

class LaneWriter {
  readonly names = new Names();
  readonly dialect = cDialect(this.names);
  readonly lines: string[] = [];
  /** The columns of the work array. Those of `own` come first. */
  columnCount: number;
  private readonly columns = new Map<Atom, number>();
  private readonly free: number[] = [];
  private borrowed: number[] = [];

  constructor(ownSize: number) {
    this.columnCount = ownSize;
  }

  write(section: readonly Instruction[]): void {
    const stages = stagesOf(section);
    const lasts = lastStages(stages);
    stages.forEach(({ isVector, steps }, s) => {
      for (const to of steps.flatMap((it) => it.to))
        if (lasts.has(to)) this.columns.set(to, this.newColumn());
      if (isVector) this.vectorLoop(steps);
      else this.whereWanted(steps[0]);
      // Columns are used again, so that they stay in the processor's cache.
      this.free.push(...this.borrowed.splice(0));
      for (const [variable, column] of this.columns) {
        if (lasts.get(variable) !== s) continue;
        this.free.push(column);
        this.columns.delete(variable);
      }
    });
  }

  private newColumn(): number {
    return this.free.pop() ?? this.columnCount++;
  }

  /** A value that all lanes share. */
  private number(atom: Atom): string {
    if (typeof atom === "number") return this.dialect.literal(atom);
    return atom instanceof Element ? this.dialect.element(atom) : this.names.of(atom);
  }

  /** The address of a value's column. One that all lanes share is given a column for this stage. */
  private column(atom: Atom): string {
    if (isShared(atom)) {
      const column = `column(${this.borrowed[this.borrowed.push(this.newColumn()) - 1]})`;
      this.lines.push(`pomp_lanes_fill(${column}, ${this.number(atom)});`);
      return column;
    }
    if (!(atom instanceof Element)) return `column(${this.columns.get(atom)})`;
    return `${COLUMNS[atom.space] ?? atom.space} + ${enclosed(this.names.index(atom.index))} * POMP_LANES`;
  }

  private mask(guard: Atom): string {
    if (guard === 1) return "all";
    return isShared(guard)
      ? `(${this.number(guard)} != 0 ? all : 0)`
      : `pomp_lanes_where(${this.column(guard)}, all)`;
  }

  private vectorLoop(steps: readonly Instruction[]): void {
    const { names, lines } = this;
    const made = new Set<Atom>(steps.flatMap(({ to }) => to.filter(({ isMutable }) => !isMutable)));
    // Places are worked out first, since any store in the loop might change them for all C knows.
    const setup = new Map<string, string>();
    const local = (type: string, text: string): string => {
      const key = `${type}@ = ${text};`;
      if (!setup.has(key)) setup.set(key, `a${setup.size}`);
      return setup.get(key) as string;
    };
    const vector = (atom: Atom): string => {
      if (made.has(atom)) return names.of(atom as Variable);
      if (isShared(atom)) return local("const pomp_vector ", `pomp_v_all(${this.number(atom)})`);
      const column = this.column(atom);
      return `POMP_AT(${atom instanceof Element ? local("const double *", column) : column}, i)`;
    };
    // A test that is used in the loop that makes it stays as flags.
    const tests = new Set<Atom>();
    const flags = (atom: Atom): string =>
      tests.has(atom) ? `is_${names.of(atom as Variable)}` : `(pomp_flags)(${vector(atom)} != 0.0)`;
    const body = steps.flatMap((it) => {
      if (it.kind === "write") return `${vector(it.args[0])} = ${vector(it.args[1])};`;
      if (it.kind !== "compute") {
        const args = it.args.map((arg) => `${vector(arg)}[lane - i]`);
        return `POMP_IF_ANY(lane, ${flags(it.guard)}, i, all) ${cCall(it as Call, [], args)}`;
      }
      const [to] = it.to;
      const value = (it.operation.vector as string).replace(/([$#])(\d+)/g, (_, form, a) =>
        enclosed((form === "#" ? flags : vector)(it.args[a])),
      );
      const kept = this.columns.has(to) ? `POMP_AT(${this.column(to)}, i) = ` : "";
      const target = `${to.isMutable ? "" : `pomp_vector ${names.of(to)} = `}${kept}`;
      if (!it.operation.isTest) return `${target}${value};`;
      tests.add(to);
      return [
        `pomp_flags ${flags(to)} = (pomp_flags)(${value});`,
        `${target}POMP_ONES(${flags(to)});`,
      ];
    });
    const declarations = [...setup].map(([text, name]) => text.replace("@", name));
    lines.push("{", ...declarations, "POMP_EACH_VECTOR(i, n) {", ...body, "}", "}");
  }

  private variate(it: Call & { kind: "draw" | "score" }): string {
    const { kind } = it;
    const isMultinomial = it.family === "eulerMultinomial";
    const [to, args] = [it.to, it.args].map((atoms) => atoms.map((atom) => this.column(atom)));
    const [name, mask] = [`pomp_lanes_${kind}_${it.family}`, this.mask(it.guard)];
    if (kind === "score") args.unshift(args.pop() as string);
    if (!isMultinomial) return `${name}(${[to, mask, ...args].join(", ")});`;
    const [size, dt, ...rates] = args;
    return `${name}(${to.length}, ${arrayOf("double *", to)}, ${mask}, ${size}, ${arrayOf("const double *", rates)}, ${dt});`;
  }

  private access(it: Instruction & { kind: "load" | "store" }): void {
    const [start, length] = it.args.slice(0, 2).map((atom) => this.number(atom));
    const isTable = it.kind === "load" && it.space === "constants";
    const args = [
      ...it.to.map((to) => this.column(to)),
      this.mask(it.guard),
      isTable ? `constants + (int64_t)${enclosed(start)}` : `column((int64_t)${enclosed(start)})`,
      length,
      ...it.args.slice(2).map((atom) => this.column(atom)),
    ];
    this.lines.push(`pomp_lanes_${isTable ? "look_up" : it.kind}(${args.join(", ")});`);
  }

  private laneByLane(it: Instruction): void {
    const inLane = (atom: Atom): string =>
      isShared(atom) ? this.number(atom) : `(${this.column(atom)})[i]`;
    const [to, args] = [it.to, it.args].map((atoms) => atoms.map(inLane));
    const statement =
      it.kind === "compute"
        ? `${to} = ${filled(it.operation.c, args)};`
        : `pomp_at_lane((int)i); ${cCall(it as Call, to, args, "own + i, POMP_LANES")}`;
    for (const variable of it.to) this.lines.push(`pomp_lanes_fill(${this.column(variable)}, 0);`);
    this.lines.push(`POMP_EACH_LANE(i, ${this.mask(it.guard)}) { ${statement} }`);
  }

  /** A step that is for all lanes or for none is skipped whole, with the filling of its operands. */
  private whereWanted(it: Instruction): void {
    if (it.guard === 1 || !isShared(it.guard)) return this.alone(it);
    this.lines.push(`if (${this.number(it.guard)} != 0) {`);
    this.alone({ ...it, guard: 1 });
    this.lines.push("}");
  }

  private alone(given: Instruction): void {
    const { names, lines } = this;
    // With the chance at hand, the sampler has no use for its exponent.
    const hasChance = given.kind === "draw" && given.family === "decays" && given.args.length === 3;
    const it: Instruction = hasChance
      ? { ...given, family: "binomial", args: [given.args[0], given.args[2]] }
      : given;
    if (it.kind === "for") {
      const [k, from, until] = [names.of(it.counter), names.index(it.from), names.index(it.until)];
      lines.push(`for (int ${k} = ${from}; ${k} < ${until}; ${k}++) {`);
    } else if (it.kind === "do") lines.push("POMP_JS_LOOP {");
    else if (it.kind === "while") lines.push(`if (!${this.mask(it.args[0])}) break;`, "}");
    else if (it.kind === "end") lines.push("}");
    else if (it.kind === "compute" && it.operation.column) {
      const columns = [...it.to, ...it.args].map((atom) => this.column(atom));
      lines.push(`if (${this.mask(it.guard)}) ${it.operation.column}(${columns.join(", ")}, n);`);
    } else if (
      (it.kind === "draw" || it.kind === "score") &&
      ACROSS_LANES[it.kind].includes(it.family)
    ) {
      const call = this.variate(it as Call & { kind: "draw" });
      lines.push(call);
    } else if ((it.kind === "load" || it.kind === "store") && it.args.slice(0, 2).every(isShared)) {
      this.access(it);
    } else this.laneByLane(it);
  }
}

/** The body of a `pomp_lanes_routine`, and how many columns its work array needs. */
export function emitLanes(program: Program): { lines: string[]; columnCount: number } {
  const writer = new LaneWriter(program.ownSize);
  const shared = statementsOf(program, writer.dialect, EACH_PARTICLE);
  writer.write(program.sections[EACH_PARTICLE]);
  const lines = [...shared.flatMap(wholly), ...writer.lines];
  return { lines, columnCount: writer.columnCount };
}
