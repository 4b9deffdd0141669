import type * as ES from "estree";
import type { Analysis } from "../analysis/analyse";
import { NOW_DT, type Site, type Slot } from "../site";
import type { Program } from "./program";
import { EACH_CALL, EACH_DT, EACH_TIME, type Invariant, type Level, type Setup } from "./setup";

/** Brings a component's inputs into variables, each the first time that it is asked for. */
export class Loads {
  /** The statements that run for each particle. */
  readonly lines: string[] = [];
  private readonly variables = new Map<string, string>();
  private readonly aliases = new Map<ES.Node, string>();

  constructor(
    private readonly site: Site,
    private readonly analysis: Analysis,
    private readonly where: {
      program: Program;
      setup: Setup;
      env: string;
      held?: readonly string[];
    },
  ) {
    for (const [name, target] of [...analysis.inputs.patterns.values()].flat()) {
      this.aliases.set(target, name);
    }
  }

  /** The variable that holds an input. */
  variable(name: string): string {
    const shared = this.shared(name);
    if (shared && !this.analysis.inputs.written.has(name)) return shared.code;
    if (!this.variables.has(name)) {
      this.variables.set(name, this.where.program.fresh(name));
      this.lines.push(`let ${this.variables.get(name)} = ${shared?.code ?? this.own(name)};`);
    }
    return this.variables.get(name) as string;
  }

  /** The shared number behind `v.name`, or behind a destructured variable that keeps its value. */
  invariant(node: ES.Node): Invariant | undefined {
    const { parsed, inputs } = this.analysis;
    const variable = parsed.references.get(node)?.resolved;
    const kept = variable?.references.every((use) => !use.isWrite() || use.init);
    const name =
      variable && kept ? this.aliases.get(variable.identifiers[0]) : inputs.members.get(node);
    if (name === undefined || inputs.written.has(name)) return undefined;
    const slot = this.site.scope.get(name) as Slot;
    return slot.from === "userdata" && typeof slot.value !== "number"
      ? undefined
      : this.shared(name);
  }

  /** The variable that holds `v` itself. */
  object(): string {
    const { program, env } = this.where;
    const v = program.fresh("v");
    this.lines.push(`const ${v} = Object.create(${env}.prototype);`);
    for (const name of this.site.scope.keys()) {
      this.lines.push(
        `${v}[${JSON.stringify(name)}] = ${this.shared(name)?.code ?? this.own(name)};`,
      );
    }
    return v;
  }

  private own(name: string): string {
    const { from, index } = this.site.scope.get(name) as Slot & { index: number };
    if (from === "x" && this.where.held) return this.where.held[index];
    return `$${from}[${this.where.setup.column(index)}]`;
  }

  private shared(name: string): Invariant | undefined {
    const slot = this.site.scope.get(name) as Slot;
    const { setup, env } = this.where;
    const hoisted = (code: string, level: Level): Invariant => {
      return { code: setup.hoist({ code, level }, name), level };
    };
    switch (slot.from) {
      case "userdata":
        return hoisted(`${env}.userdata[${JSON.stringify(name)}]`, EACH_CALL);
      case "params":
        return hoisted(`$params[${slot.index}]`, EACH_CALL);
      case "now":
        return hoisted(`$now[${slot.index}]`, slot.index === NOW_DT ? EACH_DT : EACH_TIME);
      default:
        return undefined;
    }
  }
}
