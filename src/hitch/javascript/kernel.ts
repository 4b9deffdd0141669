import { emitJavaScript, TEMPORARIES } from "../../compiler/emit/javascript";
import { Script } from "../../compiler/emit/script";
import { EACH_PARTICLE, errorOf } from "../../compiler/ir";
import type { Program } from "../../compiler/ir";
import { Bailout } from "../../compiler/lower/unsupported";
import type { Compiled } from "../compile/sites";
import { failure, type Moment } from "../failure";
import { blame, calledKernel } from "../run/called";
import type { Rates } from "../run/gillespie";
import { joinRates, particleOf } from "../run/process";
import type { Kernel, Site } from "../site";
import type { Block } from "../types";
import { BLOCK_FIELDS, placeIn, readsTime } from "./places";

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

function statementsFor(
  site: Site,
  program: Program,
  script: Script,
  out?: string,
): { shared: string[]; own: string[] } {
  const sections = emitJavaScript(program, script, {
    prefix: "",
    error: "failures.error",
    place: (element, index) =>
      out && element.space === "out"
        ? `${out}[${index}]`
        : placeIn(site.context.layout, element, index),
  }).map(({ declaration, lines }) => [...declaration, ...lines]);
  return { shared: sections.slice(0, EACH_PARTICLE).flat(), own: sections[EACH_PARTICLE] };
}

/** Where compiled code bails out for a particle, its draws are taken back, and the function is called. */
function withBailouts(site: Site, compiled: Kernel): Kernel {
  const called = calledKernel(site);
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
export function generateKernel(site: Site, { program, mayBailOut }: Compiled): Generated<Kernel> {
  const script = new Script();
  const { shared, own } = statementsFor(site, program, script);
  const { made, source } = script.evaluate<
    (failures: Failures, ...args: Parameters<Kernel>) => void
  >([
    `function ${site.workhorse}(failures, block, now, out, rng, next) {`,
    BLOCK_FIELDS,
    "let i = start;",
    TEMPORARIES,
    ...shared,
    "try {",
    "for (const end = start + count; i < end; i++) {",
    ...own,
    "}",
    "} catch (error) {",
    "throw failures.explain(error, { block, i, now, next });",
    "}",
    "}",
  ]);
  const failures = failuresOf(site, program);
  const run: Kernel = (block, now, out, rng, next) => made(failures, block, now, out, rng, next);
  return { run: mayBailOut ? withBailouts(site, run) : run, source };
}

/** All the rates of a Gillespie model, for one particle at a time. */
export function generateRates(sites: readonly Site[], { program }: Compiled): Generated<Rates> {
  const script = new Script();
  const { shared, own } = statementsFor(sites[0], program, script, "rates");
  const { made, source } = script.evaluate<
    (failures: Failures, block: Block) => ReturnType<Rates["within"]>
  >([
    "function rates(failures, block) {",
    BLOCK_FIELDS,
    TEMPORARIES,
    ...shared,
    "return (i, now, rates) => {",
    TEMPORARIES,
    "try {",
    ...own,
    "} catch (error) {",
    "failures.explain(error, { block, i, now, rates });",
    "}",
    "};",
    "}",
  ]);
  const called = joinRates(sites.map((site) => calledKernel(site)));
  const failures = {
    ...failuresOf(sites[0], program),
    explain(error: unknown, moment: Moment & { rates: Float64Array }): void {
      const { block, i, now, rates } = moment;
      if (!(error instanceof Bailout)) throw blame(sites, error, moment);
      called.within(block)(i, now, rates);
    },
  };
  return {
    run: { isTimed: readsTime(program), within: (block) => made(failures as never, block) },
    source,
  };
}
