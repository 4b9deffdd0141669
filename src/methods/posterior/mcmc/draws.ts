import { checkCount, checkOptions, checkPositive } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { zipMatrix, zipRecord } from "../../../model/columns";
import type { Params } from "../../../model/types";
import { covariance } from "../../../numeric/linalg";
import type { Rng } from "../../../random/rng";
import { burninOf, paramsAt } from "./chains";
import type { McmcOutcome } from "./chains";

export interface CovmatOptions {
  /** The first row of each trace to use, counted from 0. Default: 0. */
  start?: number;
  /** Use every `thin`-th row. Default: 1. */
  thin?: number;
  /** The covariance is multiplied by `expand²` over the number of parameters. Default: 2.38. */
  expand?: number;
}

/** The pooled covariance of the estimated parameters, scaled to serve as a proposal's. */
export function covmat(
  { names, estimated, chains }: McmcOutcome,
  options: CovmatOptions,
): Record<string, Record<string, number>> {
  checkOptions(options, ["start", "thin", "expand"]);
  const start = checkCount("start", options.start ?? 0, 0);
  const thin = checkCount("thin", options.thin ?? 1);
  const size = estimated.length;
  const factor = checkPositive("expand", options.expand ?? 2.38) ** 2 / size;
  const places = estimated.map((name) => names.indexOf(name));
  const values: number[] = [];
  for (const { trace, iterations } of chains) {
    const width = trace.length / (iterations + 1);
    for (let row = start; row <= iterations; row += thin) {
      for (const j of places) values.push(trace[row * width + j]);
    }
  }
  if (values.length < 2 * size) throw new PompError("start and thin leave fewer than two draws");
  const matrix = covariance(Float64Array.from(values), size).map((entry) => factor * entry);
  return zipMatrix(estimated, matrix);
}

/** Draws the estimated parameters from a row after the burn-in, every such row equally likely. */
export function chainSampler(
  { names, estimated, chains }: McmcOutcome,
  burnin?: number,
): (rng: Rng) => Params {
  const dropped = burninOf(chains, burnin);
  const sizes = chains.map((chain, i) => chain.iterations + 1 - dropped[i]);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return (rng) => {
    let [i, row] = [0, Math.min(total - 1, Math.floor(rng.uniform(0, total)))];
    while (row >= sizes[i]) row -= sizes[i++];
    const params = paramsAt(names, chains[i], dropped[i] + row);
    return zipRecord(
      estimated,
      estimated.map((name) => params[name]),
    );
  };
}
