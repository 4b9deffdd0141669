import { counted } from "../../base/text";
import type { ObservedProbes, SimulationTally } from "../../methods/abc/sampling/simulation-tally";
import type { Assessment } from "../../methods/abc/sampling/assessment";
import {
  summariseSample,
  type SampleOutcome,
  type SampleParameterSummary,
} from "../../methods/posterior/weighted";
import { zipRecord } from "../../model/columns";
import { SampleResult, type SampleStyle } from "../posterior/sample-result";

export interface AbcParameterSummary extends SampleParameterSummary {
  /** The estimated ratio of `sd` to the sd at a tolerance of 0. NaN if the draws are too few to tell. */
  readonly widening: number;
}

export interface AbcSampleFigures {
  readonly params: Record<string, AbcParameterSummary>;
  readonly epsilon: number;
  readonly scale: Record<string, number>;
  /** The simulations spent, and those of them rejected because a probe was not finite. */
  readonly simulations: number;
  readonly failed: number;
}

/** How a sample's simulations were compared with the data. */
export interface Matching {
  readonly epsilon: number;
  readonly scale: Float64Array;
  readonly tally: SimulationTally;
}

/** What the results of `abcRejection` and `abcSmc` share. */
export abstract class AbcSampleResult<
  Known,
  O extends SampleOutcome & ObservedProbes,
  Extra extends object,
  More extends string = never,
> extends SampleResult<Known, O, AbcSampleFigures & Extra, More> {
  protected abstract matching(): Matching;

  protected abstract assessment(): Assessment;

  protected abstract ownStyle(assessment: Assessment): SampleStyle<Extra>;

  /** The final tolerance: every draw's simulation is nearer to the data than this. */
  get epsilon(): number {
    return this.matching().epsilon;
  }

  /** The scale of each probe, by label, on which `epsilon` is measured. */
  get scale(): Record<string, number> {
    return zipRecord(this.outcome.labels, this.matching().scale);
  }

  /** How many simulations were spent in all. */
  get simulations(): number {
    return this.matching().tally.simulations;
  }

  /** Each probe's value on the data. */
  get datvals(): Record<string, number> {
    return zipRecord(this.outcome.labels, this.outcome.datvals);
  }

  protected style(): SampleStyle<AbcSampleFigures & Extra> {
    const { estimated, labels, datvals } = this.outcome;
    const { epsilon, scale, tally } = this.matching();
    const { simulations, failed } = tally;
    const assessment = this.assessment();
    const { title, judgement, extra, notes = [] } = this.ownStyle(assessment);
    const plain = summariseSample(this.outcome).params;
    const params = estimated.map((name, j) => {
      const { widening, shiftError } = assessment.effects[j];
      const { sd, mcse } = plain[name];
      // An adjusted mean is as doubtful as the regression that moved it.
      const least = assessment.strain === undefined ? 0 : shiftError * sd || 0;
      return { ...plain[name], mcse: Math.max(mcse, least), widening };
    });
    const lost =
      failed > 0 ? [`${counted(failed, "simulation")} had a probe that was not finite.`] : [];
    const rows = labels.map((label, j) => [label, datvals[j], scale[j]]);
    return {
      title,
      judgement,
      fields: ["widening"],
      extra: {
        params: zipRecord(estimated, params),
        epsilon,
        scale: this.scale,
        simulations,
        failed,
        ...extra,
      },
      notes: [...notes, ...lost],
      tables: [{ columns: ["probe", "data", "scale"], rows }],
    };
  }
}
