import type { Outcome } from "../../methods/driver/method";
import { profile, type ProfileOptions } from "../../methods/searches/profile";
import { compute, perform } from "../core/perform";
import { DeterministicVerbs } from "../deterministic/verbs";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import type { ProfileResult } from "./profile-result";
import {
  sweep,
  sweepOptions,
  sweepValues,
  type Sweep,
  type SweepDesign,
  type SweepFunction,
} from "./sweep";

/** Running over many sets of parameters. */
export abstract class SearchVerbs<Known, O extends Outcome> extends DeterministicVerbs<Known, O> {
  /**
   * Calls `fn` at each row of a design, on all threads, with this model at that row's parameters and
   * a seed of the row's own. Gives the values in order. A row that fails gives its `PompError` and
   * costs no other row; `.successes` holds the values without those.
   *
   * @example
   * const design = sliceDesign(flu.coef(), { R0: [1.5, 2, 2.5] });
   * flu.sweep(design, (model, seed) => model.pfilter({ Np: 100, seed }).logLik(), { seed: 1 });
   */
  sweep<T>(
    design: SweepDesign,
    fn: SweepFunction<Known, T>,
    options: VerbOptions<Known, Seeded & Resumable> = {},
  ): Sweep<T> {
    return sweepValues(compute(sweep, this.outcome, sweepOptions(design, fn, options)));
  }

  /**
   * A profile likelihood. At each of `values` it holds `parameter` fixed, maximises over those in
   * `rwSd` with `mif2`, and scores the result with `reps` particle filters. The best score at each
   * value goes into a Monte Carlo adjusted confidence interval (Ionides et al. 2017).
   *
   * @example
   * const values = [1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3];
   * flu.profile({ parameter: "R0", values, rwSd: { rho: 0.05 }, Np: 50, Nmif: 3, reps: 2, seed: 1 });
   */
  profile(
    options: VerbOptions<Known, ProfileOptions & Seeded & Resumable> = {},
  ): ProfileResult<Known> {
    return perform(profile, this.outcome, options);
  }
}
