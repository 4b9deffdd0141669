import type { Horses } from "../assemble";
import { makeClock } from "../run/clock";
import { particleOf } from "../run/process";
import type { Schedule } from "../schedule";
import { NOW_COVARS, NOW_DT, NOW_T } from "../site";
import type { Workhorses } from "../types";
import { covariateRows } from "./covariate-rows";
import { environmentOf } from "./environment";
import { fragmentOf, type Inlinable } from "./fragment";
import { BLOCK_FIELDS, type Generated } from "./loops";
import { Program } from "./program";
import { EACH_CALL, EACH_DT, EACH_TIME } from "./setup";

/** Statements that set the time to `t`, and the covariates to theirs. */
function setTime(t: string, covariates: number): string[] {
  if (covariates === 0) return [`$now[${NOW_T}] = ${t};`];
  return [
    `$now[${NOW_T}] = ${t};`,
    `if ($rows === null) $clock.at($now[${NOW_T}]);`,
    `else for (let $c = 0; $c < ${covariates}; $c++) $now[${NOW_COVARS} + $c] = $rows[$row++];`,
  ];
}

/** The text of the function that takes particle `$start`, once initialised, through all the times. */
function trajectorySource(
  program: Program,
  step: Inlinable,
  measure: Inlinable | undefined,
): string {
  const { layout, definition } = step.site.context;
  const { states, covars } = layout;
  const held = states.map((name) => program.fresh(name));
  const advance = fragmentOf(step, program, "$step", (j) => held[j], held);
  const observe =
    measure && fragmentOf(measure, program, "$measure", (j) => `$obs[$obsAt + ${j} * $n + $k]`);
  const state = (j: number): string => `$x[${j} * $stride + $i]`;
  const putBack = held.map((variable, j) => `${state(j)} = ${variable};`);
  const stepTime = setTime("$bases[$k] + ($offsets[$k] + $s) * $dt", covars.length);
  // A step that reads neither the time nor a covariate needs them only to explain a failure.
  const timed = covars.length > 0 || advance.setup[EACH_TIME].length > 0;
  return [
    "function $simulate($step, $measure, $clock, $rows, $block, $timeline, $obs, $obsAt, $states, $statesAt, $rng) {",
    BLOCK_FIELDS,
    "const { times: $times, counts: $counts, dts: $dts, bases: $bases, offsets: $offsets } = $timeline;",
    "const $now = $clock.now, $n = $times.length, $i = $start;",
    ...advance.setup[EACH_CALL],
    ...(observe?.setup[EACH_CALL] ?? []),
    ...held.map((variable, j) => `let ${variable} = ${state(j)};`),
    "let $k = 0, $s = 0, $dt = NaN, $row = 0, $measuring = false;",
    "try {",
    "for (; $k < $n; $k++) {",
    ...definition.accumvars.map((name) => `${held[states.indexOf(name)]} = 0;`),
    "if ($dts[$k] !== $dt) {",
    `$now[${NOW_DT}] = $dt = $dts[$k];`,
    ...advance.setup[EACH_DT],
    "}",
    "const $steps = $counts[$k];",
    "for ($s = 0; $s < $steps; $s++) {",
    ...(timed ? stepTime : []),
    ...advance.setup[EACH_TIME],
    advance.body,
    "}",
    ...putBack,
    "if ($states !== null) {",
    ...held.map((variable, j) => `$states[$statesAt + ${j} * $n + $k] = ${variable};`),
    "}",
    ...setTime("$times[$k]", covars.length),
    ...(observe
      ? [
          "if ($obs !== null) {",
          "$measuring = true;",
          ...observe.setup[EACH_TIME],
          observe.body,
          "$measuring = false;",
          "}",
        ]
      : []),
    "}",
    "} catch ($error) {",
    ...putBack,
    ...(timed ? [] : [`if (!$measuring) ${stepTime[0]}`]),
    "throw ($measuring ? $measure : $step).fail($error, $block, $i, $now);",
    "}",
    "}",
  ].join("\n");
}

/**
 * Whole simulations with the step and the measurement in one loop. `run` takes the workhorses made
 * so far, for their `rinit`, and for their `simulate` when the measurement is not in the loop.
 */
export function generateSimulate(
  step: Inlinable,
  measure: Inlinable | undefined,
): Generated<(parts: Horses) => Workhorses["simulate"]> {
  const { context } = step.site;
  const { layout, definition } = context;
  const program = new Program();
  const source = trajectorySource(program, step, measure);
  const loop = program.compile<(...args: unknown[]) => void>(source);
  const [stepEnv, measureEnv] = [environmentOf(step.site), measure && environmentOf(measure.site)];
  const clock = makeClock(context);
  return {
    source,
    run: (parts) => (block, timeline, obs, states, rng) => {
      if (obs && !measure) return parts.simulate(block, timeline, obs, states, rng);
      const rows = definition.covar && covariateRows(definition.covar, timeline as Schedule);
      const n = timeline.times.length;
      for (let p = 0; p < block.count; p++) {
        const one = particleOf(block, block.start + p);
        parts.rinit(one, timeline.t0, rng);
        const [obsAt, statesAt] = [p * layout.obs.length * n, p * layout.states.length * n];
        loop(stepEnv, measureEnv, clock, rows, one, timeline, obs, obsAt, states, statesAt, rng);
      }
    },
  };
}
