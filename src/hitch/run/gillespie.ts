import { PompError } from "../../base/errors";
import { limit, raiseLimitHint } from "../../base/limits";
import { indexOfName } from "../../base/suggest";
import { assignments, formatCount, formatNumber } from "../../base/text";
import type { Process } from "../../model/types";
import { nextUniform } from "../../random/bits";
import { drawExponential } from "../../random/samplers/exponential";
import type { Context } from "../site";
import { NOW_T } from "../site";
import type { Block, Workhorses } from "../types";
import { makeClock } from "./clock";

/** The rates of a process's events. */
export interface Rates {
  /** Whether they may read the time or a covariate. */
  readonly isTimed: boolean;
  /** Gives the function that writes them for a block's particle `i` at `now`. */
  within(block: Block): (i: number, now: Float64Array, rates: Float64Array) => void;
}

/** The budget is looked at once in this many events. */
const CHECK_EVERY = 1024;

/** What each event adds to each state: `changes[e]` is a list of `[state index, amount]`. */
export function eventChanges(
  { layout }: Context,
  process: Process & { kind: "gillespie" },
): [number, number][][] {
  return process.events.map(({ change }, e) =>
    Object.entries(change).map(([name, amount]) => [
      indexOfName(`state in the change of event ${e + 1}:`, name, layout.states),
      amount,
    ]),
  );
}

export function tooManyEvents(
  { layout }: Context,
  block: Block,
  i: number,
  { t, rate, estimate }: { t: number; rate: number; estimate: number },
): PompError {
  const states = layout.states.map((_, j) => block.x[j * block.stride + i]);
  const size = estimate < 1e15 ? formatCount(+estimate.toPrecision(2)) : formatNumber(estimate, 2);
  return new PompError(
    `rprocess at time ${t}: one simulation would take about ${size} events or more`,
    {
      details: [
        `events per unit of time: ${formatNumber(rate)}`,
        `states: ${assignments(layout.states, states)}`,
      ],
      hint: `If the model is not exploding, use euler for numbers this large. ${raiseLimitHint("events")}`,
    },
  );
}

/** Gillespie's (1977) direct method. The rates are refreshed at each event and every `hmax`. */
export function gillespieProcess(
  context: Context,
  process: Process & { kind: "gillespie" },
  { isTimed, within }: Rates,
): Workhorses["rprocess"] {
  const changes = eventChanges(context, process);
  // Every event is given as many changes, so that the processor never has to guess how many.
  const width = Math.max(0, ...changes.map(({ length }) => length));
  const padded = changes.flatMap((change) =>
    Array.from({ length: width }, (_, c) => change[c] ?? [0, 0]),
  );
  const changed = Int32Array.from(padded, ([j]) => j);
  const amounts = Float64Array.from(padded, ([, amount]) => amount);
  const rates = new Float64Array(changes.length);
  const clock = makeClock(context);
  const { hmax } = process;

  return (block, { t0, times }, k, { state }) => {
    const { start, count, stride, x } = block;
    const from = k === 0 ? t0 : times[k - 1];
    const span = times[k] - from;
    const [writeRates, now] = [within(block), clock.now];
    let [work, most] = [0, 0];
    for (let i = start; i < start + count; i++) {
      // Time is counted from the interval's start, so that short waits are not rounded away.
      let [elapsed, events, firstRate] = [0, 0, -1];
      while (elapsed < span) {
        if (isTimed) clock.at(from + elapsed);
        else now[NOW_T] = from + elapsed;
        writeRates(i, now, rates);
        let rate = 0;
        for (let e = 0; e < rates.length; e++) rates[e] = rate += rates[e];
        if (firstRate < 0) firstRate = rate;

        if (++work % CHECK_EVERY === 0 || rate === Infinity) {
          most ||= limit("events");
          const t = from + elapsed;
          const estimate = events + rate * (times[times.length - 1] - t);
          // A high rate may pass, so a projection counts only after much work with no slowing.
          const hopeless = work > most / 20 && rate >= firstRate && estimate > most;
          if (events > most || hopeless || rate === Infinity) {
            throw tooManyEvents(context, block, i, { t, rate, estimate });
          }
        }

        const wait = drawExponential(state) / rate;
        elapsed += wait < hmax ? wait : hmax;
        if (!(wait <= hmax && elapsed < span)) continue;
        // A uniform is so far below 1 that the target is below the total, even once it is rounded.
        const target = nextUniform(state) * rate;
        let chosen = 0;
        for (let e = 1; e < rates.length; e++) chosen += +(target >= rates[e - 1]);
        for (let c = chosen * width; c < (chosen + 1) * width; c++)
          x[changed[c] * stride + i] += amounts[c];
        events++;
      }
    }
  };
}
