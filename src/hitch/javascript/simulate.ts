import { expandNames } from "../../model/arrays/names";
import { emitJavaScript, TEMPORARIES } from "../../compiler/emit/javascript";
import { enclosed } from "../../compiler/emit/names";
import { Script } from "../../compiler/emit/script";
import { wholly } from "../../compiler/emit/statements";
import { EACH_CALL, EACH_DT, EACH_PARTICLE, EACH_TIME } from "../../compiler/ir";
import type { Element, Program } from "../../compiler/ir";
import { Bailout } from "../../compiler/lower/unsupported";
import type { Horses } from "../assemble";
import { makeClock } from "../run/clock";
import { particleOf } from "../run/process";
import type { Schedule } from "../schedule";
import { NOW_COVARS, NOW_DT, NOW_T, type Site } from "../site";
import type { Workhorses } from "../types";
import { covariateRows } from "./covariate-rows";
import { failuresOf, type Generated } from "./block-loop";
import { BLOCK_FIELDS, hasFixedPlaces, placeIn, readsTime, holding, inBlock } from "./places";

/** A site with its program. */
export interface Part {
  readonly site: Site;
  readonly program: Program;
  readonly mayBailOut: boolean;
}

/** Statements that set the time to `t`, and the covariates to theirs. */
function setTime(t: string, covariates: number): string[] {
  if (covariates === 0) return [`now[${NOW_T}] = ${t};`];
  return [
    `now[${NOW_T}] = ${t};`,
    `if (rows === null) clock.at(now[${NOW_T}]);`,
    `else for (let c = 0; c < ${covariates}; c++) now[${NOW_COVARS} + c] = rows[rowsAt++];`,
  ];
}

/** The function that takes particle `start`, once initialised, through all the times. */
function trajectoryLines(script: Script, step: Part, measure: Part | undefined): string[] {
  const { layout, definition } = step.site.context;
  const { states, covars } = layout;
  const programs = [step.program, ...(measure ? [measure.program] : [])];
  const isFixed =
    hasFixedPlaces(step.program, "out") && programs.every((it) => hasFixedPlaces(it, "x"));
  const { state, declaration, take, putBack } = holding(script, states.length, isFixed);

  const emit = (
    { program }: Part,
    name: string,
    out: (index: string) => string,
  ): ReturnType<typeof emitJavaScript> => {
    const place = (element: Element, index: string): string =>
      element.space === "x"
        ? state(index)
        : element.space === "out"
          ? out(index)
          : placeIn(layout, element, index);
    return emitJavaScript(program, script, {
      prefix: `${name}_`,
      error: `${name}.error`,
      place,
      isSerial: true,
    });
  };
  const advance = emit(step, "step", state);
  const observe = measure && emit(measure, "measure", (j) => `obs[obsAt + ${enclosed(j)} * n + k]`);

  const stepTime = setTime("bases[k] + (offsets[k] + s) * dt", covars.length);
  // A step that reads neither the time nor a covariate needs them only to explain a failure.
  const isTimed = covars.length > 0 || readsTime(step.program);
  const accumulators = expandNames(definition.accumvars, states).map((name) =>
    states.indexOf(name),
  );
  script.table("accumulators", Int32Array.from(isFixed ? [] : accumulators));
  const isDue = (a: number | string): string => `restarts[k * ${accumulators.length} + ${a}] !== 0`;
  const zeroes = isFixed
    ? accumulators.map((j, a) => `if (${isDue(a)}) ${state(j)} = 0;`)
    : [
        `for (let a = 0; a < ${accumulators.length}; a++) if (${isDue("a")}) ${state("accumulators[a]")} = 0;`,
      ];
  return [
    "function simulate(step, measure, clock, rows, block, timeline, obs, obsAt, states, statesAt, rng) {",
    BLOCK_FIELDS,
    "const { times, counts, dts, bases, offsets, restarts } = timeline;",
    "const now = clock.now, n = times.length, i = start;",
    "let k = 0, s = 0, dt = NaN, rowsAt = 0, isMeasuring = false;",
    TEMPORARIES,
    ...wholly(advance[EACH_CALL]),
    ...advance[EACH_DT].declaration,
    ...(observe ? wholly(observe[EACH_CALL]) : []),
    ...declaration,
    ...take,
    "try {",
    "for (; k < n; k++) {",
    ...(accumulators.length > 0 ? zeroes : []),
    "if (dts[k] !== dt) {",
    `now[${NOW_DT}] = dt = dts[k];`,
    ...advance[EACH_DT].lines,
    "}",
    "const steps = counts[k];",
    "for (s = 0; s < steps; s++) {",
    ...(isTimed ? stepTime : []),
    ...wholly(advance[EACH_TIME]),
    ...wholly(advance[EACH_PARTICLE]),
    "}",
    ...putBack,
    `if (states !== null) for (let j = 0; j < ${states.length}; j++) states[statesAt + j * n + k] = ${inBlock("j")};`,
    ...setTime("times[k]", covars.length),
    ...(observe
      ? [
          "if (obs !== null) {",
          "isMeasuring = true;",
          ...wholly(observe[EACH_TIME]),
          ...wholly(observe[EACH_PARTICLE]),
          "isMeasuring = false;",
          "}",
        ]
      : []),
    "}",
    "} catch (error) {",
    ...putBack,
    ...(isTimed ? [] : [`if (!isMeasuring) ${stepTime[0]}`]),
    "throw (isMeasuring ? measure : step).explain(error, { block, i, now });",
    "}",
    "}",
  ];
}

/**
 * Whole simulations with the step and the measurement in one loop. `run` takes the workhorses made
 * so far, for their `rinit`, and for their `simulate` when the measurement is not in the loop.
 */
export function generateSimulate(
  step: Part,
  measure: Part | undefined,
): Generated<(parts: Horses) => Workhorses["simulate"]> {
  const { context } = step.site;
  const { layout, definition } = context;
  const script = new Script();
  const { made, source } = script.evaluate<(...args: unknown[]) => void>(
    trajectoryLines(script, step, measure),
  );
  const [inStep, inMeasure] = [step, measure].map(
    (part) => part && failuresOf(part.site, part.program),
  );
  const clock = makeClock(context);
  const start = step.mayBailOut || measure?.mayBailOut ? new Int32Array(4) : undefined;

  return {
    source,
    run: (parts) => (block, timeline, obs, states, rng) => {
      if (obs && !measure) return parts.simulate(block, timeline, obs, states, rng);
      const rows = definition.covar && covariateRows(definition.covar, timeline as Schedule);
      const n = timeline.times.length;
      for (let p = 0; p < block.count; p++) {
        const one = particleOf(block, block.start + p);
        const [obsAt, statesAt] = [p * layout.obs.length * n, p * layout.states.length * n];
        start?.set(rng.state);
        parts.rinit(one, timeline.t0, rng);
        try {
          made(inStep, inMeasure, clock, rows, one, timeline, obs, obsAt, states, statesAt, rng);
        } catch (error) {
          if (!(start && error instanceof Bailout)) throw error;
          // The simulation is made again from its parts, which can call the function.
          rng.state.set(start);
          parts.simulate(
            one,
            timeline,
            obs && obs.subarray(obsAt),
            states && states.subarray(statesAt),
            rng,
          );
        }
      }
    },
  };
}
