// The optimal local covariance kernel of Filippi et al. (2013). Around the parent θ it has the shape
// C + (θ - μ)(θ - μ)ᵀ, where μ and C describe all the parents. In coordinates that make μ zero and C
// the identity this is I + zzᵀ, whose inverse and determinant cost one dot product. It is Student's t
// rather than normal: under a normal kernel, a posterior's tails get few draws and wild weights.
import { cholesky, column, columnMeans, covariance, solveLower } from "../../../numeric/linalg";
import { logGamma } from "../../../numeric/special";
import type { Support } from "../../../random/distribution";
import type { Rng } from "../../../random/rng";
import { picker, sampleSize, type WeightedSample } from "../../posterior/weighted";
import { bestLink, fromLine, isInside, logStretch, toLine, WHOLE_LINE } from "./links";
import type { ParameterSpace } from "./parameter-space";

export interface PerturbationKernel {
  readonly links: readonly Support[];
  /** μ, and the Cholesky factor of C, on the scale of the links. */
  readonly mean: Float64Array;
  readonly lower: Float64Array;
  /** One row of z for each parent. */
  readonly parents: Float64Array;
  readonly weights: Float64Array;
}

/** Lets a whole number step to its neighbours, even if all the parents agree on it. */
const WHOLE_VARIANCE = 0.25;

/** The kernel's degrees of freedom; an even number. */
const DF = 8;

/** A kernel a little wider than the optimal one accepts less, but more than repays it in even weights. */
const WIDENING = 1.5;

/** Null if the parents are too few or too alike to give a shape. */
export function perturbationKernel(
  { draws, weights }: WeightedSample,
  { whole, supports }: ParameterSpace,
): PerturbationKernel | null {
  const size = whole.length;
  if (size === 0 || sampleSize({ weights }) < size + 2) return null;
  const links = supports.map((support, j) =>
    whole[j] ? WHOLE_LINE : bestLink(column(draws, size, j), weights, support),
  );
  const parents = draws.map((x, k) => toLine(x, links[k % size]));
  const mean = columnMeans(parents, size, weights);
  const spread = covariance(parents, size, weights).map((entry) => WIDENING * entry);
  for (let j = 0; j < size; j++) {
    spread[j * size + j] = (1 + 1e-9) * spread[j * size + j] + (whole[j] ? WHOLE_VARIANCE : 0);
  }
  const lower = cholesky(spread, size);
  if (!lower) return null;
  for (let at = 0; at < parents.length; at += size) {
    for (let j = 0; j < size; j++) parents[at + j] -= mean[j];
    solveLower(lower, parents.subarray(at, at + size));
  }
  return { links, mean, lower, parents, weights };
}

/**
 * Proposes from the mixture of a kernel's parents. A whole number is proposed as a real one and
 * rounded: its prior mass, spread evenly over the values that round to it, is then a density.
 */
export class PerturbationProposer {
  private readonly pick: (rng: Rng) => number;
  private readonly size: number;
  /** The latest proposal, in the kernel's coordinates. */
  private readonly point: Float64Array;

  constructor(
    private readonly kernel: PerturbationKernel,
    private readonly whole: readonly boolean[],
  ) {
    this.pick = picker(kernel.weights);
    this.size = whole.length;
    this.point = new Float64Array(this.size);
  }

  /** Writes a proposal to `places` of `params`. False if rounding has put it on a link's bound. */
  propose(params: Float64Array, places: readonly number[], rng: Rng): boolean {
    const { size, point, whole } = this;
    const { links, mean, lower, parents } = this.kernel;
    const at = size * this.pick(rng);
    const reach = Math.sqrt(DF / rng.gamma(DF / 2, 2));
    const along = rng.normal(1, reach);
    for (let j = 0; j < size; j++) {
      point[j] = along * parents[at + j] + rng.normal(0, reach);
      let y = mean[j];
      for (let k = 0; k <= j; k++) y += lower[j * size + k] * point[k];
      const x = whole[j] ? Math.round(y) + 0 : fromLine(y, links[j]);
      if (!isInside(x, links[j])) return false;
      params[places[j]] = x;
    }
    return true;
  }

  /** The log density of the latest proposal, which `params` holds. */
  logDensity(params: Float64Array, places: readonly number[]): number {
    const { size, point } = this;
    const { links, lower, parents, weights } = this.kernel;
    let sum = 0;
    for (let i = 0; i < weights.length; i++) {
      let gap = 0;
      let along = 0;
      let determinant = 1;
      for (let j = 0; j < size; j++) {
        const z = parents[i * size + j];
        const step = point[j] - z;
        gap += step * step;
        along += step * z;
        determinant += z * z;
      }
      const base = 1 / (1 + (gap - (along * along) / determinant) / DF);
      // The power (DF + size) / 2, by multiplication: Math.pow would take most of the time.
      let term = size % 2 === 0 ? 1 : base;
      term = weights[i] * Math.sqrt(term / determinant);
      for (let k = (DF + size) >> 1; k > 0; k--) term *= base;
      sum += term;
    }
    let logDensity = Math.log(sum) + logGamma((DF + size) / 2) - logGamma(DF / 2);
    logDensity -= (size / 2) * Math.log(DF * Math.PI);
    for (let j = 0; j < size; j++) {
      logDensity += logStretch(params[places[j]], links[j]) - Math.log(lower[j * size + j]);
    }
    return logDensity;
  }
}
