import { zipRecord } from "../../model/columns";
import { burninOf } from "../posterior/mcmc/chains";
import {
  summariseChains,
  type ChainParameterSummary,
  type ChainsSummary,
} from "../posterior/mcmc/summary";
import { TUNING_FELL_SHORT, type Advice } from "../posterior/mcmc/verdict";
import type { AbcOutcome } from "./abc";
import { describeWidening, toleranceEffects, type ToleranceEffect } from "./sampling/widening";

export interface AbcChainParameterSummary extends ChainParameterSummary {
  /** The estimated ratio of `sd` to the sd at a tolerance of 0. NaN if too few draws differ. */
  readonly widening: number;
}

export interface AbcChainsSummary extends ChainsSummary {
  readonly params: Record<string, AbcChainParameterSummary>;
}

/** What the tolerance does to each estimated parameter, as the draws after the burn-in tell. */
function chainEffects(outcome: AbcOutcome, burnin?: number): ToleranceEffect[] {
  const { names, estimated, chains, datvals, settings } = outcome;
  const places = estimated.map((name) => names.indexOf(name));
  const dropped = burninOf(chains, burnin);
  const [draws, values]: number[][] = [[], []];
  chains.forEach(({ state: { log }, trace, iterations }, i) => {
    if (log?.latest.length !== datvals.length) return;
    const width = trace.length / (iterations + 1);
    for (let k = Math.ceil(dropped[i] / log.stride); k * log.stride <= iterations; k++) {
      draws.push(...places.map((j) => trace[k * log.stride * width + j]));
      values.push(...log.values.slice(k * datvals.length, (k + 1) * datvals.length));
    }
  });
  const { scale } = settings[0];
  const matched = { draws: Float64Array.from(draws), values: Float64Array.from(values) };
  return toleranceEffects({ ...matched, datvals, scale }, places.length);
}

/** A tolerance that the pilot chose has missed its aim if it widens a parameter by more than this. */
const MOST_WIDENING = 2.5;

/** So has one that moves a mean by this many of the sds that it would have at a tolerance of 0. */
const MOST_SHIFT = 0.25;

function distorts({ widening, shift, shiftError }: ToleranceEffect): boolean {
  const moved = Math.abs(shift) * widening > MOST_SHIFT && Math.abs(shift) > 3 * shiftError;
  return moved || widening > MOST_WIDENING;
}

const UNLOGGED = "To learn how much the tolerance widens the posterior, continue this run.";

const WHEN_LOOSE =
  "If the probes are roughly normal, try bsl(), which has no tolerance. Otherwise try a smaller epsilon with a larger Nabc.";

export function summariseAbc(
  outcome: AbcOutcome,
  advice: Advice,
  burnin?: number,
): AbcChainsSummary {
  const { estimated, tuned } = outcome;
  const summary = summariseChains(outcome, advice, burnin);
  const effects = chainEffects(outcome, burnin);
  const loose = tuned.includes("epsilon") && effects.some(distorts);
  const logged = outcome.chains.some(({ state }) => state.log);
  const sentences = [
    loose && summary.converged ? TUNING_FELL_SHORT : summary.verdict,
    // The widening is worked out near the data, which a pilot that fell short may not have reached.
    ...(outcome.doubts?.length ? [] : [logged ? describeWidening(estimated, effects) : UNLOGGED]),
    ...(loose && summary.converged ? [WHEN_LOOSE] : []),
  ];
  const params = estimated.map((name, j) => ({
    ...summary.params[name],
    widening: effects[j].widening,
  }));
  return {
    ...summary,
    params: zipRecord(estimated, params),
    converged: summary.converged && !loose,
    verdict: sentences.join(" "),
  };
}
