// Gillespie's (1977) direct method. The rates are refreshed at each event and every `hmax`.
import { TEMPORARIES, emitJavaScript } from "../../compiler/emit/javascript";
import { Script } from "../../compiler/emit/script";
import { wholly } from "../../compiler/emit/statements";
import { EACH_PARTICLE, errorOf } from "../../compiler/ir";
import type { Element, Program } from "../../compiler/ir";
import type { Process } from "../../model/types";
import { nextUniform } from "../../random/bits";
import { drawExponential } from "../../random/samplers/exponential";
import type { Moment } from "../failure";
import { blame } from "../run/called";
import { makeClock } from "../run/clock";
import { checkEvents, eventChanges } from "../run/events";
import { particleOf } from "../run/process";
import { NOW_T, type Context, type BlockLoop, type Site } from "../site";
import type { Block, Workhorses } from "../types";
import type { Generated } from "./block-loop";
import { BLOCK_FIELDS, hasFixedPlaces, holding, placeIn, readsTime, type Holding } from "./places";

/** All the rates as one program, or else a loop for each. */
export type Rates =
  { readonly sites: readonly Site[]; readonly program: Program } | readonly BlockLoop[];

/** The limit on events is looked at once in this many. */
const CHECK_EVERY = 1024;
/** Up to this many states and events, an event adds to every state, which needs no branch. */
const MOST_IN_VARIABLES = 16;
/** Up to this many rates are added up without a loop. */
const MOST_SUMS_WRITTEN = 128;

/** Finds the first of the running sums that exceeds the target, by a bisection that has no branch. */
function searchLines(sums: string, count: number): string[] {
  if (count <= 1) return [];
  const half = count >> 1;
  return [
    `chosen += ${half} * +(target >= ${sums}[chosen + ${half - 1}]);`,
    ...searchLines(sums, count - half),
  ];
}

/** The statements that apply the changes of the event `chosen`. */
function changeLines(script: Script, changes: [number, number][][], states: Holding): string[] {
  if (states.isInVariables) {
    const changed = [...new Set(changes.flat().map(([j]) => j))];
    const amounts = changes.flatMap((change) => changed.map((j) => new Map(change).get(j) ?? 0));
    script.table("amounts", Float64Array.from(amounts));
    return changed.map(
      (j, c) => `${states.state(j)} += amounts[${changed.length} * chosen + ${c}];`,
    );
  }
  // Every event is given as many changes, so that the processor never has to guess how many.
  const width = Math.max(0, ...changes.map(({ length }) => length));
  const padded = changes.flatMap((change) =>
    Array.from({ length: width }, (_, c) => change[c] ?? [0, 0]),
  );
  script.table(
    "changed",
    Int32Array.from(padded, ([j]) => j),
  );
  script.table(
    "amounts",
    Float64Array.from(padded, ([, amount]) => amount),
  );
  return [
    `for (let c = ${width} * chosen; c < ${width} * (chosen + 1); c++) ${states.state("changed[c]")} += amounts[c];`,
  ];
}

function processLines(
  script: Script,
  context: Context,
  process: Process & { kind: "gillespie" },
  program?: Program,
): string[] {
  const { layout } = context;
  const changes = eventChanges(context, process);
  const count = changes.length;
  const isSmall = Math.max(count, layout.states.length) <= MOST_IN_VARIABLES;
  const isFixed = !program || (hasFixedPlaces(program, "x") && hasFixedPlaces(program, "out"));
  const states = holding(script, layout.states.length, isSmall && isFixed);
  const rates = script.scratch("rates", count);
  const isUnrolled = states.isInVariables;
  const rate = (e: string | number): string =>
    isUnrolled && program ? `rate${e}` : `${rates}[${e}]`;
  const events = [...changes.keys()];

  const place = (element: Element, index: string): string =>
    element.space === "x"
      ? states.state(index)
      : element.space === "out"
        ? rate(index)
        : placeIn(layout, element, index);
  const sections =
    program && emitJavaScript(program, script, { prefix: "", error: "model.error", place });
  const [shared, own] = [sections?.slice(0, EACH_PARTICLE), sections?.slice(EACH_PARTICLE)].map(
    (some) => some?.flatMap(wholly),
  );
  return [
    "function rprocess(model, clock, block, from, span, end, hmax, rng) {",
    BLOCK_FIELDS,
    "const { now } = clock, { state } = rng;",
    "let i = start, elapsed = 0, work = 0;",
    TEMPORARIES,
    ...(shared ?? []),
    ...states.declaration,
    "try {",
    "for (; i < start + count; i++) {",
    ...states.take,
    // Time is counted from the interval's start, so that short waits are not rounded away.
    "let events = 0, firstTotal = -1;",
    "for (elapsed = 0; elapsed < span; ) {",
    ...(isUnrolled && program ? events.map((e) => `let ${rate(e)} = 0;`) : []),
    ...(!program || readsTime(program) ? ["clock.at(from + elapsed);"] : []),
    ...(own ?? [...states.putBack, `model.call(block, i, now, ${rates});`]),
    "let total = 0;",
    ...(count <= MOST_SUMS_WRITTEN
      ? events.map((e) => `${rate(e)} = total += ${rate(e)};`)
      : [`for (let e = 0; e < ${count}; e++) ${rate("e")} = total += ${rate("e")};`]),
    "if (firstTotal < 0) firstTotal = total;",
    `if ((++work & ${CHECK_EVERY - 1}) === 0 || total === Infinity) {`,
    ...states.putBack,
    "const refusal = model.check(block, i, { t: from + elapsed, end, total, firstTotal, events, work });",
    "if (refusal) return refusal;",
    "}",
    `const wait = ${script.use("drawExponential", drawExponential)}(state) / total;`,
    "elapsed += wait < hmax ? wait : hmax;",
    "if (!(wait <= hmax && elapsed < span)) continue;",
    // A uniform is so far below 1 that the target is below the total, even once it is rounded.
    `const target = ${script.use("nextUniform", nextUniform)}(state) * total;`,
    "let chosen = 0;",
    ...(isUnrolled
      ? events.slice(0, -1).map((e) => `chosen += +(target >= ${rate(e)});`)
      : searchLines(rates, count)),
    ...changeLines(script, changes, states),
    "events++;",
    "}",
    ...states.putBack,
    "}",
    "} catch (error) {",
    ...states.putBack,
    `now[${NOW_T}] = from + elapsed;`,
    "return model.explain(error, { block, i, now });",
    "}",
    "}",
  ];
}

/** Writes the rates for one particle: one from each loop, or all from the only one. */
function caller(
  loops: readonly BlockLoop[],
): (block: Block, i: number, now: Float64Array, rates: Float64Array) => void {
  let out = new Float64Array(0);
  return (block, i, now, rates) => {
    const width = rates.length / loops.length;
    if (out.length < width * block.stride) out = new Float64Array(width * block.stride);
    const one = particleOf(block, i);
    for (let e = 0; e < loops.length; e++) {
      loops[e](one, now, out, undefined as never);
      for (let j = 0; j < width; j++) rates[e * width + j] = out[j * block.stride + i];
    }
  };
}

export function generateGillespie(
  context: Context,
  process: Process & { kind: "gillespie" },
  rates: Rates,
): Generated<Workhorses["rprocess"]> {
  const script = new Script();
  const program = "program" in rates ? rates.program : undefined;
  const { made, source } = script.evaluate<(...args: unknown[]) => unknown>(
    processLines(script, context, process, program),
  );
  const clock = makeClock(context);
  const model = {
    check: checkEvents.bind(null, context),
    ...("program" in rates
      ? {
          error: (values: number[]) => errorOf(rates.program, values),
          explain: (error: unknown, moment: Moment) => blame(rates.sites, error, moment),
        }
      : { call: caller(rates), explain: (error: unknown) => error }),
  };
  return {
    source,
    run(block, { t0, times }, k, rng) {
      const from = k === 0 ? t0 : times[k - 1];
      const failure = made(
        model,
        clock,
        block,
        from,
        times[k] - from,
        times[times.length - 1],
        process.hmax,
        rng,
      );
      if (failure) throw failure;
    },
  };
}
