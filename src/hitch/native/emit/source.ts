import type { Unit } from "../build/build";
import { INCLUDE_FOLDER, runtimeVersion } from "../build/runtime-units";
import type { Lowered } from "../lower/lower";
import { lanesRoutine } from "./lanes";
import { scalarRoutine } from "./scalar";
import { Tables } from "./text";

/** A lowered component and the names of its routines. */
export interface Emitted extends Lowered {
  readonly scalar: string;
  readonly lanes?: string;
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
    routines.push(scalarRoutine(scalar, lowered, tables));
    if (typeof lanes === "string") {
      return { ...lowered, scalar, how: `native code, one particle at a time, because ${lanes}` };
    }
    routines.push(lanes);
    const how = "native code, with vector instructions across particles";
    return { ...lowered, scalar, lanes: `${scalar}_lanes`, how };
  });
  const head = [
    "#include <pomp/javascript.h>",
    "#include <pomp/lanes.h>",
    ...tables.declarations(),
  ];
  const unit = {
    name: "lowered",
    source: [head, ...routines].map((lines) => `${lines.join("\n")}\n`).join("\n"),
    // With no fused multiply-add, each operation rounds as it does in JavaScript.
    args: ["-O2", "-ffp-contract=off", "-I", INCLUDE_FOLDER],
    dependencies: [runtimeVersion()],
  };
  return { unit, emitted };
}
