import { abc, type AbcOptions } from "../../methods/abc/abc";
import type { Outcome } from "../../methods/driver/method";
import { perform } from "../core/perform";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import { SimulationVerbs } from "../simulation/verbs";
import type { AbcResult } from "./abc-result";

/** Approximate Bayesian computation by Markov chain. */
export abstract class AbcVerbs<Known, O extends Outcome> extends SimulationVerbs<Known, O> {
  /**
   * Samples the posterior by ABC-MCMC (Marjoram et al. 2003). A proposal is accepted if it passes
   * the prior ratio, and its simulation has `Σ((data - simulated) / scale)² < epsilon²`. A pilot
   * run chooses whichever of `scale`, `epsilon`, `proposal` and `starts` are left out.
   *
   * @example
   * flu.abc({ probes: [probeMean("cases"), probeSd("cases")], Nabc: 5000, chains: 4, seed: 1 });
   */
  abc(options: VerbOptions<Known, AbcOptions & Seeded & Resumable> = {}): AbcResult<Known> {
    return perform(abc, this.outcome, options);
  }
}
