import type { Outcome } from "../../methods/driver/method";
import type { MatchOptions } from "../../methods/matching/match";
import { nlf, nlfObjfun, type NlfOptions } from "../../methods/matching/nlf";
import type { ObjectiveOptions } from "../../methods/matching/objective";
import type { FlowSettings } from "../../methods/trajectories/flow";
import { trajMatch, trajObjfun } from "../../methods/trajectories/traj-match";
import { trajectory, type TrajectoryOptions } from "../../methods/trajectories/trajectory";
import type { Params } from "../../model/types";
import { perform } from "../core/perform";
import { KalmanVerbs } from "../kalman/verbs";
import type { MatchResult } from "../matching/match-result";
import type { ObjectiveFunction } from "../matching/objective-function";
import { performMatch, performObjfun } from "../matching/run-match";
import type { Resumable, Seeded, VerbOptions } from "../model/options";
import type { PerStep } from "../workhorses/options";
import { callFlow, type FlowOptions } from "./flow";
import type { NlfSummary } from "./nlf-fit";
import type { Trajectories } from "./trajectories";
import type { TrajectoryResult, TrajectorySummary } from "./trajectory-result";

/** The deterministic skeleton, and nonlinear forecasting. */
export abstract class DeterministicVerbs<Known, O extends Outcome> extends KalmanVerbs<Known, O> {
  /**
   * Follows the skeleton from `rinit`: iterates a map, or integrates a vector field, stiff or not.
   * Gives a model that holds the states; with many sets of `params`, a collection of them.
   *
   * @example
   * const decay = vectorfield(({ X, k }) => ({ X: -k * X }));
   * pomp({ time: [1, 2, 3] }).trajectory({ skeleton: decay, params: { k: 0.5, X_0: 10 } }).states("X");
   */
  trajectory(
    options: VerbOptions<Known, TrajectoryOptions & Seeded> & { params: readonly Params[] },
  ): Trajectories<Known>;
  trajectory(
    this: Trajectories<Known>,
    options?: VerbOptions<Known, TrajectoryOptions & Seeded> & { params?: undefined },
  ): Trajectories<Known>;
  trajectory(options?: VerbOptions<Known, TrajectoryOptions & Seeded>): TrajectoryResult<Known>;
  trajectory(options: object = {}): TrajectoryResult<Known> | Trajectories<Known> {
    return perform(trajectory, this.outcome, options);
  }

  /**
   * Where the skeleton takes the states `x0` from `t0`, at one time or at several. An array of
   * states or of parameter sets gives an array of results at each time.
   *
   * @example
   * const decay = pomp({ time: [1] }).with({ skeleton: vectorfield(({ X }) => ({ X: -X })) });
   * decay.flow({ x0: { X: 1 }, t0: 0, times: 1 }); // { X: 0.3678… }
   */
  flow<A extends FlowOptions>(options: A): PerStep<A, Record<string, number>> {
    return callFlow(this.outcome.model, options);
  }

  /**
   * The negative log likelihood of the data along the skeleton's trajectory, as a function of the
   * parameters in `est` on the estimation scale, for any optimiser.
   *
   * @example
   * const skeleton = vectorfield(({ S, I, R0, gamma, N }) => {
   *   const infections = (R0 * gamma * S * I) / N;
   *   return { S: -infections, I: infections - gamma * I, C: infections };
   * });
   * flu.trajObjfun({ skeleton, est: ["R0"] })([Math.log(1.8)]);
   */
  trajObjfun(
    options: VerbOptions<Known, FlowSettings & ObjectiveOptions & Seeded> = {},
  ): ObjectiveFunction {
    return performObjfun(trajObjfun, this.outcome, options);
  }

  /**
   * Estimates the parameters in `est` by maximum likelihood, taking the skeleton for the process
   * and all noise for measurement error. Gives the model at the estimates, with its trajectory.
   *
   * @example
   * const skeleton = vectorfield(({ S, I, R0, gamma, N }) => {
   *   const infections = (R0 * gamma * S * I) / N;
   *   return { S: -infections, I: infections - gamma * I, C: infections };
   * });
   * flu.trajMatch({ skeleton, est: ["R0", "rho"] }).coef(["R0", "rho"]);
   */
  trajMatch(
    options: VerbOptions<Known, FlowSettings & MatchOptions & Seeded & Resumable> = {},
  ): MatchResult<Known, TrajectorySummary> {
    return performMatch(trajMatch, this.outcome, options);
  }

  /**
   * The negative log quasi-likelihood of nonlinear forecasting (Ellner et al. 1998), as a function
   * of the parameters in `est` on the estimation scale. Every evaluation uses the same seed.
   *
   * @example
   * const lynx = pomp(datasets.lynx()).with({
   *   params: { a: 0.7, X_0: 0 },
   *   rprocess: discreteTime(({ X, a }, rng) => ({ X: rng.normal(a * X, 0.8) })),
   *   rmeasure: ({ X }) => ({ trapped: Math.exp(6.7 + X) }),
   * });
   * lynx.nlfObjfun({ est: ["a"], lags: [1], ti: 1900, tf: 2900, transformData: Math.log, seed: 1 })([0.5]);
   */
  nlfObjfun(
    options: VerbOptions<Known, NlfOptions & ObjectiveOptions & Seeded> = {},
  ): ObjectiveFunction {
    return performObjfun(nlfObjfun, this.outcome, options);
  }

  /**
   * Estimates the parameters in `est` by nonlinear forecasting (Ellner et al. 1998; Kendall et al.
   * 2005): those at which an autoregression fitted to a long simulation best forecasts the data.
   *
   * @example
   * const lynx = pomp(datasets.lynx()).with({
   *   params: { a: 0.5, X_0: 0 },
   *   rprocess: discreteTime(({ X, a }, rng) => ({ X: rng.normal(a * X, 0.8) })),
   *   rmeasure: ({ X }) => ({ trapped: Math.exp(6.7 + X) }),
   * });
   * lynx.nlf({ est: ["a"], lags: [1], ti: 1900, tf: 2900, transformData: Math.log, seed: 1 }).coef("a");
   */
  nlf(
    options: VerbOptions<Known, NlfOptions & MatchOptions & Seeded & Resumable> = {},
  ): MatchResult<Known, NlfSummary> {
    return performMatch(nlf, this.outcome, options);
  }
}
