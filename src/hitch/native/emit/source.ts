import type { Unit } from "../build/build";
import { RUNTIME_HEADERS, runtimeVersion } from "../build/runtime-units";
import type { Lowered } from "../lower/lower";
import { lanesRoutine } from "./lanes";
import { scalarRoutine, stepsRoutine } from "./scalar";
import { Tables } from "./text";

/** A lowered component and the names of its routines. */
export interface Emitted extends Lowered {
  readonly scalar: string;
  readonly lanes?: string;
  readonly steps?: string;
  /** For `spy()`. */
  readonly how: string;
}

/** One C file for the lowered components of a plan. */
export function loweredUnit(components: readonly Lowered[]): { unit: Unit; emitted: Emitted[] } {
  const tables = new Tables();
  const routines: string[][] = [];
  const emitted = components.map((lowered, c): Emitted => {
    const scalar = `${lowered.site.workhorse}_${c}`;
    const lanes = lanesRoutine(`${scalar}_lanes`, lowered, tables);
    const steps = stepsRoutine(scalar, lowered);
    routines.push([...scalarRoutine(scalar, lowered, tables), ...(steps ? [steps] : [])]);
    const forOne = { ...lowered, scalar, steps: steps && `${scalar}_steps` };
    if (typeof lanes === "string") {
      return { ...forOne, how: `native code, one particle at a time, because ${lanes}` };
    }
    routines.push(lanes);
    const how = "native code, with vector instructions across particles";
    return { ...forOne, lanes: `${scalar}_lanes`, how };
  });
  const includes = ["javascript", "lanes", "steps"].map((name) => `#include <lowered/${name}.h>`);
  const head = [...includes, ...tables.declarations()];
  // On very long routines, the higher level would keep the compiler busy for minutes.
  const level = routines.some((lines) => lines.length > 1000) ? "-O1" : "-O2";
  const unit = {
    name: "lowered",
    source: [head, ...routines].map((lines) => `${lines.join("\n")}\n`).join("\n"),
    // With no fused multiply-add, each operation rounds as it does in JavaScript.
    args: [level, "-ffp-contract=off", ...RUNTIME_HEADERS],
    dependencies: [runtimeVersion()],
  };
  return { unit, emitted };
}
