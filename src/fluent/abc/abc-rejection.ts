import { counted, formatCount, formatNumber } from "../../base/text";
import {
  adjustmentOf,
  judgeRejection,
  recutOf,
  rejectionAssessment,
  type RejectionOutcome,
  type ToleranceOptions,
} from "../../methods/abc/abc-rejection";
import { calibrationOf, type CalibrationOptions } from "../../methods/abc/calibration";
import type { Assessment } from "../../methods/abc/sampling/assessment";
import { countOf } from "../../methods/abc/sampling/draws";
import { registerKind } from "../outcomes";
import { perform } from "../perform";
import type { SampleStyle } from "../posterior/sample-result";
import type { CalibrationResult } from "./calibration";
import { AbcSampleResult, type Matching } from "./abc-sample-result";

export interface RejectionFigures {
  /** The share of the simulations that was kept. */
  readonly acceptance: number;
  readonly adjusted: boolean;
}

/**
 * The draws from the prior whose simulations came nearest to the data. Its model holds the
 * posterior mean.
 *
 * @example
 * const fit = flu.abcRejection({ probes: probeMean("cases"), nsim: 2000, keep: 100, seed: 1 });
 * [fit.summary().params.R0.mean, fit.epsilon];
 */
export class AbcRejectionResult<Known = unknown> extends AbcSampleResult<
  Known,
  RejectionOutcome,
  RejectionFigures
> {
  /**
   * Corrects each draw for the gap between its probes and the data's, by local regression
   * (Beaumont et al. 2002; Blum and François 2010). The draws stay within the prior's support.
   *
   * @example
   * flu.abcRejection({ probes: probeMean("cases"), nsim: 2000, keep: 200, seed: 1 }).adjust();
   */
  adjust(): AbcRejectionResult<Known> {
    return perform(adjustmentOf(this.outcome), this.outcome, {});
  }

  /**
   * The same simulations, cut at another `keep` or `epsilon`. A looser cut needs those that were
   * rejected: unless the run had `table: true`, they are made again from its seed.
   *
   * @example
   * const fit = flu.abcRejection({ probes: probeMean("cases"), nsim: 2000, table: true, seed: 1 });
   * fit.withTolerance({ keep: 400 });
   */
  withTolerance(options: ToleranceOptions & { threads?: number }): AbcRejectionResult<Known> {
    return perform(recutOf(this.outcome), this.outcome, options);
  }

  /**
   * Checks this sampler by simulation-based calibration (Talts et al. 2018): fits some of its own
   * simulations as if they were the data, keeping as many draws and adjusting them if it does, and
   * counts how often the intervals hold the truth. Without `table: true`, it simulates again.
   *
   * @example
   * flu.abcRejection({ probes: probeMean("cases"), nsim: 2000, seed: 1 }).calibration({ tests: 100 });
   */
  calibration(options: CalibrationOptions & { threads?: number } = {}): CalibrationResult<Known> {
    return perform(calibrationOf(this.outcome), this.outcome, options);
  }

  protected matching(): Matching {
    return this.outcome;
  }

  protected assessment(): Assessment {
    return rejectionAssessment(this.outcome);
  }

  protected ownStyle(assessment: Assessment): SampleStyle<RejectionFigures> {
    const { kept, adjusted } = this.outcome;
    return {
      title:
        `ABC by rejection: ${formatCount(countOf(kept))} of ${counted(this.simulations, "simulation")} ` +
        `kept, tolerance ${formatNumber(this.epsilon, 3)}`,
      judgement: judgeRejection(this.outcome, assessment),
      extra: { acceptance: countOf(kept) / this.simulations, adjusted },
      notes: adjusted ? ["The draws are adjusted by local regression."] : [],
    };
  }
}

registerKind("abcRejection", AbcRejectionResult);
