import type { Outcome } from "../../methods/driver/method";
import { eakf, enkf, type EnsembleOptions } from "../../methods/kalman/enkf";
import { kalmanFilter } from "../../methods/kalman/kalman-filter";
import type { KalmanFilterOptions } from "../../methods/kalman/linear-system";
import { perform } from "../core/perform";
import { FilterVerbs } from "../filters/verbs";
import type { Seeded, VerbOptions } from "../model/options";
import type { KalmanResult } from "./kalman-result";

/** Kalman filters. */
export abstract class KalmanVerbs<Known, O extends Outcome> extends FilterVerbs<Known, O> {
  /**
   * The exact likelihood and states of a linear Gaussian model (Kalman 1960). From one row to the
   * next, `X ~ normal(A X, Q)`, and each row is `Y ~ normal(C X, R)`. Missing values are skipped.
   *
   * @example
   * const nile = pomp(datasets.nile());
   * nile.kalmanFilter({ X0: { level: 1120 }, A: 1, Q: 1469.1, C: 1, R: 15099 }).logLik(); // -637.777…
   */
  kalmanFilter(options: VerbOptions<Known, KalmanFilterOptions> = {}): KalmanResult<Known> {
    return perform(kalmanFilter, this.outcome, options);
  }

  /**
   * The ensemble Kalman filter (Evensen 1994). It simulates the process, and moves each member as if
   * states and observations were jointly normal. It needs `measure`, or `emeasure` and `vmeasure`.
   *
   * @example
   * const walk = pomp(datasets.nile()).with({
   *   params: { level_0: 1120 },
   *   rprocess: discreteTime(({ level }, rng) => ({ level: rng.normal(level, 38) })),
   *   measure: ({ level }) => ({ flow: dist.normal(level, 123) }),
   * });
   * walk.enkf({ Np: 200, seed: 1 }).logLik();
   */
  enkf(options: VerbOptions<Known, EnsembleOptions & Seeded> = {}): KalmanResult<Known> {
    return perform(enkf, this.outcome, options);
  }

  /**
   * The ensemble adjustment Kalman filter (Anderson 2001): as `enkf`, but its update adds no noise.
   *
   * @example
   * const walk = pomp(datasets.nile()).with({
   *   params: { level_0: 1120 },
   *   rprocess: discreteTime(({ level }, rng) => ({ level: rng.normal(level, 38) })),
   *   measure: ({ level }) => ({ flow: dist.normal(level, 123) }),
   * });
   * walk.eakf({ Np: 200, seed: 1 }).filterMean("level");
   */
  eakf(options: VerbOptions<Known, EnsembleOptions & Seeded> = {}): KalmanResult<Known> {
    return perform(eakf, this.outcome, options);
  }
}
