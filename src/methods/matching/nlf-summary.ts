import { sumOf } from "../../numeric/moments";
import { summariseErrors, type ErrorSummary } from "../kalman/residuals";
import type { NlfFitOutcome } from "./nlf";

export interface NlfSummary {
  readonly coef: Record<string, number>;
  /** The log quasi-likelihood, on the scale of `transformData`. */
  readonly logLik: number;
  /** Each observable's standardised forecast errors. */
  readonly errors: Record<string, ErrorSummary>;
}

export function summariseNlf(outcome: NlfFitOutcome): NlfSummary {
  const { model, condLogLik } = outcome;
  return { coef: { ...model.params }, logLik: sumOf(condLogLik), errors: summariseErrors(outcome) };
}
