import type { Outcome } from "../../methods/driver/method";
import type { MatchOptions } from "../../methods/matching/match";
import type { ObjectiveOptions } from "../../methods/matching/objective";
import type { ProbeOptions } from "../../methods/matching/probe";
import { probeMatch, probeObjfun } from "../../methods/matching/probe-match";
import { spect, type SpectOptions } from "../../methods/matching/spect";
import {
  spectMatch,
  spectObjfun,
  type SpectMatchOptions,
} from "../../methods/matching/spect-match";
import { perform } from "../core/perform";
import { KeepingVerbs } from "../keeping/verbs";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import type { ProbeSummary } from "../simulation/probe-result";
import type { MatchResult } from "./match-result";
import type { ObjectiveFunction } from "./objective-function";
import { performMatch, performObjfun } from "./run-match";
import type { SpectResult, SpectSummary } from "./spect-result";

/** Spectra, and fitting by matching summaries. */
export abstract class MatchingVerbs<Known, O extends Outcome> extends KeepingVerbs<Known, O> {
  /**
   * Compares the smoothed power spectrum of the data with those of simulations (Reuman et al. 2006).
   * The times must be equally spaced, with no missing value.
   *
   * @example
   * flu.spect({ kernelWidth: 3, transformData: Math.sqrt, nsim: 200, seed: 1 }).summary().pvals;
   */
  spect(options: VerbOptions<Known, SpectOptions & Seeded> = {}): SpectResult<Known> {
    return perform(spect, this.outcome, options);
  }

  /**
   * The negative synthetic log likelihood (Wood 2010) as a function of the parameters in `est`, on
   * the estimation scale, for any optimiser. Every evaluation uses the same seed.
   *
   * @example
   * const f = flu.probeObjfun({ probes: probeMean("cases"), est: ["rho"], nsim: 100, seed: 1 });
   * f([0.4]) === f({ rho: 0.4 });
   */
  probeObjfun(
    options: VerbOptions<Known, ProbeOptions & ObjectiveOptions & Seeded> = {},
  ): ObjectiveFunction {
    return performObjfun(probeObjfun, this.outcome, options);
  }

  /**
   * Estimates the parameters in `est` by maximising the synthetic likelihood of the data's probes
   * (Wood 2010), starting from the model's. Gives the model at the estimates.
   *
   * @example
   * const probes = [probeMean("cases"), probeSd("cases")];
   * flu.probeMatch({ probes, est: ["rho"], partrans: { logit: ["rho"] }, nsim: 100, seed: 1 });
   */
  probeMatch(
    options: VerbOptions<Known, ProbeOptions & MatchOptions & Seeded & Resumable> = {},
  ): MatchResult<Known, ProbeSummary> {
    return performMatch(probeMatch, this.outcome, options);
  }

  /**
   * The weighted mismatch between the data's and the simulations' spectra as a function of the
   * parameters in `est`, on the estimation scale. Every evaluation uses the same seed.
   *
   * @example
   * flu.spectObjfun({ kernelWidth: 3, est: ["rho"], nsim: 100, seed: 1 })([0.4]);
   */
  spectObjfun(
    options: VerbOptions<Known, SpectMatchOptions & ObjectiveOptions & Seeded> = {},
  ): ObjectiveFunction {
    return performObjfun(spectObjfun, this.outcome, options);
  }

  /**
   * Estimates the parameters in `est` by matching power spectra (Reuman et al. 2006), starting from
   * the model's. Gives the model at the estimates.
   *
   * @example
   * flu.spectMatch({ kernelWidth: 3, est: ["rho"], partrans: { logit: ["rho"] }, nsim: 50, seed: 1 });
   */
  spectMatch(
    options: VerbOptions<Known, SpectMatchOptions & MatchOptions & Seeded & Resumable> = {},
  ): MatchResult<Known, SpectSummary> {
    return performMatch(spectMatch, this.outcome, options);
  }
}
