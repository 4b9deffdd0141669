import { formatNumber } from "../../base/text";
import { zipRecord } from "../../model/columns";
import type { SampleVerdict } from "../posterior/weighted";
import { wholeTally } from "./abc-smc-generations";
import { accuracyOf, finalPosteriors, mostProbable, type CompareOutcome } from "./compare-models";
import { comparisonFault } from "./compare-models-verdict";

export interface ModelStanding {
  readonly prior: number;
  readonly probability: number;
  /** The Monte Carlo standard error of that. */
  readonly mcse: number;
  /** Of this model against the most probable one. */
  readonly bayesFactor: number;
}

export interface ComparisonSummary extends SampleVerdict {
  readonly models: Record<string, ModelStanding>;
  /** The name of the most probable model. */
  readonly best: string;
  /** `confusion[a][b]` is the share of the simulations of `a` that were put down to `b`. */
  readonly confusion: Record<string, Record<string, number>>;
  readonly epsilon: number;
  readonly simulations: number;
}

/** A model's marginal likelihood, up to a factor that all share. */
export function evidenceOf({ evolution, priors }: CompareOutcome, m: number): number {
  return finalPosteriors(evolution)[m].probability / priors[m];
}

export function summariseComparison(outcome: CompareOutcome): ComparisonSummary {
  const { names, priors, confusion, evolution, confusionSimulations } = outcome;
  const best = mostProbable(evolution);
  const standings = finalPosteriors(evolution).map(({ probability, mcse }, m) => {
    const bayesFactor = evidenceOf(outcome, m) / evidenceOf(outcome, best);
    return { prior: priors[m], probability, mcse, bayesFactor };
  });
  const empty = names.filter((_, m) => standings[m].probability === 0);
  const fault = comparisonFault(outcome);
  const sentences = [
    ...(fault ? [`Not converged: ${fault}`] : []),
    `Given these probes, "${names[best]}" is the most probable model, with probability ${formatNumber(standings[best].probability, 3)}.`,
    ...empty.map(
      (name) =>
        `No particle of "${name}" was accepted, so its probability is too small to measure.`,
    ),
    `The probes trace ${formatNumber(100 * accuracyOf(confusion), 2)}% of simulations to their own model, ` +
      `where a guess would trace ${formatNumber(100 / names.length, 2)}%.`,
  ];
  return {
    models: zipRecord(names, standings),
    best: names[best],
    confusion: zipRecord(
      names,
      confusion.map((row) => zipRecord(names, row)),
    ),
    epsilon: evolution.generations[evolution.generations.length - 1].epsilon,
    simulations: wholeTally(evolution).simulations + confusionSimulations,
    converged: !fault,
    verdict: sentences.join(" "),
  };
}
