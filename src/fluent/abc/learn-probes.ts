import { counted } from "../../base/text";
import { learntChart, type LearntOptions } from "../../charts/abc/learn-probes";
import { PANEL_OPTIONS } from "../../charts/drawing/variables";
import type { Spec, View } from "../../charts/view";
import type { LearnOutcome } from "../../methods/abc/learn-probes";
import {
  coefficientsOf,
  summariseLearnt,
  type LearntSummary,
} from "../../methods/abc/learn-probes-summary";
import { placesIn } from "../../model/arrays/places";
import type { Chart } from "../../notebook/chart";
import { presented } from "../../notebook/displayable";
import type { LinearProbe, LinearProbeOptions } from "../../probes/probe-linear";
import { standIn } from "../../probes/stand-ins";
import { registerKind } from "../outcomes";
import { compactView } from "../presenting/arrays";
import { chartOf } from "../presenting/chart";
import type { Row } from "../presenting/rows";
import { Verbs } from "../verbs";

/**
 * One learnt probe for each parameter. Give it as `probes` to any verb; its own verbs use it by
 * default.
 *
 * @example
 * const learnt = flu.learnProbes({ probes: [probeMean("cases"), probeSd("cases")], nsim: 1000, seed: 1 });
 * flu.abcRejection({ probes: learnt, nsim: 2000, seed: 2 });
 */
export class LearntProbes<Known = unknown> extends Verbs<Known, LearnOutcome> {
  constructor(outcome: LearnOutcome) {
    super(outcome);
    standIn(this, this.probes);
  }

  /** The learnt probes as a plain probe, which gives a record by parameter. */
  get probes(): LinearProbe {
    return this.outcome.options.probes as LinearProbe;
  }

  /** What `probeLinear(candidates, coefficients)` needs to make these probes again. */
  get coefficients(): Required<LinearProbeOptions> {
    return coefficientsOf(this.outcome);
  }

  /** One row for each parameter and candidate, with its slope and correlation. */
  toRows(): Row[] {
    const { labels, estimated, regressions } = this.outcome;
    return regressions.flatMap(({ slopes, standardised, correlations }, j) =>
      labels.map((probe, k) => ({
        parameter: estimated[j],
        probe,
        slope: slopes[k],
        standardised: standardised[k],
        correlation: correlations[k],
      })),
    );
  }

  /** For each parameter, how well its probe estimates it, and that probe's value on the data. */
  summary(): LearntSummary {
    return presented(summariseLearnt(this.outcome), () => summaryView(this.outcome));
  }

  /** Which candidates inform which parameter. `type` chooses `"correlations"` or `"fit"` instead. */
  plot(options: LearntOptions = {}): Chart {
    return chartOf(options, [...PANEL_OPTIONS, "type"], () => draw(this.outcome, options));
  }

  protected view(): View {
    return { ...summaryView(this.outcome), chart: () => draw(this.outcome, {}) };
  }
}

function summaryView(outcome: LearnOutcome): View {
  const { params, simulations } = summariseLearnt(outcome);
  const rows = Object.entries(params).map(([name, p]) => [name, p.estimate, p.r2, p.strongest]);
  return compactView(outcome.model, {
    title:
      `${counted(rows.length, "probe")} learnt from ${counted(outcome.labels.length, "candidate")} ` +
      `and ${counted(simulations, "simulation")}`,
    tables: [{ columns: ["parameter", "on the data", "R²", "strongest candidate"], rows }],
  });
}

function draw(
  { model, labels, estimated, regressions }: LearnOutcome,
  options: LearntOptions,
): Spec {
  const learnt = regressions.map((regression, j) => ({ name: estimated[j], ...regression }));
  return learntChart(labels, learnt, options, placesIn(model));
}

registerKind("learnProbes", LearntProbes);
