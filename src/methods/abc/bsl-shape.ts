// The synthetic likelihood takes the probes to be normal. Mild departures do little harm, but a probe
// with two clumps or a very long tail can move the posterior a long way, and nothing else would show it.

import { quoted } from "../../base/text";
import { concatenate } from "../../numeric/concatenate";
import { column } from "../../numeric/linalg";
import { variance } from "../../numeric/moments";
import { drawsOf, type McmcOutcome } from "../posterior/mcmc/chains";

/** Sums, over some of a chain's batches of simulations, of each probe's moments. */
export interface ProbeShapes {
  batches: number;
  readonly skewness: Float64Array;
  /** Kurtosis less squared skewness: 3 for a normal, 1.8 for a uniform, and 1 for two values. */
  readonly unity: Float64Array;
}

export function newShapes(width: number): ProbeShapes {
  return { batches: 0, skewness: new Float64Array(width), unity: new Float64Array(width) };
}

/** Takes in rows of probe values, none of which is constant, with these means. */
export function addShapes(shapes: ProbeShapes, rows: Float64Array, means: Float64Array): void {
  const width = means.length;
  const count = rows.length / width;
  for (let j = 0; j < width; j++) {
    let [second, third, fourth] = [0, 0, 0];
    for (let k = j; k < rows.length; k += width) {
      const gap = rows[k] - means[j];
      const square = gap * gap;
      second += square;
      third += square * gap;
      fourth += square * square;
    }
    const skewness = (Math.sqrt(count) * third) / second / Math.sqrt(second);
    // A small sample understates a long tail: by this factor, for an exponential distribution.
    shapes.skewness[j] += skewness * (1 + 12 / count);
    shapes.unity[j] += (count * fourth) / second / second - skewness * skewness;
  }
  shapes.batches++;
}

/** Whether, for every probe, some of these rows are at or below the data and some at or above. */
export function surrounds(rows: Float64Array, datvals: Float64Array): boolean {
  return datvals.every((x, j) => {
    const values = column(rows, datvals.length, j);
    return values.some((value) => value <= x) && values.some((value) => value >= x);
  });
}

const LEAST_BATCHES = 50;
/** That of an exponential distribution is 2. */
const MOST_SKEWNESS = 2.3;
const LEAST_UNITY = 1.5;

export function shapeWarnings(all: readonly ProbeShapes[], labels: readonly string[]): string[] {
  const batches = all.reduce((sum, shapes) => sum + shapes.batches, 0);
  const average = (field: "skewness" | "unity", j: number): number =>
    all.reduce((sum, shapes) => sum + shapes[field][j], 0) / batches;
  const odd = labels.filter(
    (_, j) => Math.abs(average("skewness", j)) > MOST_SKEWNESS || average("unity", j) < LEAST_UNITY,
  );
  if (batches < LEAST_BATCHES || odd.length === 0) return [];
  return [
    `The simulations of ${quoted(odd)} are far from normal, with two clumps or a very long tail, so ` +
      "the posterior may be wrong. Try abcSmc(), which does not need normal probes.",
  ];
}

/** The share of the draws at each end that is left out, and the least share of the sd that should remain. */
const TRIMMED = { draws: 0.005, sd: 0.77 };
const LEAST_DRAWS = 1000;

/**
 * Far from the posterior, probes may have such long tails that the normal fitted to them covers any
 * data. The chains then gain a thin false tail, too rarely visited to show in the probes' shapes.
 */
export function tailWarnings(run: Pick<McmcOutcome, "names" | "estimated" | "chains">): string[] {
  const tailed = run.estimated.filter((name) => {
    const draws = concatenate(drawsOf(run, name)).sort();
    if (draws.length < LEAST_DRAWS) return false;
    const cut = Math.ceil(TRIMMED.draws * draws.length);
    return variance(draws.subarray(cut, -cut)) < TRIMMED.sd ** 2 * variance(draws);
  });
  if (tailed.length === 0) return [];
  return [
    `The sd of ${quoted(tailed)} rests on a few far draws, where the probes may be far from normal. ` +
      "Trust the median more than the sd or the ends of an interval, or try abcSmc().",
  ];
}
