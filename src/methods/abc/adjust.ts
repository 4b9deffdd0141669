// The regression adjustment of a rejection run, with the weights of Beaumont et al. (2002).
import { PompError } from "../../base/errors";
import { counted, formatCount, quoted } from "../../base/text";
import type { Model } from "../../model/types";
import { hasDependentPrior, priorDraws } from "../posterior/prior";
import { describeSparse, simplexesOf } from "../posterior/simplex";
import type { WeightedSample } from "../posterior/weighted";
import type { RejectionBasis } from "./abc-rejection";
import { distancesOf } from "./sampling/distance";
import { countOf, type Draws } from "./sampling/draws";
import { priorDensity, type ParameterSpace } from "./sampling/parameter-space";
import { adjustDraws, type Adjustment } from "./sampling/regression-adjustment";

/** Kept simulations, and what they were compared with. */
export interface Neighbourhood {
  readonly kept: Draws;
  readonly datvals: Float64Array;
  readonly scale: Float64Array;
  readonly epsilon: number;
}

/** With fewer draws for each coefficient, the regression fits noise and narrows the posterior. */
const DRAWS_PER_TERM = 10;

/**
 * Makes a test of whether a hand-written prior allows a row of the estimated parameters: by `dprior`,
 * or without one, by the range of what `rprior` draws. Null where the supports say it all.
 */
export function priorTest(
  model: Model,
  space: ParameterSpace,
): ((row: Float64Array) => boolean) | null {
  const { rprior, dprior } = model.definition.components;
  const { estimated, origin } = space;
  if (dprior !== undefined || (rprior === undefined && hasDependentPrior(model))) {
    const logPrior = priorDensity(model, space);
    return (row) => logPrior(row) > -Infinity;
  }
  if (rprior === undefined) return null;
  const { names, values } = priorDraws({ ...model, params: origin }, 100_000);
  const sorted = estimated.map((name) => values[names.indexOf(name)].sort());
  return (row) => row.every((x, j) => x >= sorted[j][0] && x <= sorted[j][sorted[j].length - 1]);
}

type Adjusted = Adjustment & WeightedSample;

/** Makes the adjustment for one prior. */
export function adjuster(model: Model, space: ParameterSpace): (near: Neighbourhood) => Adjusted {
  const { estimated } = space;
  const allows = priorTest(model, space);
  return ({ kept, datvals, scale, epsilon }) => {
    const weights = distancesOf(kept.values, datvals, scale).map((d) => 1 - (d / epsilon) ** 2);
    const matched = { draws: kept.params, values: kept.values, weights, datvals, scale };
    return { ...adjustDraws(matched, space, { loose: true, allows }), estimated };
  };
}

/** The adjusted posterior of a rejection run. */
export function adjustKept(basis: RejectionBasis, warn: (text: string) => void): Adjusted {
  const { model, space, kept, datvals } = basis;
  const sparse = simplexesOf(model).find((simplex) => simplex.sparse);
  if (sparse) {
    throw new PompError(`the draws cannot be adjusted, because ${describeSparse(sparse)}`, {
      hint: "Use them as they are, with a small tolerance.",
    });
  }
  const [count, terms] = [countOf(kept), datvals.length + 1];
  const probes = counted(datvals.length, "probe");
  const remedy = `Keep at least ${formatCount(DRAWS_PER_TERM * terms)}, or use fewer probes.`;
  if (count <= terms + 1) {
    throw new PompError(`${counted(count, "draw")} cannot be regressed on ${probes}`, {
      hint: remedy,
    });
  }
  if (count < DRAWS_PER_TERM * terms) {
    warn(`A regression of ${count} draws on ${probes} makes the posterior too narrow. ${remedy}`);
  }
  const whole = space.estimated.filter((_, j) => space.whole[j]);
  if (whole.length > 0) warn(`Whole numbers are weighted but not adjusted: ${quoted(whole)}.`);
  const sample = adjuster(model, space)(basis);
  const { lost } = sample;
  if (lost > 0) {
    warn(
      `${formatCount(lost)} of ${counted(count, "adjusted draw")} left the prior's support, and were dropped.`,
    );
  }
  return sample;
}
