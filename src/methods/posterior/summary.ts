import { mean, variance } from "../../numeric/moments";
import { quantiles } from "../../numeric/quantile";

/** One parameter's posterior, in a few numbers. */
export interface ParameterSummary {
  readonly mean: number;
  readonly sd: number;
  /** The 2.5%, 50% and 97.5% quantiles. */
  readonly q025: number;
  readonly q50: number;
  readonly q975: number;
  /** The effective sample size; for chains, the bulk one of Vehtari et al. (2021). */
  readonly ess: number;
}

/** The moments and quantiles of equally weighted draws. */
export function describeDraws(draws: Float64Array): Omit<ParameterSummary, "ess"> {
  const [q025, q50, q975] = quantiles(draws, [0.025, 0.5, 0.975]);
  return { mean: mean(draws), sd: Math.sqrt(variance(draws)), q025, q50, q975 };
}
