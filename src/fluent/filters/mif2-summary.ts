import { counted, formatCount, formatNumber } from "../../base/text";
import type { View } from "../../charts/view";
import { traceColumn } from "../../methods/driver/iterate";
import {
  bestSearch,
  coolingFactor,
  searchLogLik,
  type Mif2Outcome,
} from "../../methods/filters/mif2";
import { mostOf } from "../../methods/filters/particle-filter/counts";
import { paramsAt, withVarying } from "../../methods/posterior/mcmc/chains";
import { mean, variance } from "../../numeric/moments";
import { describeParticles, formatLogLik } from "./describe";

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

const MOST_ROWS = 12;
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

export function searchView(outcome: Mif2Outcome): View {
  const { chains, Nmif, verdict } = summariseSearches(outcome);
  const lengths = [...new Set(outcome.chains.map(({ iterations }) => formatCount(iterations)))];
  const shown = withVarying(outcome);
  const ranked = [...chains.entries()].sort(([, a], [, b]) => b.logLik - a.logLik || 0);
  const cooled = coolingFactor(outcome.cooling, Nmif + 1, 0, outcome.model.times.length);
  const which =
    chains.length > MOST_ROWS ? `The best ${MOST_ROWS} estimates` : "Estimates, best first";
  return {
    title: `IF2: ${counted(chains.length, "search", "searches")} of ${lengths.length > 1 ? `${lengths.join(", ")} iterations` : counted(Nmif, "iteration")}, with ${describeParticles(outcome.counts)}`,
    notes: [
      verdict,
      `The steps have cooled to ${formatNumber(100 * cooled, 2)}% of rwSd. Each loglik is that of the perturbed model; for the estimate's own, run .pfilter({ reps: 10 }).`,
    ],
    tables: [
      {
        caption: chains.length > 1 ? which : "Estimate",
        columns: ["chain", "loglik", ...shown],
        rows: ranked
          .slice(0, MOST_ROWS)
          .map(([i, { coef, logLik }]) => [
            formatCount(i),
            formatLogLik(logLik),
            ...shown.map((name) => coef[name]),
          ]),
      },
    ],
  };
}
