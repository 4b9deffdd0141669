// The posterior that a run of ABC-SMC gives, and the verdict on it.

import { normalise } from "../../numeric/weights";
import { simplexesOf } from "../posterior/simplex";
import { ESS_SOUND, sampleSize, type SampleVerdict } from "../posterior/weighted";
import type { SmcOutcome } from "./abc-smc";
import { SLOW, wholeTally, type SmcState } from "./abc-smc-generations";
import { priorTest } from "./adjust";
import type { Candidate } from "./sampling/accept-reject";
import {
  assess,
  judgeAbcSample,
  toleranceFault,
  type Assessment,
  type Evidence,
} from "./sampling/assessment";
import { adjustDraws } from "./sampling/regression-adjustment";
import type { MatchedDraws } from "./sampling/widening";

function matchedOf(
  { particles, generations }: SmcState,
  datvals: Float64Array,
): Required<MatchedDraws> {
  const { params, values, logWeights } = particles;
  const { scale } = generations[generations.length - 1];
  return { draws: params, values, weights: normalise(logWeights).weights, datvals, scale };
}

/** The last generation's draws; if `adjusting`, moved to a tolerance of 0 where a regression can do that. */
export function smcPosterior(
  evolution: SmcState,
  datvals: Float64Array,
  { model, space }: Candidate,
  adjusting: boolean,
): Pick<SmcOutcome, "estimated" | "draws" | "weights" | "assessment"> {
  const { estimated } = space;
  const size = estimated.length;
  const matched = matchedOf(evolution, datvals);
  const { weights } = matched;
  const plain = { estimated, draws: matched.draws, weights, assessment: assess(matched, size) };
  const isSparse = simplexesOf(model).some((simplex) => simplex.sparse);
  if (!adjusting || isSparse || plain.assessment.outside !== undefined) return plain;
  const adjusted = adjustDraws(matched, space, { loose: false, allows: priorTest(model, space) });
  if (adjusted.draws.every((x, k) => x === matched.draws[k])) return plain;
  // However thin a ridge has become, no parameter has been narrowed by more than its widening.
  const widest = Math.max(
    1,
    ...plain.assessment.effects.map(({ widening }) => widening || Infinity),
  );
  const assessment = assess({ ...adjusted, strain: Math.min(adjusted.strain, widest) }, size);
  const worse = toleranceFault(assessment) && !toleranceFault(plain.assessment);
  return worse ? plain : { estimated, draws: adjusted.draws, weights, assessment };
}

/** Files from version 1 hold no assessment. */
export function smcAssessment({
  assessment,
  evolution,
  datvals,
  estimated,
}: SmcOutcome): Assessment {
  return assessment ?? assess(matchedOf(evolution, datvals), estimated.length);
}

const rounded = (x: number): number => Number(x.toPrecision(1));

function shortfallOf({ stop, evolution, options }: SmcOutcome, Np: number): Evidence["shortfall"] {
  if (stop === "maxSims") {
    const budget = rounded(Math.max(10 * wholeTally(evolution).simulations, 1000 * Np));
    return { fault: "the budget ran out", remedy: `Try .continue({ maxSims: ${budget} }).` };
  }
  if (stop === "stalled") {
    return {
      fault: "no simulation matches the data, and none comes nearer than the others",
      remedy: "Check with probe() that the model and the prior can produce the data.",
    };
  }
  if (stop === "generations" && options.epsilon !== undefined) {
    return {
      fault: "the generations ran out before epsilon was reached",
      remedy: `Try .continue({ epsilon: ${options.epsilon} }).`,
    };
  }
  return undefined;
}

export function judgeSmc(outcome: SmcOutcome, assessment: Assessment): SampleVerdict {
  const { estimated, labels, options, evolution, weights } = outcome;
  const { epsilon, acceptance } = evolution.generations[evolution.generations.length - 1];
  const [ess, Np] = [sampleSize(outcome), weights.length];
  const sound = Math.max(3 * ESS_SOUND, 10 * labels.length);
  const more = rounded(Math.max(2, Math.min(10, sound / ess)) * Np);
  // A generation halves the volume that is let in. Once few are accepted, it doubles the cost too.
  const halvings = assessment.effects.reduce(
    (sum, { widening }) => sum + Math.log2(Math.max(1, widening || 1)),
    0,
  );
  // Under a prior that conflicts with the data, each generation comes only a little nearer to them.
  const conflicts = acceptance <= SLOW && assessment.outside !== undefined;
  const generations = conflicts ? 7 : 3 + (acceptance > SLOW ? Math.ceil(halvings) : 0);
  const first = conflicts
    ? "If the probes are roughly normal, use bsl(), which needs no match. "
    : "";
  const fewer =
    labels.length > 2 * estimated.length ? ", or fewer probes, such as learnProbes() makes" : "";
  const tighter =
    options.epsilon === undefined
      ? `generations: ${generations}`
      : `epsilon: ${rounded(epsilon / 2)}`;
  return judgeAbcSample({
    assessment,
    estimated,
    labels,
    ess,
    chosen: options.epsilon !== undefined && options.scale !== undefined,
    shortfall: shortfallOf(outcome, Np),
    tighten: `${first}Try .continue({ ${tighter} })${fewer}.`,
    sharpen: (factor) =>
      `Try .continue({ Np: ${rounded(Math.min(6, factor) * Np)}, ${tighter} })${fewer}.`,
    enlarge: `Try .continue({ Np: ${more}${options.epsilon === undefined ? ", generations: 1" : ""} }).`,
  });
}
