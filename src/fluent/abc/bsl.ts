import { counted, formatNumber } from "../../base/text";
import { bsl, WHEN_STUCK, type BslOptions, type BslOutcome } from "../../methods/abc/bsl";
import { mergeTallies } from "../../methods/abc/sampling/simulation-tally";
import { zipRecord } from "../../model/columns";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import { registerKind } from "../outcomes";
import { resume } from "../perform";
import { describeProposal, whenApart } from "../posterior/describe";
import { McmcResult, type ChainStyle } from "../posterior/mcmc-result";

export interface BslFigures {
  readonly nsim: number;
  readonly shrinkage: number;
  /** The simulations spent, and those of the chains' on which a probe was not finite. */
  readonly simulations: number;
  readonly failed: number;
}

/**
 * Chains on the synthetic likelihood. Its model holds the posterior mean.
 *
 * @example
 * const proposal = mvnDiagRw({ R0: 0.3, rho: 0.08 });
 * const fit = flu.bsl({ probes: probeMean("cases"), nsim: 20, Nmcmc: 200, proposal, seed: 1 });
 * [fit.summary().params.R0.mean, fit.simulations];
 */
export class BslResult<Known = unknown> extends McmcResult<Known, BslOutcome, BslFigures> {
  /** How many simulations were spent in all, those of any pilot run included. */
  get simulations(): number {
    const { chains, pilotSimulations } = this.outcome;
    return chains.reduce((sum, { state }) => sum + state.seen.tally.simulations, pilotSimulations);
  }

  /** Each probe's value on the data. */
  get datvals(): Record<string, number> {
    return zipRecord(this.outcome.labels, this.outcome.datvals);
  }

  /**
   * Runs every chain for `Nmcmc` more iterations, with exactly the result of one longer run.
   *
   * @example
   * const proposal = mvnDiagRw({ R0: 0.3, rho: 0.08 });
   * flu.bsl({ probes: probeMean("cases"), nsim: 20, Nmcmc: 100, proposal }).continue({ Nmcmc: 50 });
   */
  continue(
    options: VerbOptions<
      Known,
      Omit<BslOptions, "probes" | "chains" | "starts"> & Seeded & Resumable
    > = {},
  ): BslResult<Known> {
    return resume(bsl, this.outcome, options);
  }

  protected style(): ChainStyle<BslFigures> {
    const { labels, chains, settings } = this.outcome;
    const { nsim, shrinkage, proposal } = settings[0];
    const { failed } = mergeTallies(chains.map(({ state }) => state.seen.tally));
    const shrunk = shrinkage > 0 ? `, with shrinkage ${formatNumber(shrinkage)}` : "";
    return {
      name: "Synthetic likelihood",
      iterations: "Nmcmc",
      whenStuck: WHEN_STUCK,
      whenApart: whenApart(proposal),
      score: "synthetic log likelihood",
      extra: { nsim, shrinkage, simulations: this.simulations, failed },
      notes: [
        `Each likelihood is of ${counted(labels.length, "probe")}, from ${counted(nsim, "simulation")}${shrunk}; ` +
          `${describeProposal(proposal, this.outcome.model)}.`,
      ],
    };
  }
}

registerKind("bsl", BslResult);
