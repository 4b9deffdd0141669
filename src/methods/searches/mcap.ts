import { checkCount, checkNumber, checkPositive, invalid } from "../../base/check";
import { PompError } from "../../base/errors";
import { checkHeap } from "../../base/limits";
import { normalQuantile } from "../../numeric/special";
import { doubtsAboutInterval, doubtsAboutFit } from "./mcap-doubts";
import { smoothProfile } from "./mcap-smoothing";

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
  /** The standard error of each, where that is known. */
  readonly se?: readonly number[];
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
  /** The curve is a `SkewedPeak`, because local regression missed the points. */
  readonly skewed?: boolean;
}

export function checkSmoothing(options: SmoothingOptions): Required<SmoothingOptions> {
  const { level = 0.95, span = 0.75, Ngrid = 1000 } = options;
  if (checkPositive("level", level) >= 1) throw invalid("level", "below 1", level);
  checkNumber("span", checkPositive("span", span), 0, 1);
  checkHeap(`Ngrid: ${Ngrid}`, 64 * checkCount("Ngrid", Ngrid, 3));
  return { level, span, Ngrid };
}

/** The Monte Carlo adjusted profile of Ionides et al. (2017). The points must be finite. */
export function adjustProfile(points: ProfilePoints, options: SmoothingOptions): AdjustedProfile {
  const { level, span, Ngrid } = checkSmoothing(options);
  const { parameter } = points;
  if (parameter.length === 0)
    throw new PompError("no log likelihood is finite", { hint: "Use more particles." });
  const [low, high] = [Math.min, Math.max].map((pick) => parameter.reduce((a, b) => pick(a, b)));
  const grid = Array.from({ length: Ngrid }, (_, i) => low + (i * (high - low)) / (Ngrid - 1));
  const curve = smoothProfile(points, span, grid);
  const { smoothed, mle, seStat, seMc, quadraticMax, skewed } = curve;
  const top = smoothed[grid.indexOf(mle)];
  const delta = 0.5 * normalQuantile((1 - level) / 2) ** 2 * (1 + (seMc / seStat) ** 2);
  const inside = [...grid.keys()].filter((i) => top - smoothed[i] < delta);
  return {
    figures: {
      mle,
      ci: [grid[inside[0]], grid[inside[inside.length - 1]]],
      level,
      delta,
      se: Math.hypot(seStat, seMc),
      seStat,
      seMc,
      quadraticMax,
    },
    curves: { parameter: grid, smoothed, quadratic: grid.map(curve.quadratic) },
    warnings: [...doubtsAboutInterval(grid, inside), ...doubtsAboutFit(curve, points, delta)],
    skewed,
  };
}
