import { checkString } from "../../base/check";
import type { Snippet } from "../../model/types";

/**
 * A component written in C, under R pomp's conventions. States, parameters, covariates and `t` are
 * variables; a snippet assigns to the states or observables, or to `lik` for a density. Name the
 * states with `statenames`. It needs a C compiler, and runs with all the rights of your process.
 *
 * @example
 * const counted = flu.with({
 *   rmeasure: Csnippet("cases = rpois(rho * C + 0.1);"),
 *   compile: false, // wait until it is first used
 * });
 */
export function Csnippet(code: string): Snippet {
  return Object.freeze({ kind: "Csnippet", code: checkString("the code of a Csnippet", code) });
}
