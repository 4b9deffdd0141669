import type { Outcome } from "../../methods/run";
import { abcRejection } from "../../methods/samplers/rejection";
import type { AbcRejectionOptions } from "../../methods/samplers/rejection";
import { abcSmc } from "../../methods/samplers/smc";
import type { AbcSmcOptions } from "../../methods/samplers/smc";
import { perform } from "../core/perform";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import { SearchVerbs } from "../search/verbs";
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
}
