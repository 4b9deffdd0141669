import { PompError } from "../../base/errors";
import { limit, raiseLimitHint } from "../../base/limits";
import { indexOfName } from "../../base/suggest";
import { assignments, formatCount, formatNumber } from "../../base/text";
import { expandRecord } from "../../model/arrays/values";
import type { Process } from "../../model/types";
import { changesOf, wire } from "../flows/wiring";
import type { Context } from "../site";
import type { Block } from "../types";

/** What each event adds to each state: `changes[e]` is a list of `[state index, amount]`. */
export function eventChanges(
  { layout }: Context,
  process: Process & { kind: "gillespie" },
): [number, number][][] {
  if ("flows" in process) return changesOf(wire(process.flows, layout.states));
  return process.events.map(({ change }, e) =>
    Object.entries(expandRecord(`the change of event ${e + 1}`, change, layout.states)).map(
      ([name, amount]) => [
        indexOfName(`state in the change of event ${e + 1}:`, name, layout.states),
        amount,
      ],
    ),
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

/** How far one particle has got in an interval. */
interface Progress {
  readonly t: number;
  /** The last time of the run. */
  readonly end: number;
  /** The sum of the rates now, and at the interval's start. */
  readonly total: number;
  readonly firstTotal: number;
  /** Its own events, and those of its whole block. */
  readonly events: number;
  readonly work: number;
}

/** The refusal of a particle that would take more events than the limit allows, if it would. */
export function checkEvents(
  context: Context,
  block: Block,
  i: number,
  progress: Progress,
): PompError | undefined {
  const { t, end, total, firstTotal, events, work } = progress;
  const most = limit("events");
  const estimate = events + total * (end - t);
  // A high rate may pass, so a projection counts only after much work with no slowing.
  const isHopeless = work > most / 20 && total >= firstTotal && estimate > most;
  if (events <= most && !isHopeless && total < Infinity) return undefined;
  return tooManyEvents(context, block, i, { t, rate: total, estimate });
}
