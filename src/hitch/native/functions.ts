// Compiled functions as one C file.
import { PompError } from "../../base/errors";
import { cDialect } from "../../compiler/emit/c";
import { emitLanes } from "../../compiler/emit/lanes";
import { Names, indented } from "../../compiler/emit/names";
import { statementsOf, wholly } from "../../compiler/emit/statements";
import { EACH_TIME } from "../../compiler/ir";
import type { Program } from "../../compiler/ir";
import { Unsupported } from "../../compiler/lower/unsupported";
import { quoteOf, type Compilation } from "../compile/functions";
import { hasFixedPlaces } from "../javascript/places";
import type { Site } from "../site";
import type { Unit } from "./build/build";
import { RUNTIME_HEADERS, runtimeVersion } from "./build/runtime-units";

/** A program and the names of its routines. A step has `steps` in place of `scalar`. */
export interface Emitted {
  readonly sites: readonly Site[];
  readonly program: Program;
  readonly symbols: { readonly scalar?: string; readonly steps?: string; readonly lanes: string };
  /** The columns that the routine for many particles works in. */
  readonly columnCount: number;
}

function refusal(site: Site, reason: Unsupported): PompError {
  return new PompError(`${site.label} cannot be compiled to native code: ${reason.message}`, {
    details: [`at: ${quoteOf(reason, site)}`],
    hint: `${reason.remedy} Or use backend: "js", which runs any function.`,
  });
}

/** For one particle: a `pomp_routine`, or for a step, a `pomp_steps_routine`. */
function routineForOne(symbol: string, program: Program, stateCount: number | undefined): string[] {
  const sections = statementsOf(program, cDialect(new Names())).map(wholly);
  if (stateCount === undefined) {
    return [
      `void ${symbol}(const pomp_frame *frame) {`,
      "POMP_BEGIN(frame);",
      ...sections.flat(),
      "}",
    ];
  }
  const areHeld = stateCount > 0 && hasFixedPlaces(program, "x") && hasFixedPlaces(program, "out");
  return [
    `void ${symbol}(pomp_run *run, const pomp_schedule *s, int k, double *row) {`,
    areHeld ? `POMP_BEGIN_HELD_STEPS(${stateCount});` : "POMP_BEGIN_STEPS();",
    ...sections.slice(0, EACH_TIME).flat(),
    "POMP_EACH_STEP {",
    ...sections.slice(EACH_TIME).flat(),
    ...(areHeld ? [`POMP_END_HELD_STEP(${stateCount});`] : []),
    "}",
    "}",
  ];
}

export function functionsUnit(compilations: readonly Compilation[]): {
  unit: Unit;
  emitted: Emitted[];
} {
  const routines: string[][] = [];
  const emitted = compilations.map(({ sites, result }, c): Emitted => {
    const [site] = sites;
    if (result instanceof Unsupported) throw refusal(site, result);
    if (result.skipped) throw refusal(site, result.skipped);
    const { program } = result;
    const [one, lanes] = [`${site.workhorse}_${c}`, `${site.workhorse}_${c}_lanes`];
    const isStep = site.workhorse === "rprocess" && site.result.kind === "record";
    const { lines, columnCount } = emitLanes(program);
    routines.push(
      routineForOne(one, program, isStep ? site.context.layout.states.length : undefined),
      [
        `void ${lanes}(const pomp_frame *frame, const double *varying, int count) {`,
        "POMP_BEGIN_LANES(frame, count);",
        ...lines,
        "}",
      ],
    );
    return {
      sites,
      program,
      columnCount,
      symbols: isStep ? { steps: one, lanes } : { scalar: one, lanes },
    };
  });

  // On very long routines, the higher level would keep the compiler busy for minutes.
  const level = routines.some((lines) => lines.length > 2000) ? "-O1" : "-O2";
  const unit = {
    name: "lowered",
    source: [["#include <lowered/program.h>"], ...routines]
      .map((lines) => `${indented(lines)}\n`)
      .join("\n"),
    // With no fused multiply-add, each operation rounds as it does in JavaScript.
    args: [level, "-ffp-contract=off", ...RUNTIME_HEADERS],
    dependencies: [runtimeVersion()],
  };
  return { unit, emitted };
}
