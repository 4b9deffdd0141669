import type { Outcome } from "../../methods/run";
import { compute } from "../core/perform";
import { DeterministicVerbs } from "../deterministic/verbs";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import { sweep, sweepOptions, sweepValues } from "./sweep";
import type { Sweep, SweepDesign, SweepFunction } from "./sweep";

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
}
