// How a parameter's mean and spread change with the gap between a simulation's probes and the data's:
// the heteroscedastic regression of Blum and François (2010), with polynomials for their networks.
// The mean is linear in every gap. Any other term must earn its place in a test.

import { dot } from "../../../numeric/linalg";
import { sumOf } from "../../../numeric/moments";
import { WeightedBasis } from "../../../numeric/weighted-basis";
import { essOf, sumsOf } from "../../../numeric/weights";

/**
 * Weighted simulations around the data. Every column has one more row than there are simulations:
 * the last stands for the data, with gaps and a weight of 0.
 */
export interface Cloud {
  /** A column for each probe, of its scaled gaps from the data. */
  readonly gaps: readonly Float64Array[];
  readonly weights: Float64Array;
}

/** Some rows of a column, and then a row for the data. */
export function columnAt(values: ArrayLike<number>, rows: readonly number[]): Float64Array {
  const picked = new Float64Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

export function cloudAt({ gaps, weights }: Cloud, rows: readonly number[]): Cloud {
  return { gaps: gaps.map((gap) => columnAt(gap, rows)), weights: columnAt(weights, rows) };
}

export const sizeOf = ({ weights }: Pick<Cloud, "weights">): number => essOf(sumsOf(weights));

export interface LocationScale {
  /** The fitted mean and sd in each row. */
  readonly means: Float64Array;
  readonly sds: Float64Array;
  /** Those at the data, and the standard errors of that mean and of the log of that sd. */
  readonly mean: number;
  readonly sd: number;
  readonly meanError: number;
  readonly logSdError: number;
  /** Each row's distance from its mean, in its sds, made up for the pull of the row on the fit. */
  readonly residuals: Float64Array;
  /** Whether any term was needed beyond a line with a constant spread. */
  readonly curved: boolean;
}

/** The standard errors from 0 at which a term is let in. Dozens are tried. */
const SIGNIFICANT = 3.5;
const MOST_TERMS = 4;
/** Effective draws for each term that is not linear. */
const DRAWS_PER_TERM = 25;

/** Like a typed array's `map`, which is several times slower. */
function tabulate(length: number, entry: (i: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = entry(i);
  return values;
}

function times(a: Float64Array, b: Float64Array): Float64Array {
  const product = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) product[i] = a[i] * b[i];
  return product;
}

/** The standard error of the sum of `shares[i] * noise[i]`, whether or not the noise is even. */
function errorOfSum(shares: Float64Array, noise: Float64Array, weights: Float64Array): number {
  let [own, squares, pooled, total] = [0, 0, 0, 0];
  for (let i = 0; i < noise.length; i++) {
    own += (shares[i] * noise[i]) ** 2;
    squares += shares[i] ** 2;
    pooled += weights[i] * noise[i] ** 2;
    total += weights[i];
  }
  return Math.sqrt(Math.max(own, (squares * pooled) / total));
}

/**
 * The term that best explains `noise`, if any does beyond chance. Of the `many`, only the one that
 * looks best is tested in full.
 */
function bestTerm(
  basis: WeightedBasis,
  { few, many }: Record<"few" | "many", readonly Float64Array[]>,
  noise: Float64Array,
): Float64Array | undefined {
  const { weights } = basis;
  const strength = (term: Float64Array, count?: number): number => {
    const fresh = basis.residuals(term, count);
    if (!(basis.product(fresh, fresh) > 1e-10 * basis.product(term, term))) return 0;
    const error = errorOfSum(times(fresh, weights), noise, weights);
    return Math.abs(basis.product(fresh, noise)) / error || 0;
  };
  const rough = many.map((term) => strength(term, 1));
  const tried = many.length > 0 ? [...few, many[rough.indexOf(Math.max(...rough))]] : few;
  const strengths = tried.map((term) => strength(term));
  const most = Math.max(...strengths);
  return most > SIGNIFICANT ? tried[strengths.indexOf(most)] : undefined;
}

export function basisOf(terms: readonly Float64Array[], weights: Float64Array): WeightedBasis {
  const basis = new WeightedBasis(weights);
  for (const term of terms) basis.add(term);
  return basis;
}

/** The fitted values of `y` less that at the data: the one combination of the gaps that matters most. */
function indexOf(basis: WeightedBasis, y: Float64Array): Float64Array {
  const rest = basis.residuals(y);
  const data = y.length - 1;
  return tabulate(y.length, (i) => y[i] - rest[i] - (y[data] - rest[data]));
}

/** Fits a log-linear sd to residuals, by the scoring steps of a gamma regression. */
function fitSpread(
  residuals: Float64Array,
  weights: Float64Array,
  candidates: Record<"few" | "many", readonly Float64Array[]>,
  most: number,
): { sds: Float64Array; logSdError: number; even: boolean } {
  const count = residuals.length;
  const basis = new WeightedBasis(weights);
  const total = sumOf(weights);
  const logs = new Float64Array(count);
  const excess = new Float64Array(count);
  function level(): void {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      excess[i] = residuals[i] ** 2 * (logs[i] === 0 ? 1 : Math.exp(-logs[i]));
      sum += weights[i] * excess[i];
    }
    const factor = sum / total || Number.MIN_VALUE;
    const shift = Math.log(factor);
    for (let i = 0; i < count; i++) {
      logs[i] += shift;
      excess[i] = excess[i] / factor - 1;
    }
  }
  function step(damped: (excess: number) => number): void {
    const target = tabulate(count, (i) => damped(excess[i]));
    const rest = basis.residuals(target);
    for (let i = 0; i < count; i++) logs[i] += target[i] - rest[i];
    level();
  }
  // Far from the answer, scoring overshoots, and steps on the log scale do not.
  const cautious = (x: number): number => Math.log(x + 1.1);
  const capped = (x: number): number => Math.min(x, 8);
  level();
  let terms = 0;
  for (; terms < most; terms++) {
    const noise = basis.residuals(tabulate(count, (i) => capped(excess[i])));
    const term = bestTerm(basis, candidates, noise);
    if (!term || !basis.add(term)) break;
    for (const damped of [cautious, cautious, capped, capped]) step(damped);
  }
  // A polynomial cannot be trusted far beyond the values that it takes among the simulations.
  let [least, greatest] = [Infinity, -Infinity];
  for (let i = 0; i < count - 1; i++) {
    least = Math.min(least, logs[i]);
    greatest = Math.max(greatest, logs[i]);
  }
  logs[count - 1] = Math.min(greatest + 1, Math.max(least - 1, logs[count - 1]));
  return {
    sds: tabulate(count, (i) => Math.exp(logs[i] / 2)),
    logSdError: errorOfSum(basis.influences(count - 1), excess, weights) / 2,
    even: terms === 0,
  };
}

/** Makes the regression on one cloud, for any column `y` whose values are of order 1. */
export function locationScale({ gaps, weights }: Cloud): (y: Float64Array) => LocationScale {
  const count = weights.length;
  const data = count - 1;
  const linear = basisOf(gaps, weights);
  const squares = gaps.map((gap) => times(gap, gap));
  const distances = tabulate(count, (i) => squares.reduce((sum, square) => sum + square[i], 0));
  const spare = sizeOf({ weights }) - 2 * gaps.length;
  const most = Math.min(MOST_TERMS, Math.floor(spare / DRAWS_PER_TERM));

  return (y) => {
    const index = indexOf(linear, y);
    const bend = times(index, index);
    const curves = {
      few: [bend, times(bend, index)],
      many: gaps.length > 1 ? [...squares, ...gaps.map((gap) => times(gap, index))] : [],
    };
    const spreads = { few: [index, bend, distances], many: [...gaps, ...squares] };
    const chosen: Float64Array[] = [];

    function fit(start: WeightedBasis): LocationScale & { even: boolean } {
      let basis = start;
      let rest = basis.residuals(y);
      while (chosen.length < most) {
        const term = bestTerm(basis, curves, rest);
        if (!term) break;
        if (basis === linear) basis = linear.copy();
        if (!basis.add(term)) break;
        chosen.push(term);
        rest = basis.residuals(y);
      }
      const leverages = basis.leverages();
      const free = tabulate(count, (i) =>
        i === data ? 0 : rest[i] / Math.sqrt(Math.max(0.05, 1 - leverages[i])),
      );
      const { sds, logSdError, even } = fitSpread(free, weights, spreads, most);
      const errors = times(basis.influences(data), sds);
      return {
        means: tabulate(count, (i) => y[i] - rest[i]),
        sds,
        mean: y[data] - rest[data],
        sd: sds[data],
        meanError: Math.sqrt(dot(errors, errors)),
        logSdError,
        residuals: tabulate(count, (i) => free[i] / sds[i]),
        curved: chosen.length > 0 || !even,
        even,
      };
    }

    const first = fit(linear);
    if (first.even) return first;
    // Precise rows count for more, but not so much more that a few of them decide the fit.
    const precise = tabulate(count, (i) => weights[i] / (0.1 + (first.sds[i] / first.sd) ** 2));
    return { ...fit(basisOf([...gaps, ...chosen], precise)), curved: true };
  };
}
