import { splitRows } from "../../../model/columns";
import { weightedQuantiles } from "../../../numeric/weighted-quantile";
import { normalise } from "../../../numeric/weights";
import { summariseSample } from "../../posterior/weighted";
import type { Sample } from "../../posterior/weighted";
import type { Candidate } from "../draws/candidate";
import type { Region } from "../draws/draw-task";
import { countOf, pickParticles, positions } from "../draws/particles";
import type { Particles } from "../draws/particles";

/** One parameter in one generation. */
export interface Marginal {
  readonly mean: number;
  readonly sd: number;
  /** At `MARGINAL_PROBS`. */
  readonly quantiles: readonly number[];
}

export const MARGINAL_PROBS = [0.025, 0.25, 0.5, 0.75, 0.975];

/** One model in one generation. */
export interface Standing {
  readonly probability: number;
  /** The Monte Carlo standard error of that. */
  readonly mcse: number;
  readonly ess: number;
  readonly marginals: readonly Marginal[];
}

/** What is remembered of a generation. Generation 0 is the prior, with an infinite tolerance. */
export interface Generation extends Region {
  readonly simulations: number;
  /** The share of them that was accepted. */
  readonly acceptance: number;
  readonly ess: number;
  readonly models: readonly Standing[];
}

/** The posterior of model `m`'s parameters, given that model. */
export function sampleOf(particles: Particles, m: number, { space }: Candidate): Sample {
  const { estimated } = space;
  const own = pickParticles(
    particles,
    positions(countOf(particles), (i) => particles.models[i] === m),
  );
  const [size, width] = [estimated.length, own.params.length / countOf(own)];
  return {
    estimated,
    draws: own.params.filter((_, k) => k % width < size),
    weights: normalise(own.logWeights).weights,
  };
}

export function standingsOf(particles: Particles, candidates: readonly Candidate[]): Standing[] {
  const { weights } = normalise(particles.logWeights);
  // Dividing by their sum again gives exactly 1 to a model that has them all.
  const total = weights.reduce((sum, w) => sum + w, 0);
  return candidates.map((candidate, m) => {
    const holds = (i: number): number => (particles.models[i] === m ? 1 : 0);
    const probability = weights.reduce((sum, w, i) => sum + w * holds(i), 0) / total;
    const variance = weights.reduce((sum, w, i) => sum + (w * (holds(i) - probability)) ** 2, 0);
    const sample = sampleOf(particles, m, candidate);
    const { params, ess } = summariseSample(sample);
    const marginals = splitRows(sample.estimated, sample.draws).values.map((values, j) => {
      const { mean, sd } = params[sample.estimated[j]];
      return { mean, sd, quantiles: weightedQuantiles(values, sample.weights, MARGINAL_PROBS) };
    });
    return { probability, mcse: Math.sqrt(variance), ess, marginals };
  });
}
