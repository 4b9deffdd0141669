import { checkCount, checkNumber, checkPositive, invalid } from "../../base/check";
import { PompError } from "../../base/errors";
import { checkHeap } from "../../base/limits";
import { formatNumber } from "../../base/text";
import { localQuadratic, loess, nearestDistance, tooFewPoints } from "../../numeric/loess";
import { normalQuantile } from "../../numeric/special";

export interface SmoothingOptions {
  /** The confidence level. Default: 0.95. */
  level?: number;
  /** The share of the points that each local fit uses. Default: 0.75. */
  span?: number;
  /** At how many values the smooth curve is found, which limits the precision. Default: 1,000. */
  Ngrid?: number;
}

export const SMOOTHING_OPTIONS = ["level", "span", "Ngrid"] as const;

/** Log likelihoods, each maximised with the focal parameter held at its value. */
export interface ProfilePoints {
  readonly parameter: readonly number[];
  readonly logLik: readonly number[];
}

export interface McapSummary {
  /** Where the smooth curve peaks. */
  readonly mle: number;
  /** The confidence interval. */
  readonly ci: [low: number, high: number];
  readonly level: number;
  /** How far the smooth curve falls from its peak to the ends of the interval. */
  readonly delta: number;
  /** The standard error of `mle`, then its statistical and Monte Carlo parts. */
  readonly se: number;
  readonly seStat: number;
  readonly seMc: number;
  /** Where the local parabola peaks. */
  readonly quadraticMax: number;
}

/** The smooth curve and the local parabola, on a grid of the parameter. */
export type McapCurves = Record<"parameter" | "smoothed" | "quadratic", number[]>;

export interface AdjustedProfile {
  readonly figures: McapSummary;
  readonly curves: McapCurves;
  readonly warnings: readonly string[];
}

export function checkSmoothing(options: SmoothingOptions): Required<SmoothingOptions> {
  const { level = 0.95, span = 0.75, Ngrid = 1000 } = options;
  if (checkPositive("level", level) >= 1) throw invalid("level", "below 1", level);
  checkNumber("span", checkPositive("span", span), 0, 1);
  checkHeap(`Ngrid: ${Ngrid}`, 64 * checkCount("Ngrid", Ngrid, 3));
  return { level, span, Ngrid };
}

function doubtsAbout(grid: readonly number[], inside: readonly number[]): string[] {
  const [first, last] = [inside[0], inside[inside.length - 1]];
  const open = (end: string, at: number): string =>
    `The interval reaches the ${end} value profiled, ${formatNumber(grid[at])}, so its true end lies beyond. Widen the range.`;
  return [
    first === 0 && open("lowest", first),
    last === grid.length - 1 && open("highest", last),
    last - first >= inside.length &&
      "The profile has more than one peak above the cutoff. The interval spans them all.",
    inside.length < 10 &&
      "The interval covers fewer than 10 points of the grid. Narrow the range, or raise Ngrid.",
  ].filter((text) => text !== false);
}

/** The Monte Carlo adjusted profile of Ionides et al. (2017). The points must be finite. */
export function adjustProfile(
  { parameter, logLik }: ProfilePoints,
  options: SmoothingOptions,
): AdjustedProfile {
  const { level, span, Ngrid } = checkSmoothing(options);
  if (parameter.length === 0)
    throw new PompError("no log likelihood is finite", { hint: "Use more particles." });
  const smooth = loess(parameter, logLik, span);
  const [low, high] = [Math.min, Math.max].map((pick) => parameter.reduce((a, b) => pick(a, b)));
  const grid = Array.from({ length: Ngrid }, (_, i) => low + (i * (high - low)) / (Ngrid - 1));
  const smoothed = grid.map(smooth);
  const top = smoothed.reduce((a, b) => Math.max(a, b));
  const mle = grid[smoothed.indexOf(top)];

  const bound = nearestDistance(parameter, mle, Math.floor(span * parameter.length));
  const distances = parameter.map((value) => Math.abs(value - mle));
  const radius = distances.reduce((most, d) => (d < bound ? Math.max(most, d) : most), 0);
  const parabola = localQuadratic(parameter, logLik, mle, radius);
  if (!parabola) throw tooFewPoints(mle);
  const [height, slope, bend] = parabola.coefficients;
  // A bend within rounding error of none would give an interval of no meaning.
  if (!(-bend > 1e-10 * Math.abs(height))) {
    throw new PompError(
      `the profile does not curve down around its highest point, ${formatNumber(mle)}`,
      {
        hint: "Widen the range until it holds a peak, or lessen the noise with more particles.",
      },
    );
  }
  const peak = -slope / (2 * bend);
  // The delta method for the position of the peak.
  const seMc = radius * Math.sqrt(parabola.variance([0, -0.5 / bend, -peak / bend]));
  if (Number.isNaN(seMc)) throw tooFewPoints(mle);
  const seStat = radius / Math.sqrt(-2 * bend);
  const delta = 0.5 * normalQuantile((1 - level) / 2) ** 2 * (1 + (seMc / seStat) ** 2);
  const inside = [...grid.keys()].filter((i) => top - smoothed[i] < delta);
  const quadratic = grid.map((value) => {
    const u = (value - mle) / radius;
    return height + u * (slope + u * bend);
  });
  return {
    figures: {
      mle,
      ci: [grid[inside[0]], grid[inside[inside.length - 1]]],
      level,
      delta,
      se: Math.hypot(seStat, seMc),
      seStat,
      seMc,
      quadraticMax: mle + radius * peak,
    },
    curves: { parameter: grid, smoothed, quadratic },
    warnings: doubtsAbout(grid, inside),
  };
}
