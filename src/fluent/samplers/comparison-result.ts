import { inVerb } from "../../base/errors";
import { indexOfName } from "../../base/suggest";
import { counted, formatNumber } from "../../base/text";
import { comparisonChart, type ComparisonOptions } from "../../charts/abc/compare-models";
import type { Spec, View } from "../../charts/view";
import { describeStop } from "../../methods/abc/abc-smc";
import { wholeTally } from "../../methods/abc/abc-smc-generations";
import {
  accuracyOf,
  finalPosteriors,
  mostProbable,
  type CompareOutcome,
} from "../../methods/abc/compare-models";
import { zipRecord } from "../../model/columns";
import type { Chart } from "../../notebook/chart";
import { presented } from "../../notebook/displayable";
import type { Row } from "../core/base";
import { chartOf } from "../core/chart";
import { registerKind } from "../core/kinds";
import { tableOf } from "../core/tables";
import { Verbs } from "../verbs";

export interface ModelStanding {
  readonly prior: number;
  readonly probability: number;
  /** The Monte Carlo standard error of that. */
  readonly mcse: number;
  /** Of this model against the most probable one. */
  readonly bayesFactor: number;
}

export interface ComparisonSummary {
  readonly models: Record<string, ModelStanding>;
  /** The name of the most probable model. */
  readonly best: string;
  /** `confusion[a][b]` is the share of the simulations of `a` that were put down to `b`. */
  readonly confusion: Record<string, Record<string, number>>;
  readonly epsilon: number;
  readonly simulations: number;
  readonly verdict: string;
}

/**
 * The posterior probabilities of several models. Its own model is the most probable one, at its
 * posterior mean.
 *
 * @example
 * const slow = flu.with({ params: { gamma: 1 / 8 } });
 * const options = { probes: probeSd("cases"), Np: 200, generations: 2, nsim: 1000, seed: 1 };
 * compareModels({ flu, slow }, options).bayesFactor("flu", "slow");
 */
export class ModelComparison extends Verbs<unknown, CompareOutcome> {
  /** Each model's posterior probability, by name. */
  get probabilities(): Record<string, number> {
    const { names, evolution } = this.outcome;
    return zipRecord(
      names,
      finalPosteriors(evolution).map(({ probability }) => probability),
    );
  }

  /** `confusion[a][b]` is the share of the simulations of `a` that were put down to `b`. */
  get confusion(): Record<string, Record<string, number>> {
    return summarise(this.outcome).confusion;
  }

  /** How many simulations were spent in all. */
  get simulations(): number {
    return summarise(this.outcome).simulations;
  }

  /** How many times more probable the data's probes are under model `a` than under `b`. */
  bayesFactor(a: string, b: string): number {
    return inVerb("bayesFactor", () => {
      const [i, j] = [a, b].map((name) => indexOfName("model", name, this.outcome.names));
      return evidenceOf(this.outcome, i) / evidenceOf(this.outcome, j);
    });
  }

  /** One row for each model. */
  toRows(): Row[] {
    return Object.entries(summarise(this.outcome).models).map(([model, row]) => ({
      model,
      ...row,
    }));
  }

  /** Each model's probability and Bayes factor, the confusion matrix, and a verdict. */
  summary(): ComparisonSummary {
    return presented(summarise(this.outcome), () => summaryView(this.outcome));
  }

  /** Each model's probability by generation, or with `type: "confusion"`, the confusion matrix. */
  plot(options: ComparisonOptions = {}): Chart {
    return chartOf(options, ["type"], () => draw(this.outcome, options));
  }

  protected view(): View {
    return { ...summaryView(this.outcome), chart: () => draw(this.outcome, {}) };
  }
}

/** A model's marginal likelihood, up to a factor that all share. */
function evidenceOf({ evolution, priors }: CompareOutcome, m: number): number {
  return finalPosteriors(evolution)[m].probability / priors[m];
}

function summarise(outcome: CompareOutcome): ComparisonSummary {
  const { names, priors, confusion, evolution, confusionSimulations } = outcome;
  const best = mostProbable(evolution);
  const standings = finalPosteriors(evolution).map(({ probability, mcse }, m) => {
    const bayesFactor = evidenceOf(outcome, m) / evidenceOf(outcome, best);
    return { prior: priors[m], probability, mcse, bayesFactor };
  });
  const empty = names.filter((_, m) => standings[m].probability === 0);
  const sentences = [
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
    verdict: sentences.join(" "),
  };
}

function summaryView(outcome: CompareOutcome): View {
  const { names } = outcome;
  const { models, confusion, simulations, epsilon, verdict } = summarise(outcome);
  return {
    title: `${names.length} models compared: ${counted(simulations, "simulation")}, tolerance ${formatNumber(epsilon, 3)}`,
    notes: [verdict, describeStop(outcome)],
    tables: [
      tableOf("model", models, ["prior", "probability", "mcse", "bayesFactor"]),
      tableOf("simulated from", confusion, names, "The share put down to each model"),
    ],
  };
}

function draw({ names, confusion, evolution }: CompareOutcome, options: ComparisonOptions): Spec {
  const probabilities = names.map((_, m) =>
    evolution.generations.map(({ models }) => models[m].probability),
  );
  return comparisonChart({ names, probabilities, confusion }, options);
}

registerKind("compareModels", ModelComparison);
