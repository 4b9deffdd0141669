// The operations behind `cdf`, `quantile` and `dist.truncated`.
import { PompError } from "../base/errors";
import type { ScalarName } from "../random/cumulative/odds";
import { dist } from "../random/dist";
import type { ScalarDistribution } from "../random/distribution";
import { Truncated } from "../random/truncated";
import type { Operation } from "./operations";

export type Question = "logMass" | "mean" | "variance" | "cdf" | "quantile";

/** What is fixed about a distribution when it is lowered. */
export interface LawKind {
  readonly family: ScalarName;
  readonly isTruncated: boolean;
}

/** The distribution itself, from its two bounds and then its family's arguments. */
export function remade(
  { family, isTruncated }: LawKind,
  [lower, upper, a, b, c]: readonly number[],
): ScalarDistribution {
  const base = dist[family](a, b, c);
  return isTruncated ? new Truncated(base, { lower, upper }) : base;
}

/**
 * What generated JavaScript calls. An operation may be moved in front of the test that protects it,
 * so it gives NaN for whatever is refused, and a separate instruction fails.
 */
export function askLaw(question: Question, kind: LawKind, numbers: readonly number[]): number {
  try {
    const law = remade(kind, numbers) as Truncated;
    return question === "cdf" || question === "quantile"
      ? law[question](numbers[5])
      : law[question];
  } catch (error) {
    if (error instanceof PompError) return NaN;
    throw error;
  }
}

/** Its operands are the two bounds, three arguments of the family, and any of the question's own. */
export function lawOperation(question: Question, kind: LawKind): Operation {
  const last = question === "cdf" || question === "quantile" ? ", $5" : "";
  const law = "$0, $1, $2, $3, $4";
  return {
    fold: (...numbers) => askLaw(question, kind, numbers),
    js: `askLaw("${question}", { family: "${kind.family}", isTruncated: ${kind.isTruncated} }, [${law}${last}])`,
    c: `pomp_law_${question}((pomp_law){ POMP_LAW_${kind.family}, ${law} }${last})`,
  };
}

/** Whether generated C needs the part of the runtime that answers these operations. */
export function asksLaws(source: string): boolean {
  return source.includes("pomp_law_");
}
