import {
  EACH_CALL,
  EACH_DT,
  EACH_PARTICLE,
  EACH_TIME,
  Element,
  fixedIndex,
  levelOf,
} from "../../compiler/ir";
import type { Atom, Program } from "../../compiler/ir";
import { newLowering } from "../../compiler/lower/lowering";
import { eachEntry, makeFields } from "../../compiler/lower/members";
import { toNumber } from "../../compiler/lower/operators";
import type { OuterObjects } from "../../compiler/lower/outer";
import type { Lowering } from "../../compiler/lower/scope";
import { Unsupported } from "../../compiler/lower/unsupported";
import { Stream, numberOf, type Value } from "../../compiler/lower/values";
import { COPY } from "../../compiler/operations";
import { optimise } from "../../compiler/optimise/optimise";
import type { Shape } from "../../model/arrays/names";
import { computedDefaults } from "../analysis/computed-defaults";
import { optionalNames } from "../analysis/reach";
import { givenAt, type ArrayInput } from "../array-inputs";
import { unknownInput } from "../failure";
import { NO_RNG } from "../run/inputs";
import { resultWidth } from "../run/results";
import { NOW_COVARS, NOW_DT, type Site, type Slot } from "../site";
import { listOf, loweredShape } from "./arrays";
import { writeResult } from "./results";

/** One site's function as a program, or those of all the rates of a Gillespie process as one. */
export interface Compiled {
  readonly program: Program;
  /** It fails with a `Bailout` where the function itself would go on. */
  readonly mayBailOut: boolean;
  /** Why a statement in a branch always does so. Native code cannot run without it. */
  readonly skipped?: Unsupported;
  readonly outer: OuterObjects;
}

/** Where an input comes from. The particles of a Gillespie process each have their own time. */
function elementOf(
  { context, result }: Site,
  { from, index }: Exclude<Slot, { role: "userdata" }>,
): Element {
  if (from !== "now")
    return new Element(from, fixedIndex(index), from === "params" ? EACH_CALL : EACH_PARTICLE);
  const level = result.kind === "rate" ? EACH_PARTICLE : index === NOW_DT ? EACH_DT : EACH_TIME;
  const firstObservation = NOW_COVARS + context.layout.covars.length;
  if (index < NOW_COVARS) return new Element("time", fixedIndex(index), level);
  if (index < firstObservation) return new Element("covars", fixedIndex(index - NOW_COVARS), level);
  return new Element("obs", fixedIndex(index - firstObservation), level);
}

function inputsOf({ b }: Lowering, site: Site): Map<string, Value> {
  b.site = inputsOf;
  const entries = b.map([...site.scope], ([name, slot]): [string, Value] => {
    if (slot.role === "userdata") return [name, slot.value];
    const element = elementOf(site, slot);
    return [name, numberOf(element.level === EACH_PARTICLE ? element : b.compute(COPY, element))];
  });
  return new Map(entries);
}

/** What column `j` of a site's result is, unless the component gives it a value. */
function blankOutput(
  { workhorse, result, context }: Site,
  inputs: Map<string, Value>,
  j: number,
): Value {
  if (result.kind === "record" && result.absent !== "missing") {
    if (result.zeroed?.has(result.names[j])) return 0;
    return result.absent === "keep" ? inputs.get(result.names[j]) : undefined;
  }
  if (workhorse === "vmeasure") return j % (context.layout.obs.length + 1) === 0 ? NaN : 0;
  return workhorse === "dmeasure" ? 0 : NaN;
}

/** Calls a site's function. Each call gets arrays of its own. */
function call(
  lowering: Lowering,
  site: Site,
  inputs: Map<string, Value>,
): { returned: Value; lent: Map<ArrayInput, Value> } {
  const { plain, arrays } = givenAt(site);
  const valuesOf = (names: readonly string[]): Value[] => names.map((name) => inputs.get(name));
  const lent = new Map(arrays.map((it) => [it, listOf(lowering, valuesOf(it.elements), it.shape)]));
  const v = makeFields(lowering.b, [
    ...plain.map((name) => [name, inputs.get(name)] as const),
    ...[...lent].map(([{ name }, list]) => [name, list] as const),
  ]);
  v.strictness = {
    optional: optionalNames(site),
    hasDefault: computedDefaults(site),
    refuse: (name) => unknownInput(site, name),
  };
  const rng = new Stream(site.random ? undefined : () => NO_RNG.uniform());
  return { returned: lowering.call(site.component, [v, rng]), lent };
}

function lowerCall(lowering: Lowering, site: Site, inputs: Map<string, Value>): Atom[] {
  const { b } = lowering;
  const outputs = Array.from({ length: resultWidth(site) }, (_, j) =>
    b.cell(blankOutput(site, inputs, j)),
  );
  const { returned, lent } = call(lowering, site, inputs);
  b.site = writeResult;
  writeResult({ lowering, site, inputs, lent, outputs }, returned);
  return outputs.map(({ value }) => toNumber(b, value));
}

/** Rates never overwrite the inputs, so each is written as soon as it is known. */
function lowerRates(lowering: Lowering, sites: readonly Site[], inputs: Map<string, Value>): void {
  const { b } = lowering;
  const write = (rate: Atom, e: number): void =>
    void b.emit({ kind: "write" }, [], [new Element("out", fixedIndex(e), EACH_PARTICLE), rate], 1);
  // There is a site for each event, or one for them all.
  if (sites.length === 1) b.map(lowerCall(lowering, sites[0], inputs), write);
  else b.map(sites, (site, e) => write(lowerCall(lowering, site, inputs)[0], e));
}

/** The shape of each value that a function returns, if that can be told without running it. */
export function loweredShapes(site: Site): Map<string, Shape> | undefined {
  const lowering = newLowering(site.context.definition.userdata);
  try {
    return lowering.b.attempt(() => {
      const shapes = new Map<string, Shape>();
      const { returned } = call(lowering, site, inputsOf(lowering, site));
      const note = (name: string, value: Value): void => {
        if (!shapes.get(name)?.length) shapes.set(name, loweredShape(lowering, value));
      };
      eachEntry(lowering, returned, note, { inOrder: false });
      return shapes;
    }) as Map<string, Shape> | undefined;
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}

/** Runs the functions on unknown inputs, and records what they do. Their outputs lie end to end. */
export function compileSites(sites: readonly Site[]): Compiled | Unsupported {
  const lowering = newLowering(sites[0].context.definition.userdata);
  const { b, outer } = lowering;
  try {
    b.attempt(() => {
      const inputs = inputsOf(lowering, sites[0]);
      b.site = compileSites;
      if (sites[0].result.kind === "rate") return lowerRates(lowering, sites, inputs);
      const outputs = lowerCall(lowering, sites[0], inputs);
      // The outputs may overwrite the inputs, so nothing is written until all has been read.
      b.site = Element;
      const values = b.map(outputs, (atom) =>
        atom instanceof Element ? b.compute(COPY, atom) : atom,
      );
      // Those of one kind go together, so that they can share a loop.
      const kind = (j: number): number => (typeof values[j] === "number" ? -1 : levelOf(values[j]));
      b.map(
        [...values.keys()].sort((j, k) => kind(j) - kind(k)),
        (j) => {
          b.emit(
            { kind: "write" },
            [],
            [new Element("out", fixedIndex(j), EACH_PARTICLE), values[j]],
            1,
          );
        },
      );
    });
  } catch (error) {
    if (error instanceof Unsupported) return error;
    throw error;
  }
  return { program: optimise(b.trace()), mayBailOut: b.mayBailOut, skipped: b.skipped, outer };
}
