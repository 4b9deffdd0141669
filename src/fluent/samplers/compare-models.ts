import { checkOptions, invalid, isRecord } from "../../base/check";
import { inVerb } from "../../base/errors";
import {
  COMPARE_OPTIONS,
  comparisonOf,
  type CompareOptions,
} from "../../methods/abc/compare-models";
import type { Outcome } from "../../methods/driver/method";
import { outcomeOf } from "../core/base";
import { perform } from "../core/perform";
import type { Resumable, Seeded } from "../model/options";
import type { ModelComparison } from "./comparison-result";

/**
 * Posterior probabilities of several models of the same data, by ABC-SMC over the models and their
 * parameters together (Toni and Stumpf 2010), with a confusion matrix that shows whether the probes
 * can tell the models apart. The probabilities are those given the probes, not given all the data.
 *
 * @example
 * const slow = flu.with({ params: { gamma: 1 / 8 } });
 * const probes = [probeMean("cases"), probeSd("cases")];
 * compareModels({ flu, slow }, { probes, Np: 200, generations: 3, nsim: 1000, seed: 1 });
 */
export function compareModels(
  models: Readonly<Record<string, { readonly model: unknown }>>,
  options: CompareOptions & Seeded & Resumable & { threads?: number; verbose?: boolean },
): ModelComparison {
  return inVerb("compareModels", () => {
    const entries = isRecord(models) && !outcomeOf(models) ? Object.entries(models) : [];
    if (entries.length < 2) throw invalid("the models", "a record of two or more, by name", models);
    checkOptions(options ?? {}, [...COMPARE_OPTIONS, "seed", "threads", "checkpoint", "verbose"]);
    const outcomes = entries.map(([name, value]): Outcome => {
      const outcome = outcomeOf(value);
      if (!outcome) throw invalid(`"${name}"`, "a model or a result", value);
      return outcome;
    });
    const named = new Map(entries.map(([name], m) => [name, outcomes[m].model]));
    return perform(comparisonOf(named), outcomes[0], options ?? {});
  });
}
