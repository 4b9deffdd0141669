import type { Outcome } from "../../methods/driver/method";
import { bsmc2, type Bsmc2Options } from "../../methods/filters/bsmc2";
import { mif2, type Mif2Options } from "../../methods/filters/mif2";
import {
  pfilter,
  wpfilter,
  type PfilterOptions,
  type WpfilterOptions,
} from "../../methods/filters/pfilter";
import { pmcmc, type PmcmcOptions } from "../../methods/filters/pmcmc";
import { perform } from "../core/perform";
import { MatchingVerbs } from "../matching/verbs";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import type { Bsmc2Result } from "./bsmc2-result";
import type { Mif2Result } from "./mif2-result";
import type { PfilterResult } from "./pfilter-result";
import type { PmcmcResult } from "./pmcmc-result";

/** Particle filters, and the methods that are built on them. */
export abstract class FilterVerbs<Known, O extends Outcome> extends MatchingVerbs<Known, O> {
  /**
   * Estimates the likelihood and the states with a particle filter (Gordon et al. 1993), which
   * resamples systematically at every observation. `reps` runs several, for a standard error.
   *
   * @example
   * flu.pfilter({ Np: 500, reps: 5, filterMean: true, seed: 1 });
   */
  pfilter(options: VerbOptions<Known, PfilterOptions & Seeded> = {}): PfilterResult<Known> {
    return perform(pfilter, this.outcome, options);
  }

  /**
   * A particle filter whose particles carry weights (Liu and Chen 1998). It resamples only when
   * the effective sample size falls below `trigger * Np`, and each particle then keeps the power
   * `target` of its weight.
   *
   * @example
   * flu.wpfilter({ Np: 500, trigger: 0.5, target: 0, seed: 1 }).logLik();
   */
  wpfilter(options: VerbOptions<Known, WpfilterOptions & Seeded> = {}): PfilterResult<Known> {
    return perform(wpfilter, this.outcome, options);
  }

  /**
   * Maximises the likelihood by iterated filtering, IF2 (Ionides et al. 2015): each particle's
   * parameters take a random walk on the estimation scale, whose steps cool from one pass to the
   * next. `starts` runs many searches at once.
   *
   * @example
   * flu.mif2({ rwSd: { R0: 0.02, rho: 0.02 }, starts: [{ R0: 1.5 }, { R0: 3 }], Nmif: 10, Np: 200, seed: 1 });
   */
  mif2(options: VerbOptions<Known, Mif2Options & Seeded & Resumable> = {}): Mif2Result<Known> {
    return perform(mif2, this.outcome, options);
  }

  /**
   * Samples the exact posterior by particle MCMC (Andrieu et al. 2010): a Metropolis–Hastings chain
   * in which a particle filter stands in for the likelihood. Without a `proposal`, an adaptive
   * random walk moves the parameters that have a prior.
   *
   * @example
   * flu.pmcmc({ Nmcmc: 50, Np: 50, chains: 2, seed: 1 });
   */
  pmcmc(options: VerbOptions<Known, PmcmcOptions & Seeded & Resumable> = {}): PmcmcResult<Known> {
    return perform(pmcmc, this.outcome, options);
  }

  /**
   * Approximates the posterior and the evidence in one pass through the data (Liu and West 2001,
   * without the auxiliary step). Each particle starts with its own draw from the prior, which is
   * jittered on the estimation scale at each observation.
   *
   * @example
   * flu.bsmc2({ Np: 3000, smooth: 0.1, seed: 1 });
   */
  bsmc2(options: VerbOptions<Known, Bsmc2Options & Seeded> = {}): Bsmc2Result<Known> {
    return perform(bsmc2, this.outcome, options);
  }
}
