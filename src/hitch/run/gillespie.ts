import { PompError } from "../../base/errors";
import { limit, raiseLimitHint } from "../../base/limits";
import { indexOfName } from "../../base/suggest";
import { assignments, formatCount, formatNumber } from "../../base/text";
import type { Process } from "../../model/types";
import type { Rng } from "../../random/rng";
import type { Context } from "../site";
import type { Block, Workhorses } from "../types";
import { makeClock } from "./clock";

/** Writes the rate of each event, for particle `i` at `now`, to `rates`. */
export type RateKernel = (block: Block, i: number, now: Float64Array, rates: Float64Array) => void;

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
  rateKernel: RateKernel,
): Workhorses["rprocess"] {
  const changes = eventChanges(context, process);
  const states = changes.map((change) => Int32Array.from(change, ([j]) => j));
  const amounts = changes.map((change) => Float64Array.from(change, ([, amount]) => amount));
  const rates = new Float64Array(changes.length);
  const clock = makeClock(context);
  const { hmax } = process;

  const fire = ({ x, stride }: Block, i: number, total: number, rng: Rng): void => {
    let rest = rng.uniform(0, 1) * total;
    let chosen = 0;
    // Should rounding leave a remainder, the last event that can happen takes it.
    for (let e = 0; e < rates.length && rest >= 0; e++) {
      if (rates[e] > 0) chosen = e;
      rest -= rates[e];
    }
    const changed = states[chosen];
    for (let j = 0; j < changed.length; j++) x[changed[j] * stride + i] += amounts[chosen][j];
  };

  return (block, { t0, times }, k, rng) => {
    const from = k === 0 ? t0 : times[k - 1];
    const span = times[k] - from;
    let [work, most] = [0, 0];
    for (let i = block.start; i < block.start + block.count; i++) {
      // Time is counted from the interval's start, so that short waits are not rounded away.
      let [elapsed, events, firstRate] = [0, 0, -1];
      while (elapsed < span) {
        rateKernel(block, i, clock.at(from + elapsed), rates);
        let rate = 0;
        for (let e = 0; e < rates.length; e++) rate += rates[e];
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
        const wait = rate > 0 ? rng.exponential(rate) : Infinity;
        elapsed += Math.min(wait, hmax);
        if (wait <= hmax && elapsed < span) {
          fire(block, i, rate, rng);
          events++;
        }
      }
    }
  };
}
