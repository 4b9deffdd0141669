// Local-linear regression adjustment (Beaumont et al. 2002).
import { PompError } from "../../base/errors";
import { counted, formatCount, quoted } from "../../base/text";
import { workhorses } from "../../hitch/workhorses";
import { zipRecord } from "../../model/columns";
import { paramVector } from "../../model/params";
import type { Model } from "../../model/types";
import { LeastSquares } from "../../numeric/least-squares";
import { column } from "../../numeric/linalg";
import { normalise } from "../../numeric/weights";
import { hasDependentPrior, priorDraws } from "../posterior/prior";
import type { WeightedSample } from "../posterior/weighted";
import type { RejectionBasis } from "./abc-rejection";
import { distancesOf } from "./sampling/distance";
import { countOf, pickRows, positions, type Draws } from "./sampling/draws";
import { fromLine, isInside, toLine, WHOLE_LINE } from "./sampling/links";
import type { ParameterSpace } from "./sampling/parameter-space";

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
function priorTest(model: Model, space: ParameterSpace): ((row: Float64Array) => boolean) | null {
  const { rprior, dprior } = model.definition.components;
  const { estimated, held, origin } = space;
  if (dprior !== undefined || (rprior === undefined && hasDependentPrior(model))) {
    const horses = workhorses(model, { needs: ["dprior"] });
    return (row) =>
      horses.dprior(paramVector(horses.layout.params, { ...held, ...zipRecord(estimated, row) })) >
      -Infinity;
  }
  if (rprior === undefined) return null;
  const { names, values } = priorDraws({ ...model, params: origin }, 100_000);
  const sorted = estimated.map((name) => values[names.indexOf(name)].sort());
  return (row) => row.every((x, j) => x >= sorted[j][0] && x <= sorted[j][sorted[j].length - 1]);
}

/**
 * Makes the adjustment for one prior. Bounded parameters are regressed on a log or logit scale, whole
 * numbers are left as they are, and a draw that still leaves the prior's support is dropped.
 */
export function adjuster(
  model: Model,
  space: ParameterSpace,
): (near: Neighbourhood) => WeightedSample {
  const { estimated, whole, supports } = space;
  const size = estimated.length;
  const allows = priorTest(model, space);
  return ({ kept, datvals, scale, epsilon }) => {
    const [count, p] = [countOf(kept), datvals.length];
    const weights = distancesOf(kept.values, datvals, scale).map((d) => 1 - (d / epsilon) ** 2);
    const roots = weights.map(Math.sqrt);
    const gap = (i: number, k: number): number => (kept.values[i * p + k] - datvals[k]) / scale[k];
    const regression = new LeastSquares(count, p + 1);
    regression.columns.forEach((values, k) =>
      values.set(roots.map((root, i) => (k === 0 ? root : root * gap(i, k - 1)))),
    );
    regression.factor();

    const draws = kept.params.slice();
    const slopes = new Float64Array(p + 1);
    for (const j of positions(size, (j) => !whole[j])) {
      const values = column(draws, size, j);
      const link = values.every((x) => isInside(x, supports[j])) ? supports[j] : WHOLE_LINE;
      const line = values.map((x) => toLine(x, link));
      regression.solve(
        line.map((y, i) => roots[i] * y),
        slopes,
        0,
      );
      line.forEach((y, i) => {
        for (let k = 0; k < p; k++) y -= slopes[k + 1] * gap(i, k);
        draws[i * size + j] = fromLine(y, link);
      });
    }
    const allowed = positions(count, (i) => {
      const row = draws.subarray(i * size, (i + 1) * size);
      const bounded = row.every(
        (x, j) => Number.isFinite(x) && x >= supports[j][0] && x <= supports[j][1],
      );
      return bounded && (allows?.(row) ?? true);
    });
    return {
      estimated,
      draws: pickRows(draws, count, allowed),
      weights: normalise(allowed.map((i) => Math.log(weights[i]))).weights,
    };
  };
}

/** The adjusted posterior of a rejection run. */
export function adjustKept(basis: RejectionBasis, warn: (text: string) => void): WeightedSample {
  const { model, space, kept, datvals } = basis;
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
  const lost = count - sample.weights.length;
  if (lost > 0) {
    warn(
      `${formatCount(lost)} of ${counted(count, "adjusted draw")} left the prior's support, and were dropped.`,
    );
  }
  return sample;
}
