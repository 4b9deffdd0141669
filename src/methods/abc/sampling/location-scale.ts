// How a parameter's mean and spread change with the gap between a simulation's probes and the data's:
// the heteroscedastic regression of Blum and François (2010), with polynomials for their networks.
// The mean is linear in every gap. Any other term must earn its place in a test.

import { dot, subtractMultiple } from "../../../numeric/linalg";
import { sumOf } from "../../../numeric/moments";
import { WeightedBasis } from "../../../numeric/weighted-basis";

/**
 * Weighted simulations around the data. Every column has one more row than there are simulations:
 * the last stands for the data, with gaps and a weight of 0.
 */
export interface Cloud {
  readonly probes: number;
  /** A column for each probe, of its scaled gaps from the data; then some of the gaps between logs. */
  readonly gaps: readonly Float64Array[];
  readonly weights: Float64Array;
  /** The mean has a bend whether or not a test calls for it, if the draws can afford one. */
  readonly bent?: boolean;
}

/** Some rows of a column, and then a row for the data. */
export function columnAt(values: ArrayLike<number>, rows: readonly number[]): Float64Array {
  const picked = new Float64Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

export function cloudAt(cloud: Cloud, rows: readonly number[]): Cloud {
  const { gaps, weights } = cloud;
  return {
    ...cloud,
    gaps: gaps.map((gap) => columnAt(gap, rows)),
    weights: columnAt(weights, rows),
  };
}

/** The effective number of simulations. */
export function sizeOf({ weights }: Pick<Cloud, "weights">): number {
  return sumOf(weights) ** 2 / dot(weights, weights) || 0;
}

export interface LocationScale {
  /** The fitted mean and sd in each row. */
  readonly means: Float64Array;
  readonly sds: Float64Array;
  /** Those at the data, and the standard errors of that mean and of the log of that sd. */
  readonly mean: number;
  readonly sd: number;
  readonly meanError: number;
  readonly logSdError: number;
  /** Whether any term was needed beyond a line with a constant spread. */
  readonly curved: boolean;
  /** How many coefficients were fitted. */
  readonly terms: number;
}

/** The standard errors from 0 at which a term is let in. Dozens are tried. */
const SIGNIFICANT = 3.5;
const MOST_TERMS = 4;
/** Effective draws for each term that is not linear. */
const DRAWS_PER_TERM = 40;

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
  let own = 0;
  let squares = 0;
  let pooled = 0;
  let total = 0;
  for (let i = 0; i < noise.length; i++) {
    own += (shares[i] * noise[i]) ** 2;
    squares += shares[i] ** 2;
    pooled += weights[i] * noise[i] ** 2;
    total += weights[i];
  }
  return Math.sqrt(Math.max(own, (squares * pooled) / total));
}

/** Terms that a regression may gain: a `few` likely ones, and `many` products of two columns. */
interface Candidates {
  readonly few: readonly Float64Array[];
  readonly many: readonly (readonly [Float64Array, Float64Array])[];
}

/** How well a product would explain `noise`, if it were unlike every other term. */
function promiseOf(
  [a, b]: Candidates["many"][number],
  noise: Float64Array,
  weights: Float64Array,
): number {
  let total = 0;
  let sum = 0;
  let squares = 0;
  let overlap = 0;
  for (let i = 0; i < noise.length; i++) {
    const term = a[i] * b[i];
    const weighted = weights[i] * term;
    total += weights[i];
    sum += weighted;
    squares += weighted * term;
    overlap += weighted * noise[i];
  }
  const spread = squares - (sum * sum) / total;
  return spread > 1e-10 * squares ? overlap ** 2 / spread : 0;
}

/** The term that best explains `noise`, if any does beyond chance. Of the many, only the best is tested. */
function bestTerm(
  basis: WeightedBasis,
  { few, many }: Candidates,
  noise: Float64Array,
): Float64Array | undefined {
  const { weights } = basis;
  const promises = many.map((pair) => promiseOf(pair, noise, weights));
  const best = many[promises.indexOf(Math.max(...promises))];
  const tried = best ? [...few, times(...best)] : few;
  const strengths = tried.map((term) => {
    const fresh = basis.residuals(term);
    if (!(basis.product(fresh, fresh) > 1e-10 * basis.product(term, term))) return 0;
    const error = errorOfSum(times(fresh, weights), noise, weights);
    return Math.abs(basis.product(fresh, noise)) / error || 0;
  });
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
  const fitted = basis.fitted(y);
  return tabulate(y.length, (i) => fitted[i] - fitted[y.length - 1]);
}

/** Fits a log-linear sd to residuals, by the scoring steps of a gamma regression. */
function fitSpread(
  residuals: Float64Array,
  weights: Float64Array,
  candidates: Candidates,
  most: number,
): { sds: Float64Array; logSdError: number; terms: number } {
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
    subtractMultiple(logs, -1, basis.fitted(target));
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
    terms,
  };
}

/** Makes the regression on one cloud, for any column `y` whose values are of order 1. */
export function locationScale({
  probes,
  gaps,
  weights,
  bent,
}: Cloud): (y: Float64Array) => LocationScale {
  const count = weights.length;
  const data = count - 1;
  const linear = basisOf(gaps, weights);
  const ones = new Float64Array(count).fill(1);
  const timesEach = (factor: Float64Array): Candidates["many"] => gaps.map((gap) => [gap, factor]);
  const squares: Candidates["many"] = gaps.map((gap) => [gap, gap]);
  const distances = new Float64Array(count);
  for (const gap of gaps.slice(0, probes)) subtractMultiple(distances, -1, times(gap, gap));
  const spare = sizeOf({ weights }) - 2 * gaps.length;
  const most = Math.min(MOST_TERMS, Math.floor(spare / DRAWS_PER_TERM));

  return (y) => {
    const index = indexOf(linear, y);
    const bend = times(index, index);
    const curves = {
      few: [bend, times(bend, index)],
      many: gaps.length > 1 ? [...squares, ...timesEach(index)] : [],
    };
    const spreads = { few: [index, bend, distances], many: [...timesEach(ones), ...squares] };
    const chosen: Float64Array[] = [];

    function fit(start: WeightedBasis): LocationScale & { even: boolean } {
      let basis = start;
      let rest = basis.residuals(y);
      while (chosen.length < most) {
        const term = bent && chosen.length === 0 ? bend : bestTerm(basis, curves, rest);
        if (!term) break;
        if (basis === linear) basis = linear.copy();
        if (!basis.add(term)) break;
        chosen.push(term);
        rest = basis.residuals(y);
      }
      // Each row pulls the fit towards itself, which makes its residual too small.
      const leverages = basis.leverages();
      const free = tabulate(count, (i) =>
        i === data ? 0 : rest[i] / Math.sqrt(Math.max(0.05, 1 - leverages[i])),
      );
      const { sds, logSdError, terms } = fitSpread(free, weights, spreads, most);
      const means = basis.fitted(y);
      const errors = times(basis.influences(data), sds);
      return {
        means,
        sds,
        mean: means[data],
        sd: sds[data],
        meanError: Math.sqrt(dot(errors, errors)),
        logSdError,
        curved: chosen.length > 0 || terms > 0,
        terms: 1 + gaps.length + chosen.length + terms,
        even: terms === 0,
      };
    }

    const first = fit(linear);
    if (first.even) return first;
    // Precise rows count for more, but not so much more that a few of them decide the fit.
    const precise = tabulate(count, (i) => weights[i] / (0.1 + (first.sds[i] / first.sd) ** 2));
    return { ...fit(basisOf([...gaps, ...chosen], precise)), curved: true };
  };
}
