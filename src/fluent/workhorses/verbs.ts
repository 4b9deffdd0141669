import { inVerb } from "../../base/errors";
import { spy } from "../../hitch/spy";
import type { Outcome } from "../../methods/driver/method";
import { AbcVerbs } from "../abc/verbs";
import type { Seeded } from "../model/options";
import { callWorkhorse } from "./calls";
import type {
  DinitOptions,
  DmeasureOptions,
  DrawOptions,
  PerParticle,
  PerStep,
  PerTime,
} from "./options";
import type { RinitOptions, RprocessOptions, StateOptions, WorkhorseOptions } from "./options";

type Values = Record<string, number>;
type None = Record<never, never>;

/**
 * The model's components, called one at a time. A particle is a record. An array of particles, of
 * parameter sets or `nsim` gives an array of results, and an array of times an entry for each time.
 */
export abstract class WorkhorseVerbs<Known, O extends Outcome> extends AbcVerbs<Known, O> {
  /**
   * Draws the initial states: one record, or with `nsim` an array of them.
   *
   * @example
   * flu.rinit(); // { S: 368, I: 2, C: 0 }
   */
  rinit<A extends RinitOptions = None>(options?: A): PerParticle<A, Values> {
    return callWorkhorse("rinit", this.outcome.model, options);
  }

  /**
   * The log density of the initial states `x`.
   *
   * @example
   * flu.with({ dinit: ({ I }) => dist.poisson(2).logDensity(I) }).dinit({ x: flu.rinit() });
   */
  dinit<A extends DinitOptions>(options: A): PerParticle<A, number> {
    return callWorkhorse("dinit", this.outcome.model, options);
  }

  /**
   * Advances the states `x` from `t0` to one time, or through several. Accumulators start each
   * interval at zero.
   *
   * @example
   * flu.rprocess({ x: flu.rinit({ nsim: 3 }), t0: 0, times: 7, seed: 1 });
   */
  rprocess<A extends RprocessOptions = None>(options?: A): PerStep<A, Values> {
    return callWorkhorse("rprocess", this.outcome.model, options);
  }

  /**
   * The log density of each transition from one of `times` to the next.
   *
   * @example
   * const walk = pomp({ time: [1, 2] }).with({ dprocess: ({ X_1, X_2 }) => dist.normal(X_1, 1).logDensity(X_2) });
   * walk.dprocess({ x: [{ X: 0 }, { X: 1 }], times: [1, 2] }); // [-1.4189…]
   */
  dprocess<A extends StateOptions = None>(options?: A): PerTime<A, number> {
    return callWorkhorse("dprocess", this.outcome.model, options);
  }

  /**
   * Draws observations, given the states `x`.
   *
   * @example
   * flu.rmeasure({ x: { S: 300, I: 20, C: 12 }, times: 5, seed: 1 });
   */
  rmeasure<A extends StateOptions & Seeded = None>(options?: A): PerTime<A, Values> {
    return callWorkhorse("rmeasure", this.outcome.model, options);
  }

  /**
   * The log density of the observations `y` (by default the data), given the states `x`.
   *
   * @example
   * flu.dmeasure({ y: { cases: 4 }, x: { S: 300, I: 20, C: 12 }, times: 5 });
   */
  dmeasure<A extends DmeasureOptions = None>(options?: A): PerTime<A, number> {
    return callWorkhorse("dmeasure", this.outcome.model, options);
  }

  /**
   * The mean of each observable, given the states `x`.
   *
   * @example
   * flu.emeasure({ x: { S: 300, I: 20, C: 12 }, times: 5 }); // { cases: 6.1 }
   */
  emeasure<A extends StateOptions = None>(options?: A): PerTime<A, Values> {
    return callWorkhorse("emeasure", this.outcome.model, options);
  }

  /**
   * The covariance of each pair of observables, given the states `x`.
   *
   * @example
   * flu.vmeasure({ x: { S: 300, I: 20, C: 12 }, times: 5 }); // { cases: { cases: 6.1 } }
   */
  vmeasure<A extends StateOptions = None>(options?: A): PerTime<A, Record<string, Values>> {
    return callWorkhorse("vmeasure", this.outcome.model, options);
  }

  /**
   * The deterministic skeleton at the states `x`: a vector field's derivatives, or a map's next values.
   *
   * @example
   * const decay = pomp({ time: [1] }).with({ skeleton: vectorfield(({ X }) => ({ X: -2 * X })) });
   * decay.skeleton({ x: { X: 3 }, times: 0 }); // { X: -6 }
   */
  skeleton<A extends StateOptions = None>(options?: A): PerTime<A, Values> {
    return callWorkhorse("skeleton", this.outcome.model, options);
  }

  /**
   * A whole set of parameters, with those that have a prior drawn from it; with `nsim`, an array.
   *
   * @example
   * flu.simulate({ params: flu.rprior({ nsim: 20, seed: 1 }), seed: 1 });
   */
  rprior<A extends DrawOptions = None>(options?: A): PerParticle<A, Values> {
    return callWorkhorse("rprior", this.outcome.model, options);
  }

  /**
   * The log prior density of the parameters; 0 under the default flat prior.
   *
   * @example
   * flu.dprior({ params: { R0: 10 } }); // -Infinity
   */
  dprior<A extends WorkhorseOptions = None>(options?: A): PerParticle<A, number> {
    return callWorkhorse("dprior", this.outcome.model, options);
  }

  /**
   * How each component runs, followed by the code that was generated for the model.
   *
   * @example
   * flu.spy().split("\n")[0]; // "rinit: generated loop"
   */
  spy(): string {
    return inVerb("spy", () => spy(this.outcome.model));
  }
}
