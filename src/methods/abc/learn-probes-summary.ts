import { zipRecord } from "../../model/columns";
import { dot } from "../../numeric/linalg";
import type { LinearProbeOptions } from "../../probes/probe-linear";
import type { Findings } from "../driver/method";
import type { LearnOutcome } from "./learn-probes";

export function coefficientsOf({
  labels,
  estimated,
  regressions,
}: Findings<LearnOutcome>): Required<LinearProbeOptions> {
  return {
    slopes: zipRecord(
      estimated,
      regressions.map(({ slopes }) => zipRecord(labels, slopes)),
    ),
    intercepts: zipRecord(
      estimated,
      regressions.map(({ intercept }) => intercept),
    ),
  };
}

export interface LearntParameter {
  /** The learnt probe's value on the data, which estimates the parameter. */
  readonly estimate: number;
  /** The share of the parameter's prior variance that it explains, on simulations that were not fitted. */
  readonly r2: number;
  /** The candidate with the largest standardised slope. */
  readonly strongest: string;
}

export interface LearntSummary {
  readonly params: Record<string, LearntParameter>;
  readonly simulations: number;
}

export function summariseLearnt({
  labels,
  datvals,
  estimated,
  regressions,
  simulations,
}: LearnOutcome): LearntSummary {
  const params = regressions.map(({ intercept, slopes, standardised, r2 }) => {
    const sizes = Array.from(standardised, Math.abs);
    const strongest = labels[sizes.indexOf(Math.max(...sizes))];
    return { estimate: intercept + dot(slopes, datvals), r2, strongest };
  });
  return { params: zipRecord(estimated, params), simulations };
}
