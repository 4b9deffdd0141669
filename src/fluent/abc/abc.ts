import { counted, formatNumber } from "../../base/text";
import { abc, type AbcOptions, type AbcOutcome } from "../../methods/abc/abc";
import { summariseAbc, type AbcChainsSummary } from "../../methods/abc/abc-summary";
import { mergeTallies } from "../../methods/abc/sampling/simulation-tally";
import { paramsAt } from "../../methods/posterior/mcmc/chains";
import type { Proposal } from "../../methods/posterior/mcmc/proposals";
import { zipRecord } from "../../model/columns";
import { snapshotValue } from "../../serialise/snapshot";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import { registerKind } from "../outcomes";
import { resume } from "../perform";
import { describeProposal, whenApart } from "../posterior/describe";
import { McmcResult, type ChainStyle } from "../posterior/mcmc-result";

export interface AbcFigures {
  readonly epsilon: number;
  readonly scale: Record<string, number>;
  /** Which of `scale`, `epsilon`, `proposal` and `starts` a pilot run chose. */
  readonly tuned: string[];
  /** Simulations that the chains made, and those of them rejected because a probe was not finite. */
  readonly simulations: number;
  readonly failed: number;
}

/**
 * ABC-MCMC chains. Its model holds the posterior mean.
 *
 * @example
 * const fit = flu.abc({ probes: [probeMean("cases"), probeSd("cases")], Nabc: 2000, seed: 1 });
 * [fit.summary().params.R0.mean, fit.epsilon, fit.continue({ Nabc: 1000 }).traces()[0].R0.length];
 */
export class AbcResult<Known = unknown> extends McmcResult<
  Known,
  AbcOutcome,
  AbcFigures,
  AbcChainsSummary
> {
  /** The tolerance, as given or as the pilot run chose it. */
  get epsilon(): number {
    return this.outcome.settings[0].epsilon;
  }

  /** The scale of each probe, by label. */
  get scale(): Record<string, number> {
    return zipRecord(this.outcome.labels, this.outcome.settings[0].scale);
  }

  /** The proposal, ready to give to another run. */
  get proposal(): Proposal {
    return snapshotValue(this.outcome.settings[0].proposal);
  }

  /** Where each chain started. */
  get starts(): Record<string, number>[] {
    return this.outcome.chains.map((chain) => paramsAt(this.outcome.names, chain, 0));
  }

  /** Each probe's value on the data. */
  get datvals(): Record<string, number> {
    return zipRecord(this.outcome.labels, this.outcome.datvals);
  }

  /** Runs every chain for `Nabc` more iterations, with exactly the result of one longer run. */
  continue(
    options: VerbOptions<Known, Omit<AbcOptions, "chains" | "starts"> & Seeded & Resumable> = {},
  ): AbcResult<Known> {
    return resume(abc, this.outcome, options);
  }

  protected override summarise(burnin?: number): AbcChainsSummary {
    return summariseAbc(this.outcome, this.style(), burnin);
  }

  protected style(): ChainStyle<AbcFigures> {
    const { labels, datvals, chains, settings, tuned, pilotSimulations } = this.outcome;
    const { epsilon, scale, proposal, moves = 1 } = settings[0];
    const { simulations, failed } = mergeTallies(chains.map((chain) => chain.state.tally));
    return {
      name: "ABC",
      iterations: "Nabc",
      usual: 40_000,
      whenStuck: "Try a larger epsilon, smaller proposal steps or fewer probes.",
      whenApart: whenApart(proposal),
      score: "distance",
      level: { label: "tolerance", value: epsilon },
      extra: { epsilon, scale: this.scale, tuned: [...tuned], simulations, failed },
      notes: [
        `Tolerance ${formatNumber(epsilon, 3)}; ${describeProposal(proposal, this.outcome.model)}.`,
        moves > 1
          ? `Each iteration tries ${moves} proposals, and counts as accepted if one is.`
          : "",
        tuned.length > 0
          ? `Chosen by a pilot run of ${counted(pilotSimulations, "simulation")}: ${tuned.join(", ")}.`
          : "",
        failed > 0 ? `${counted(failed, "simulation")} had a probe that was not finite.` : "",
      ].filter(Boolean),
      tables: [
        {
          columns: ["probe", "data", "scale"],
          rows: labels.map((label, j) => [label, datvals[j], scale[j]]),
        },
      ],
    };
  }
}

registerKind("abc", AbcResult);
