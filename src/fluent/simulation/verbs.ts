import type { Outcome } from "../../methods/driver/method";
import { probe, type ProbeOptions } from "../../methods/matching/probe";
import { simulate, simulationAt, type SimulateOptions } from "../../methods/simulation/simulate";
import type { Params } from "../../model/types";
import { wrap, wrapModel } from "../core/kinds";
import { compute, perform } from "../core/perform";
import type { Seeded, VerbOptions } from "../model/options";
import { ModelVerbs } from "../model/verbs";
import type { Pomp } from "../pomp";
import type { ProbeResult } from "./probe-result";
import type { Simulations } from "./simulations";

type Options<Known> = VerbOptions<Known, SimulateOptions & Seeded>;

/** Simulating, and comparing simulations with the data. */
export abstract class SimulationVerbs<Known, O extends Outcome> extends ModelVerbs<Known, O> {
  /**
   * Simulates the states and the observations. Gives a model that holds them; with `nsim` or with
   * many sets of `params`, a collection of such models.
   *
   * @example
   * flu.simulate({ seed: 1 }).states("I");
   * flu.simulate({ nsim: 200, seed: 1 }).at(0).obs("cases");
   */
  simulate(
    options: Options<Known> & ({ nsim: number } | { params: readonly Params[] }),
  ): Simulations<Known>;
  simulate(
    this: { at(index: number): unknown; length: number },
    options?: Options<Known>,
  ): Simulations<Known>;
  simulate(options?: Options<Known>): Pomp<Known>;
  simulate(options: Options<Known> = {}): Pomp<Known> | Simulations<Known> {
    const outcome = compute(simulate, this.outcome, options);
    const many = outcome.options.nsim !== undefined || Array.isArray(outcome.options.params);
    return many ? wrap(outcome) : wrapModel(simulationAt(outcome, 0), outcome);
  }

  /**
   * Compares summary statistics of the data with those of simulations. Gives each probe's quantile
   * and p-value, and the synthetic likelihood (Wood 2010).
   *
   * @example
   * flu.probe({ probes: [probeMean("cases"), probeSd("cases")], nsim: 500, seed: 1 }).logLik();
   */
  probe(options: VerbOptions<Known, ProbeOptions & Seeded> = {}): ProbeResult<Known> {
    return perform(probe, this.outcome, options);
  }
}
