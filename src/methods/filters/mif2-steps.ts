// What a search itself shows of whether its steps suit the likelihood, with no more filters.

import { dot, cholesky } from "../../numeric/linalg";
import { variance, mean, centre } from "../../numeric/moments";
import { declaredRanges } from "../posterior/domain";
import type { EndCheck } from "./mif2-check";
import type { Mif2State, Mif2Settings } from "./mif2-stepper";

/** Roughly the variance that resampling gives the log likelihood of a search's latest filter. */
export function filterNoise({ fit }: Mif2State, counts: readonly number[]): number {
  return fit?.ess.reduce((sum, ess, k) => sum + Math.max(0, 1 / ess - 1 / counts[k]), 0) ?? 0;
}

/** The weight of the latest iteration in a search's `spread`. */
const LATEST = 0.15;

/** A search's `spread` after one more iteration, whose steps were cooled by `factor`. */
export function nextSpread(
  { sds }: Mif2Settings,
  { swarm, spread }: Mif2State,
  factor: number,
): number[] | undefined {
  return swarm?.map((values, c) => {
    const now = variance(values) / (factor ** 2 * dot(sds.values[c], sds.values[c]));
    return spread ? spread[c] + LATEST * (now - spread[c]) : now;
  });
}

/** A swarm that nothing holds still seems to lose this share, since it has spread for only so long. */
const LEAST_HOLD = 0.12;
/** Particles that share a past thin a swarm by more than their weights suggest: usually, and at most. */
const KINSHIP = { usual: 4, most: 20 };
/** On a log or logit scale, steps that add up to this in one pass are not small for any parameter. */
const AMPLE = 0.1;
/** Holds that add up to this, beyond 1 each, cost the estimate about one log unit. */
const BLURRING = 3.5;

/**
 * For each parameter that takes steps, the share of the swarm's variance that the data take away in
 * one pass. Near 0 the steps are too small to feel the likelihood's peak. Far above 1 they are so
 * large that the estimate heeds only the last observations.
 */
function holdsOf(
  { model, sds, counts }: Mif2Settings,
  state: Mif2State,
): [name: string, hold: number][] {
  const [noise, scaled] = [filterNoise(state, counts), declaredRanges(model)];
  return sds.names.flatMap((name, c): [string, number][] => {
    const values = sds.values[c];
    const steps = values.filter((sd) => sd > 0).length;
    const ample = scaled.has(name) && dot(values, values) >= AMPLE ** 2;
    // Resampling thins a swarm too. Where it does, the swarm's age matters less, so the two do not add.
    const idle = Math.hypot(LEAST_HOLD, noise * (ample ? KINSHIP.usual : KINSHIP.most));
    const hold = Math.min(steps, 1 / (state.spread?.[c] ?? NaN)) - idle;
    return steps > 0 ? [[name, hold]] : [];
  });
}

/** How far the last quarter of a trace lies above the quarter before it, with the standard error. */
export function riseOf(logLiks: Float64Array): { rise: number; error: number } {
  const quarter = Math.floor((logLiks.length - 1) / 4);
  const [before, after] = [logLiks.subarray(-2 * quarter, -quarter), logLiks.subarray(-quarter)];
  const error = Math.sqrt((variance(before) + variance(after)) / quarter);
  return { rise: mean(after) - mean(before), error };
}

/** Below this share of its variance left by the others, a parameter lies along a ridge. */
const RIDGE = 0.3;

/** Whether the parameters that take steps are so correlated that their own variances mislead. */
function hasRidge({ sds }: Mif2Settings, { swarm }: Mif2State): boolean {
  const columns = (swarm ?? [])
    .filter((_, c) => sds.values[c].some((sd) => sd > 0))
    .map((values) => {
      const deviations = values.slice();
      centre(deviations, deviations);
      return deviations;
    });
  const products = columns.flatMap((a) => columns.map((b) => dot(a, b)));
  return cholesky(products, columns.length, RIDGE) === null;
}

/** The judgement of a search's end, where its steps plainly suit or are plainly too large. */
export function judgeSteps(
  search: Mif2Settings,
  state: Mif2State,
  logLiks: Float64Array,
): EndCheck | undefined {
  if (state.root) return undefined;
  const holds = holdsOf(search, state);
  const large = holds.filter(([, hold]) => hold > 1);
  if (large.reduce((sum, [, hold]) => sum + hold - 1, 0) > BLURRING) {
    const excess = Math.max(...large.map(([, hold]) => hold));
    return { filters: 0, hot: { names: large.map(([name]) => name), excess } };
  }
  // A slope narrows a swarm as a peak does, but then the search climbs.
  const { rise, error } = riseOf(logLiks);
  const level = rise < Math.max(0.25, 4 * error) && error < 1;
  const held = holds.every(([, hold]) => hold > 0) && !hasRidge(search, state);
  return level && held ? { filters: 0 } : undefined;
}
