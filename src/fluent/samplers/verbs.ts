import { abcRejection, type AbcRejectionOptions } from "../../methods/abc/abc-rejection";
import { abcSmc, type AbcSmcOptions } from "../../methods/abc/abc-smc";
import { bsl, type BslOptions } from "../../methods/abc/bsl";
import { learnProbes, type LearnOptions } from "../../methods/abc/learn-probes";
import type { Outcome } from "../../methods/driver/method";
import { wrap } from "../core/kinds";
import { compute, perform } from "../core/perform";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import { SearchVerbs } from "../search/verbs";
import type { BslResult } from "./bsl-result";
import { withLearntProbe } from "./learnt-probe";
import type { LearntProbes } from "./learnt-result";
import type { AbcRejectionResult } from "./rejection-result";
import type { AbcSmcResult } from "./smc-result";

/** Likelihood-free samplers beyond the ABC chain. */
export abstract class SamplerVerbs<Known, O extends Outcome> extends SearchVerbs<Known, O> {
  /**
   * Samples the posterior by rejection ABC (Pritchard et al. 1999): draws `nsim` sets of parameters
   * from the prior, simulates each once, and keeps those whose probes come nearest to the data's.
   *
   * @example
   * flu.abcRejection({ probes: [probeMean("cases"), probeSd("cases")], nsim: 5000, keep: 100, seed: 1 });
   */
  abcRejection(
    options: VerbOptions<Known, AbcRejectionOptions & Seeded & Resumable> = {},
  ): AbcRejectionResult<Known> {
    return perform(abcRejection, this.outcome, options);
  }

  /**
   * Samples the posterior by ABC-SMC (Toni et al. 2009): generations of weighted particles under a
   * shrinking tolerance, with adaptive scales (Prangle 2017) and a locally adapted kernel (Filippi
   * et al. 2013). Given only `probes`, it stops when more simulation no longer pays.
   *
   * @example
   * flu.abcSmc({ probes: [probeMean("cases"), probeSd("cases")], Np: 200, generations: 4, seed: 1 });
   */
  abcSmc(
    options: VerbOptions<Known, AbcSmcOptions & Seeded & Resumable> = {},
  ): AbcSmcResult<Known> {
    return perform(abcSmc, this.outcome, options);
  }

  /**
   * Samples the posterior by MCMC on the synthetic likelihood (Wood 2010; Price et al. 2018): the
   * density of the data's probes under a normal fitted to `nsim` simulations at each proposal. It
   * needs no tolerance and no scales, and copes with many probes if they are roughly normal.
   *
   * @example
   * const proposal = mvnDiagRw({ R0: 0.3, rho: 0.08 }); // without one, a pilot run chooses it
   * flu.bsl({ probes: [probeMean("cases"), probeSd("cases")], nsim: 30, Nmcmc: 200, proposal, seed: 1 });
   */
  bsl(options: VerbOptions<Known, BslOptions & Seeded & Resumable> = {}): BslResult<Known> {
    return perform(bsl, this.outcome, options);
  }

  /**
   * Learns one probe for each parameter, by regressing it on many candidate probes over simulations
   * from the prior (Fearnhead and Prangle 2012). The result can be given wherever probes can.
   *
   * @example
   * const probes = [probeMean("cases"), probeSd("cases"), probeAcf("cases", { lags: [1, 2, 3] })];
   * flu.learnProbes({ probes, nsim: 2000, seed: 1 }).abcRejection({ nsim: 2000, seed: 2 });
   */
  learnProbes(options: VerbOptions<Known, LearnOptions & Seeded> = {}): LearntProbes<Known> {
    return wrap(withLearntProbe(compute(learnProbes, this.outcome, options)));
  }
}
