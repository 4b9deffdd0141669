import { EACH_CALL, EACH_DT, EACH_PARTICLE, EACH_TIME } from "../ir";
import type { Instruction, Level, Program, Trace } from "../ir";
import { fuseDecays } from "./decays";
import { keepLastValues } from "./last-values";
import { prune } from "./prune";
import { removeRedundancy } from "./redundancy";
import { rollLoops } from "./roll";
import { mergeSharedValues } from "./shared-values";

/** An instruction with an effect is run for each particle, and any other when its value can change. */
function levelOfInstruction({ to }: Instruction): Level {
  return to[0]?.level ?? EACH_PARTICLE;
}

/** Moves what particles or steps have in common out of the loops over them. */
function hoist(instructions: readonly Instruction[]): Instruction[][] {
  return [EACH_CALL, EACH_DT, EACH_TIME, EACH_PARTICLE].map((level) =>
    instructions.filter((it) => levelOfInstruction(it) === level),
  );
}

/** No pass reorders arithmetic or draws, so the program gives the bits that the function does. */
export function optimise(trace: Trace): Program {
  const needed = keepLastValues(mergeSharedValues(prune(fuseDecays(trace.instructions))));
  const rolled = rollLoops(hoist(needed), trace);
  return { ...rolled, sections: removeRedundancy(rolled.sections), errors: trace.errors };
}
