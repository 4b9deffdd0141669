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
  const advance = fragmentOf(step, program, "$step", (j, at) => `$x[${at.column(j)}]`);
  const observe =
    measure && fragmentOf(measure, program, "$measure", (j) => `$obs[$obsAt + ${j} * $n + $k]`);
  const state = (j: number): string => `$x[${j} * $stride + $i]`;
  return [
    "function $simulate($step, $measure, $clock, $rows, $block, $timeline, $obs, $obsAt, $states, $statesAt, $rng) {",
    BLOCK_FIELDS,
    "const { times: $times, counts: $counts, dts: $dts, bases: $bases, offsets: $offsets } = $timeline;",
    "const $now = $clock.now, $n = $times.length, $i = $start;",
    ...advance.setup[EACH_CALL],
    ...(observe?.setup[EACH_CALL] ?? []),
    "let $dt = NaN, $row = 0, $measuring = false;",
    "try {",
    "for (let $k = 0; $k < $n; $k++) {",
    ...definition.accumvars.map((name) => `${state(states.indexOf(name))} = 0;`),
    "if ($dts[$k] !== $dt) {",
    `$now[${NOW_DT}] = $dt = $dts[$k];`,
    ...advance.setup[EACH_DT],
    "}",
    "for (let $s = 0, $steps = $counts[$k]; $s < $steps; $s++) {",
    ...setTime("$bases[$k] + ($offsets[$k] + $s) * $dt", covars.length),
    ...advance.setup[EACH_TIME],
    advance.body,
    "}",
    "if ($states !== null) {",
    ...states.map((_, j) => `$states[$statesAt + ${j} * $n + $k] = ${state(j)};`),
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
