// The synthetic likelihood takes the probes to be normal. Mild departures do little harm, but a probe
// with two clumps or a very long tail can move the posterior a long way, and nothing else would show it.

import { quoted } from "../../base/text";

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
    shapes.skewness[j] += skewness;
    shapes.unity[j] += (count * fourth) / second / second - skewness * skewness;
  }
  shapes.batches++;
}

const LEAST_BATCHES = 50;
/** That of an exponential distribution is 2. */
const MOST_SKEWNESS = 2.5;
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
      "the posterior may be wrong. Try abc(), which does not need normal probes.",
  ];
}
