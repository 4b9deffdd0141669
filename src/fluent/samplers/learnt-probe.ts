import type { LearnOutcome } from "../../methods/abc/learn-probes";
import { zipRecord } from "../../model/columns";
import { probeLinear, type LinearProbeOptions } from "./probe-linear";

export function coefficientsOf({
  labels,
  estimated,
  regressions,
}: LearnOutcome): Required<LinearProbeOptions> {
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

/** The record with the learnt probe as its option `probes`, which is what the next verb inherits. */
export function withLearntProbe(outcome: LearnOutcome): LearnOutcome {
  const probes = probeLinear(outcome.candidates, coefficientsOf(outcome));
  return { ...outcome, options: { ...outcome.options, probes } };
}
