import { counted } from "../../base/text";
import { mean, variance } from "../../numeric/moments";
import { traceColumn } from "../driver/iterate";
import { paramsAt } from "../posterior/mcmc/chains";
import { bestSearch, searchLogLik, type Mif2Outcome } from "./mif2";
import { mostOf } from "./particle-filter/counts";

/** Where one search ended. */
export interface SearchEnd {
  readonly coef: Record<string, number>;
  /** Of its last iteration, with perturbed parameters; NaN before the first. */
  readonly logLik: number;
}

/** `coef` and `logLik` are those of the best search. */
export interface Mif2Summary extends SearchEnd {
  /** The position of the best search, counted from 0. */
  readonly best: number;
  readonly chains: SearchEnd[];
  /** The iterations of the best search so far, and its particles. */
  readonly Nmif: number;
  readonly Np: number;
  /** In words: whether the searches have settled and agree, and if not, what to try. */
  readonly verdict: string;
}

/** Too few iterations to compare two stretches of them. */
const LEAST_ITERATIONS = 20;
/** Searches that end this many log units apart have found different places. */
const AGREEMENT = 2;

/** How far the last quarter of a trace lies above the quarter before it, with the standard error. */
function riseOf(logLiks: Float64Array): { rise: number; error: number } {
  const quarter = Math.floor((logLiks.length - 1) / 4);
  const [before, after] = [logLiks.subarray(-2 * quarter, -quarter), logLiks.subarray(-quarter)];
  const error = Math.sqrt((variance(before) + variance(after)) / quarter);
  return { rise: mean(after) - mean(before), error };
}

function judge({ names, chains }: Mif2Outcome): string {
  const best = chains[bestSearch(chains)];
  const more = "Try .continue({ Nmif: 50 }).";
  if (best.iterations < LEAST_ITERATIONS) {
    return `Too short to judge: ${counted(best.iterations, "iteration")}. ${more}`;
  }
  const top = searchLogLik(best);
  if (top === -Infinity) return "No search has found parameters under which the data are possible.";
  const { rise, error } = riseOf(traceColumn(best, names.length));
  if (rise > Math.max(0.5, 2 * error)) return `The log likelihood is still rising. ${more}`;
  if (!(2 * error < AGREEMENT)) {
    return "The log likelihood is too noisy to tell whether it is still rising. Try more particles.";
  }
  if (chains.length === 1) {
    return "The log likelihood has levelled off. One search cannot reveal a higher peak; try several starts.";
  }
  const near = chains.filter((chain) => searchLogLik(chain) >= top - AGREEMENT).length;
  return `The best search has levelled off, and ${near} of the ${chains.length} ended within ${AGREEMENT} log units of it.`;
}

export function summariseSearches(outcome: Mif2Outcome): Mif2Summary {
  const { names, chains, counts } = outcome;
  const endOf = (chain: (typeof chains)[number]): SearchEnd => ({
    coef: paramsAt(names, chain, chain.iterations),
    logLik: searchLogLik(chain),
  });
  const best = bestSearch(chains);
  return {
    ...endOf(chains[best]),
    best,
    chains: chains.map(endOf),
    Nmif: chains[best].iterations,
    Np: mostOf(counts),
    verdict: judge(outcome),
  };
}
