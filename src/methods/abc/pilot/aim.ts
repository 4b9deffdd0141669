// What the pilot aims at: how it scales the probes, how fast it tightens, and when it has arrived.

import { concatenate } from "../../../numeric/concatenate";
import { column } from "../../../numeric/linalg";
import { mean } from "../../../numeric/moments";
import { quantile } from "../../../numeric/quantile";
import { robustScales, toleranceFor } from "../sampling/distance";
import type { ObservedProbes } from "../sampling/simulation-tally";
import { toleranceEffects } from "../sampling/widening";
import { valuesOf, type MovedParticles, type Particle } from "./particles";

/** Three quarters of a normal lie within this many sds of its mean. */
const THREE_QUARTERS = 1.15;

/** While the particles differ in a probe by far more than its noise, this share of that is its scale. */
const SPREAD_SHARE = 1 / 3;

/**
 * For each probe, how far apart two simulations at the same parameters typically lie. That owes
 * nothing to the prior's width. On the way there, the particles' own spread shrinks all probes alike.
 */
export function rescale({ particles, twins }: MovedParticles, before: Float64Array): Float64Array {
  const width = before.length;
  const gaps = twins[0].map((value, k) => Math.abs(value - twins[1][k]));
  const spreads = robustScales(valuesOf(particles), width);
  return before.map((earlier, j) => {
    const own = column(gaps, width, j).filter(Number.isFinite);
    const noise = own.length > 0 ? quantile(own, 0.75) / THREE_QUARTERS || mean(own) : 0;
    const scale = Math.max(noise, SPREAD_SHARE * spreads[j]);
    // A probe that is constant but for rounding must not have its rounding magnified.
    return scale > 1e-12 * Math.abs(particles[0].values[j]) ? scale : earlier;
  });
}

/** The first probe whose value on the data is above those of all the particles, or below; else -1. */
export function unmatchedProbe(
  particles: readonly Particle[],
  { datvals }: ObservedProbes,
): number {
  return datvals.findIndex((observed, j) => {
    const rounding = 1e-12 * Math.abs(observed);
    return (
      particles.every(({ values }) => values[j] < observed - rounding) ||
      particles.every(({ values }) => values[j] > observed + rounding)
    );
  });
}

/**
 * A tolerance is tight enough if no more than `hitRate` of the simulations from inside it land inside
 * it again, and it widens no parameter, and shifts none (in sds), by more than this. A chain moves
 * about half as often as it hits, so a lower rate is paid only where a higher one distorts. At the
 * second rate, even normal probes widen by about 7% for each of `size` parameters.
 */
const aimsFor = (size: number): Record<"hitRate" | "widening" | "shift", number>[] => [
  { hitRate: 0.25, widening: 1.05, shift: 0.05 },
  { hitRate: 0.14, widening: 1.04 + 0.08 * size, shift: 0.1 },
  { hitRate: 0.1, widening: 2, shift: 0.15 },
];

/** A scale that still changes by this factor in a round has not settled. */
const UNSETTLED = 2.5;

/** Where a round has left the pilot. */
export interface Standing {
  readonly particles: readonly Particle[];
  readonly scale: Float64Array;
  /** The scale that the round's simulations suggest. */
  readonly nextScale: Float64Array;
  readonly hitRate: number;
}

/** `places` are those of the estimated parameters. */
export function isTightEnough(
  { particles, scale, nextScale, hitRate }: Standing,
  observed: ObservedProbes,
  places: readonly number[],
): boolean {
  const { datvals } = observed;
  if (particles.every(({ values }) => values.every((x, j) => x === datvals[j]))) return true;
  const aims = aimsFor(places.length).filter((aim) => hitRate <= aim.hitRate);
  const settled = scale.every((s, j) => Math.abs(Math.log(nextScale[j] / s)) < Math.log(UNSETTLED));
  if (aims.length === 0 || !settled || unmatchedProbe(particles, observed) >= 0) return false;
  const draws = concatenate(
    particles.map(({ params }) => Float64Array.from(places, (j) => params[j])),
  );
  const matched = { draws, values: valuesOf(particles), datvals, scale };
  const effects = toleranceEffects(matched, places.length);
  // The more parameters there are, the farther the figures of one of them stray by chance.
  const errors = 1 + Math.log(places.length);
  return aims.some((aim) =>
    effects.every(
      ({ widening, wideningError, shift, shiftError }) =>
        !(Math.log(widening / aim.widening) > errors * wideningError) &&
        !((Math.abs(shift) - errors * shiftError) * widening > aim.shift),
    ),
  );
}

/** The share of the particles to keep: few while far off, and then just enough to reach the next aim. */
export function shareToKeep(hitRate: number, size: number): number {
  const next = aimsFor(size).find((aim) => aim.hitRate < hitRate)?.hitRate ?? 0.7 * hitRate;
  // With more parameters, it takes a deeper cut to lower the hit rate as much.
  const share = ((0.9 * next) / hitRate) ** (0.7 + 0.3 * size);
  return Math.min(0.7, Math.max(0.25, share || 0));
}

/** A cut that keeps more than this share, because of ties, is no progress. */
const MOST_KEPT = 0.9;

/**
 * The tolerance that keeps `share` of the distances. Where that falls in a tie which holds nearly all
 * the rest, `beneath` is the tolerance that keeps only those nearer than the tie, if there are any.
 */
export function nextTolerance(
  distances: Float64Array,
  share: number,
): { epsilon: number; tied: boolean; beneath?: number } {
  const epsilon = toleranceFor(distances, share);
  const kept = distances.filter((distance) => distance < epsilon).sort();
  const tie = kept[kept.length - 1];
  const tied = tie > 0 && kept.length > MOST_KEPT * distances.length;
  const nearer = kept.indexOf(tie);
  return { epsilon, tied, beneath: nearer > 0 ? (kept[nearer - 1] + tie) / 2 : undefined };
}
