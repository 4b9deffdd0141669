import { emitJavaScript, TEMPORARIES } from "../../compiler/emit/javascript";
import { Script } from "../../compiler/emit/script";
import { wholly } from "../../compiler/emit/statements";
import { EACH_PARTICLE, errorOf } from "../../compiler/ir";
import type { Element, Program } from "../../compiler/ir";
import { Bailout } from "../../compiler/lower/unsupported";
import type { Compiled } from "../compile/sites";
import { failure, type Moment } from "../failure";
import { calledLoop } from "../run/called";
import { particleOf } from "../run/process";
import type { BlockLoop, Site } from "../site";
import { BLOCK_FIELDS, placeIn, hasFixedPlaces, holding } from "./places";

/** A generated function, with its text. */
export interface Generated<F> {
  readonly run: F;
  readonly source: string;
}

/** What belongs to one model, and is passed to generated code, which many models may share. */
export interface Failures {
  error(values: number[]): unknown;
  explain(error: unknown, moment: Moment): Error;
}

export function failuresOf(site: Site, program: Program): Failures {
  return {
    error: (values) => errorOf(program, values),
    explain: (error, moment) => (error instanceof Bailout ? error : failure(site, error, moment)),
  };
}

/** Where compiled code bails out for a particle, its draws are taken back, and the function is called. */
function withBailouts(site: Site, compiled: BlockLoop): BlockLoop {
  const called = calledLoop(site);
  const state = new Int32Array(4);
  return (block, now, out, rng, next) => {
    const one = particleOf(block, block.start);
    for (; one.start < block.start + block.count; one.start++) {
      if (rng) state.set(rng.state);
      try {
        compiled(one, now, out, rng, next);
      } catch (error) {
        if (!(error instanceof Bailout)) throw error;
        rng?.state.set(state);
        called(one, now, out, rng, next);
      }
    }
  };
}

/** One component across a block. */
export function generateLoop(site: Site, { program, mayBailOut }: Compiled): Generated<BlockLoop> {
  const script = new Script();
  const { layout } = site.context;
  // A loop reads an array of the code's own in less time than it does the block.
  const states = hasFixedPlaces(program, "x")
    ? undefined
    : holding(script, layout.states.length, false);
  const place = (element: Element, index: string): string =>
    states && element.space === "x" ? states.state(index) : placeIn(layout, element, index);
  const sections = emitJavaScript(program, script, {
    prefix: "",
    error: "failures.error",
    place,
  }).map(wholly);
  const { made, source } = script.evaluate<
    (failures: Failures, ...args: Parameters<BlockLoop>) => void
  >([
    `function ${site.workhorse}(failures, block, now, out, rng, next) {`,
    BLOCK_FIELDS,
    "let i = start;",
    TEMPORARIES,
    ...sections.slice(0, EACH_PARTICLE).flat(),
    "try {",
    "for (const end = start + count; i < end; i++) {",
    ...(states?.take ?? []),
    ...sections[EACH_PARTICLE],
    "}",
    "} catch (error) {",
    "throw failures.explain(error, { block, i, now, next });",
    "}",
    "}",
  ]);
  const failures = failuresOf(site, program);
  const run: BlockLoop = (block, now, out, rng, next) => made(failures, block, now, out, rng, next);
  return { run: mayBailOut ? withBailouts(site, run) : run, source };
}
