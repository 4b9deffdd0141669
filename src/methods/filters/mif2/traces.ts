import { traceColumn } from "../../driver/iterate";
import { paramsAt } from "../../posterior/mcmc/chains";
import { transformParams } from "../../driver/transform";
import type { Mif2Outcome } from "./mif2";

/** For each search, a series for each parameter, then one of the log likelihood. */
export function searchTraces(
  { model, names, chains }: Mif2Outcome,
  transform: boolean,
): number[][][] {
  return chains.map((chain) => {
    const logLik = Array.from(traceColumn(chain, names.length));
    const rows = logLik.map((_, i) => paramsAt(names, chain, i));
    const scaled = transform ? rows.map((row) => transformParams(model, row, "toEst")) : rows;
    return [...names.map((name) => scaled.map((row) => row[name])), logLik];
  });
}
