import { checkNumber, checkNumbers, checkOptions, invalid } from "../base/check";
import { PompError, inVerb } from "../base/errors";
import { counted } from "../base/text";
import { checkWeights } from "./check-weights";
import { betaCdf } from "./incomplete-beta";
import { weightedQuantiles } from "./weighted-quantile";
import type { QuantileKernel } from "./weighted-quantile";

const harrellDavis: QuantileKernel = (t, prob, ess) =>
  betaCdf(t, (ess + 1) * prob, (ess + 1) * (1 - prob));

export interface WquantOptions {
  /** One for each value. Default: all equal. */
  weights?: ArrayLike<number>;
  /** Default: 0, 0.25, 0.5, 0.75 and 1. */
  probs?: number | ArrayLike<number>;
}

/**
 * Quantiles of weighted values, one for each of `probs`, by the estimator of Harrell and Davis
 * (1982) as Akinshin (2023) extends it.
 *
 * @example
 * wquant([1, 2, 3, 4, 5, 6], { weights: [3, 2, 4, 1, 2, 3], probs: [0.25, 0.5, 0.75] });
 */
export function wquant(x: ArrayLike<number>, options: WquantOptions = {}): number[] {
  return inVerb("wquant", () => {
    checkOptions(options, ["weights", "probs"]);
    const values = checkNumbers("x", x);
    if (values.length === 0) throw invalid("x", "an array of at least one number", x);
    const weights = checkWeights("weights", options.weights ?? values.map(() => 1));
    if (weights.length !== values.length) {
      throw new PompError(
        `there are ${counted(weights.length, "weight")} for ${counted(values.length, "value")}`,
      );
    }
    const probs = checkNumbers("probs", options.probs ?? [0, 0.25, 0.5, 0.75, 1]);
    for (const prob of probs) checkNumber("each of probs", prob, 0, 1);
    return weightedQuantiles(values, weights, probs, harrellDavis);
  });
}
