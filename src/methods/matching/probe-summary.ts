import { PompError } from "../../base/errors";
import { splitRows, zipMatrix, zipRecord } from "../../model/columns";
import { covariance } from "../../numeric/linalg";
import { mean, variance } from "../../numeric/moments";
import { standing } from "../../numeric/quantile";
import { finiteRows, type ProbeOutcome } from "./probe";

export interface ProbeSummary {
  /** The parameters that were simulated. */
  readonly coef: Record<string, number>;
  readonly nsim: number;
  /** Simulations that are left out, because a probe was not finite on them. */
  readonly failed: number;
  /** For each probe, the share of simulations strictly below the data. */
  readonly quantiles: Record<string, number>;
  /** Two-sided p-values. */
  readonly pvals: Record<string, number>;
  /** The synthetic log likelihood; NaN if there is none, for the reason that `logLik()` gives. */
  readonly logLik: number;
}

/** The simulations that count, a column a probe, and where the data stand among them. */
export function compareProbes({ labels, datvals, simvals }: ProbeOutcome): {
  columns: readonly Float64Array[];
  quantiles: number[];
  pvals: number[];
} {
  const columns = splitRows(labels, finiteRows(simvals, labels).rows).values;
  const standings = columns.map((column, j) => standing(datvals[j], column));
  return {
    columns,
    quantiles: standings.map((s) => s.quantile),
    pvals: standings.map((s) => s.pvalue),
  };
}

export function summariseProbes(outcome: ProbeOutcome): ProbeSummary {
  const { labels, simvals, model, logLik } = outcome;
  const { columns, quantiles, pvals } = compareProbes(outcome);
  const nsim = simvals.length / labels.length;
  return {
    coef: { ...model.params },
    nsim,
    failed: nsim - columns[0].length,
    quantiles: zipRecord(labels, quantiles),
    pvals: zipRecord(labels, pvals),
    logLik: typeof logLik === "number" ? logLik : NaN,
  };
}

/** The mean and the standard deviation of each of the `columns` that `compareProbes` gives. */
export function probeMoments(columns: readonly Float64Array[]): { means: number[]; sds: number[] } {
  return {
    means: columns.map((column) => mean(column)),
    sds: columns.map((column) => Math.sqrt(variance(column))),
  };
}

export function probeCovariance({
  labels,
  simvals,
}: ProbeOutcome): Record<string, Record<string, number>> {
  const { rows } = finiteRows(simvals, labels);
  if (rows.length > labels.length) return zipMatrix(labels, covariance(rows, labels.length));
  throw new PompError("a covariance needs at least two simulations", { verb: "covmat" });
}
