import { PompError } from "../../../base/errors";
import { quoted } from "../../../base/text";
import type { Model } from "../../../model/types";
import { runBatch } from "../../../parallel/task";
import type { Plan } from "../../../parallel/task";
import type { Probes } from "../../../probes/probe-set";
import { robustScales } from "../distance";
import type { Observed } from "../tally";
import { spansOf } from "../../driver/blocks";
import type { Span } from "../../driver/blocks";
import { warnOfSplitPrior, withPriorParams } from "../../posterior/prior";
import { finiteRows } from "../../matching/probe/probe";
import { probeSimulator } from "../../matching/probe/simulator";
import type { Run } from "../../driver/method";
import { inCandidate, priorNeeds } from "./candidate";
import type { Candidate } from "./candidate";
import { drawTask } from "./draw-task";
import type { Haul, Order, Source } from "./draw-task";
import { requireSpace } from "./space";

/** Candidates and probes, checked and ready to simulate. */
export interface Problem extends Observed {
  readonly source: Source;
  /** A rough guess of one simulation's time. */
  readonly seconds: number;
  readonly remote?: boolean;
}

export function problemOf(candidates: readonly Candidate[], probes: Probes, run: Run): Problem {
  const simulators = candidates.map((candidate) =>
    inCandidate(candidate, () =>
      probeSimulator(candidate.model, probes, priorNeeds(candidate.model), run),
    ),
  );
  for (const { model, name } of candidates) warnOfSplitPrior(model, run, name);
  const [{ labels, datvals }] = simulators;
  const seconds = Math.max(...simulators.map((simulator) => simulator.seconds)) + 5e-7;
  return {
    source: { candidates, probes, seed: run.seed },
    labels,
    datvals,
    seconds,
    remote: run.remote,
  };
}

/** The one model of a fit. `space` is that of an earlier run which this one goes on from. */
export function soleCandidate(given: Model, space?: Candidate["space"]): Candidate {
  const model = withPriorParams(given);
  return { model, space: space ?? requireSpace(model), probability: 1 };
}

/**
 * Makes simulations `from` up to `to` of a stage; `from` is at the start of a block. Jobs end in any
 * order, but `fold` gets their hauls in the order of the simulations, with the number reached.
 */
export function* scan(
  { source, seconds, remote }: Problem,
  [from, to]: readonly [number, number],
  order: Order,
  fold: (haul: Haul, reached: number) => void,
): Plan<void> {
  function* inputs(): Generator<Order & Span> {
    for (const { first, count } of spansOf(to - from, seconds, remote)) {
      yield { ...order, first: from + first, count };
    }
  }
  const early = new Map<number, Haul>();
  let reached = from;
  yield* runBatch({
    task: drawTask,
    shared: source,
    inputs: inputs(),
    seconds: seconds * (to - from),
    collect(output, { first }) {
      early.set(first, output);
      for (let haul = early.get(reached); haul; haul = early.get(reached)) {
        early.delete(reached);
        fold(haul, (reached += haul.tally.simulations));
      }
      return undefined;
    },
  });
}

/** Each probe's spread over `rows`. One that has none keeps its `earlier` scale, or gets any. */
export function scalesOf(
  rows: Float64Array,
  { datvals }: Observed,
  earlier?: Float64Array,
): Float64Array {
  return robustScales(rows, datvals.length).map(
    (scale, j) => scale || earlier?.[j] || Math.abs(datvals[j]) || 1,
  );
}

/** The error for a prior from which nothing usable came. `rows` are some of its simulations. */
export function nothingFinite(rows: Float64Array, { labels }: Observed): PompError {
  const { spoilers } = finiteRows(rows, labels);
  return new PompError(`no simulation from the prior gave a finite ${quoted(spoilers)}`, {
    hint: "Check the probes with probe(), and that the prior suits the model.",
  });
}
