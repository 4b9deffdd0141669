import { invalid } from "../../base/check";
import { inVerb } from "../../base/errors";
import type { McmcOutcome } from "../../methods/mcmc/chains";
import { concatChains } from "../../methods/mcmc/concat";
import { printWarning } from "../../notebook/messages";
import { outcomeOf } from "../core/base";
import { wrap } from "../core/kinds";
import { McmcResult } from "./mcmc-result";

/**
 * Joins runs of one sampler on one model into a result with all their chains, which may differ in
 * length.
 *
 * @example
 * const first = flu.abc({ probes: probeMean("cases"), Nabc: 500, seed: 1 });
 * concat(first, first.abc({ seed: 2 })).traces().length; // 2
 */
export function concat<R extends { chain(index: number): unknown }>(
  ...runs: readonly (R | readonly R[])[]
): R {
  return inVerb("concat", () => {
    const all: unknown[] = runs.flat();
    const stranger = all.findIndex((run) => !(run instanceof McmcResult));
    if (all.length === 0 || stranger >= 0)
      throw invalid("each argument", "a result of abc, pmcmc or bsl", all[stranger]);
    const outcomes = all.map((run) => outcomeOf(run) as McmcOutcome);
    const warnings = new Set(outcomes.flatMap((outcome) => outcome.warnings));
    const joined = concatChains(outcomes, (text) => {
      printWarning(`concat: ${text}`);
      warnings.add(text);
    });
    return wrap({ ...joined, warnings: [...warnings] });
  });
}
