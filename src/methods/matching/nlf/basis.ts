import { periodicBsplineBasis } from "../../../numeric/bsplines";
import type { Design } from "./settings";

/** The knots reach this share of the simulated range beyond each of its ends. */
const MARGIN = 0.1;
/** Periodic cubic splines need as many functions as this. */
const FEWEST_SEASONS = 3;

export interface Range {
  readonly low: number;
  readonly width: number;
}

function seasonCount({ period, nrbf }: Design): number {
  return period === undefined ? 1 : Math.max(FEWEST_SEASONS, nrbf);
}

/** The number of coefficients that predict each observable. */
export function termCount(design: Design, observables: number): number {
  const radial = observables * design.lags.length * design.nrbf;
  return seasonCount(design) + radial * (design.tensor ? seasonCount(design) : 1);
}

/** Functions of the season that sum to one, and so take the place of an intercept. */
export function seasonsAt(design: Design, times: Float64Array): ArrayLike<number>[] {
  const { period } = design;
  if (period === undefined) return [times.map(() => 1)];
  return Object.values(periodicBsplineBasis(times, { nbasis: seasonCount(design), period }));
}

/**
 * Fills a column for each term, at the rows that `seasons` has: the last ones of the series. The
 * radial functions are cubed distances from evenly spaced knots.
 */
export function fillTerms(
  { lags, nrbf, tensor }: Design,
  series: readonly Float64Array[],
  [ranges, seasons]: [readonly Range[], readonly ArrayLike<number>[]],
  columns: readonly Float64Array[],
): void {
  const rows = seasons[0].length;
  seasons.forEach((season, s) => columns[s].set(season));
  let term = seasons.length;
  series.forEach((values, j) => {
    const { low, width } = ranges[j];
    for (const lag of lags) {
      const first = values.length - rows - lag;
      for (let b = 0; b < nrbf; b++) {
        const knot = (b / (nrbf - 1)) * (1 + 2 * MARGIN) - MARGIN;
        for (const season of tensor ? seasons : [undefined]) {
          const column = columns[term++];
          for (let i = 0; i < rows; i++) {
            const distance = Math.abs((values[first + i] - low) / width - knot);
            column[i] = distance * distance * distance * (season ? season[i] : 1);
          }
        }
      }
    }
  });
}
