import type { Program } from "./program";

/** How often a value that all particles share can change. */
export const EACH_CALL = 0;
export const EACH_DT = 1;
export const EACH_TIME = 2;
export type Level = typeof EACH_CALL | typeof EACH_DT | typeof EACH_TIME;

/** An expression whose value, a number or a boolean, is the same for all particles. */
export interface Invariant {
  readonly code: string;
  readonly level: Level;
}

/** The statements that run before a component's loop over particles. */
export class Setup {
  /** For each level; those of `EACH_CALL` also declare the variables of the others. */
  readonly lines: [string[], string[], string[]] = [[], [], []];
  private readonly names = new Map<string, string>();

  constructor(private readonly program: Program) {}

  /** The name of a variable that holds the value of `code`. */
  hoist({ code, level }: Invariant, hint = "h"): string {
    if (/^\$\w+$/.test(code)) return code;
    let name = this.names.get(code);
    if (name !== undefined) return name;
    this.names.set(code, (name = this.program.fresh(hint)));
    if (level === EACH_CALL) this.lines[level].push(`const ${name} = ${code};`);
    else {
      this.lines[EACH_CALL].push(`let ${name} = 0;`);
      this.lines[level].push(`${name} = ${code};`);
    }
    return name;
  }

  /** Where column `j` of a block's array starts, plus the particle's index. */
  column(j: number): string {
    return j === 0
      ? "$i"
      : `${this.hoist({ code: `${j} * $stride`, level: EACH_CALL }, "at")} + $i`;
  }
}
