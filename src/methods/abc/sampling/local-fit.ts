// A regression over all the simulations is steady but may have the wrong form; one over the nearest
// few is noisy. Lepski's rule takes the widest neighbourhood that agrees with every narrower one.

import { positions } from "./draws";
import {
  cloudAt,
  columnAt,
  locationScale,
  sizeOf,
  type Cloud,
  type LocationScale,
} from "./location-scale";

/** The regressions of some columns on the same rows of a cloud. */
export interface LocalFit {
  readonly rows: readonly number[];
  readonly fits: readonly LocationScale[];
}

/** The effective draws that a regression on so many probes needs. */
export const drawsNeeded = (probes: number): number => 20 + 3 * probes;

/** Two neighbourhoods agree within this many standard errors, and this share of the sd. */
const ERRORS = 2.7;
const SLACK = 0.03;

/**
 * A small sample that is narrow by chance understates its own errors too. So they count as at least
 * what the wide fit implies for a sample that is `smaller` by this factor.
 */
function agree(
  wide: LocationScale,
  narrow: LocationScale,
  smaller: number,
  errors: number,
): boolean {
  const error = (field: "meanError" | "logSdError"): number =>
    errors * Math.max(narrow[field], Math.sqrt(smaller) * wide[field]);
  return (
    Math.abs(wide.mean - narrow.mean) <= error("meanError") + SLACK * narrow.sd &&
    (Math.abs(Math.log(wide.sd / narrow.sd)) <= error("logSdError") + SLACK ||
      // A small sample may miss altogether the rare far draws that make up most of a variance.
      Math.abs((narrow.sd / wide.sd) ** 2 - 1) <= 2 * errors * Math.sqrt(smaller) * wide.logSdError)
  );
}

/** Neighbourhoods must have this many times the draws that a regression needs. */
const NARROWEST = 1.5;

/**
 * The half of the rows whose fitted distributions are most like that at the data. Unlike the distance
 * of the tolerance, this ignores the probes that say nothing of the columns in hand.
 */
function nearerHalf({ probes, gaps, weights }: Cloud, fits: readonly LocationScale[]): number[] {
  const count = weights.length - 1;
  const unlike = new Float64Array(count);
  for (const { means, sds, mean, sd } of fits) {
    for (let i = 0; i < count; i++) {
      unlike[i] += ((means[i] - mean) / sd) ** 2 + 2 * Math.log(sds[i] / sd) ** 2;
    }
  }
  // With one probe, the gap itself is the surer guide.
  if (probes === 1) for (let i = 0; i < count; i++) unlike[i] = Math.abs(gaps[0][i]);
  const sorted = unlike.slice().sort();
  const middle = sorted[count >> 1];
  // Rows that tie stay or go together.
  const tiesStay = middle < sorted[count - 1] && sorted[count >> 2] === middle;
  return positions(count, (i) => unlike[i] < middle || (tiesStay && unlike[i] === middle));
}

/** Regresses columns, whose values are of order 1, over as much of a cloud as their form allows. */
export function localFit(cloud: Cloud, columns: readonly Float64Array[]): LocalFit {
  const levels: (LocalFit & { size: number })[] = [];
  let rows = positions(cloud.weights.length - 1);
  let part = cloud;
  do {
    const regress = locationScale(part);
    const within = rows;
    const fits = columns.map((values) => regress(columnAt(values, within)));
    levels.push({ rows, fits, size: sizeOf(part) });
    rows = nearerHalf(part, fits).map((i) => within[i]);
    part = cloudAt(cloud, rows);
  } while (sizeOf(part) >= NARROWEST * drawsNeeded(cloud.gaps.length));
  // The more columns there are, the farther one of them strays by chance.
  const errors = ERRORS + 0.4 * Math.log(columns.length);
  const chosen = levels.findIndex(({ fits, size }, k) =>
    levels
      .slice(k + 1)
      .every((narrow) =>
        fits.every((fit, j) => agree(fit, narrow.fits[j], size / narrow.size, errors)),
      ),
  );
  return levels[chosen];
}
