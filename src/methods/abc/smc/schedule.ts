// What each generation of ABC-SMC aims at, and when the run ends.
import { toleranceFor } from "../distance";
import { largest } from "../draws/particles";
import type { Generation, Standing } from "./population";

/**
 * Why a run ended: it ran its `generations`, reached `epsilon`, or spent `maxSims`; the posterior
 * `settled`; another generation would be too `costly`; all particles match the data `exactly`; or the
 * tolerance `stalled`.
 */
export type Stop =
  "generations" | "epsilon" | "maxSims" | "settled" | "costly" | "exactly" | "stalled";

/** Of a generation's particles, the share that the next tolerance lets in. */
const SURVIVING = 0.5;

/** Below the first acceptance rate a run ends once the posterior holds still; below the second, anyway. */
const SLOW = 0.05;
const COSTLY = 0.01;
const SOUND_ESS = 50;

/** The next tolerance, from the particles' distances; or why there is none. */
export function nextTolerance(distances: Float64Array, target: number | undefined): number | Stop {
  const farthest = largest(distances);
  if (farthest === 0) return target || "exactly";
  const within = distances.filter((distance) => distance < (target ?? 0)).length;
  // One longer step is cheaper than a whole generation that ends just short of the target.
  if (target && within >= (SURVIVING / 2) * distances.length) return target;
  let epsilon = toleranceFor(distances, SURVIVING);
  // Distances that differ only by rounding are ties.
  const edge = (1 - 1e-9) * farthest;
  if (epsilon > edge) {
    // Over half the particles tie at the farthest distance, so all of those must go.
    const nearer = largest(distances.filter((distance) => distance < edge));
    epsilon = nearer >= 0 ? (nearer + farthest) / 2 : edge;
  }
  if (target === undefined) return epsilon > 0.9999 * farthest ? "stalled" : epsilon;
  return Math.max(epsilon, target);
}

/** Whether the scales have stopped shrinking, so that a tolerance on them has a lasting meaning. */
export function scalesHold(before: Float64Array, after: Float64Array): boolean {
  return after.every((scale, j) => scale > 0.75 * before[j]);
}

/** Whether two generations agree on a model within about two Monte Carlo errors. */
function agree(a: Standing, b: Standing): boolean {
  if (Math.abs(a.probability - b.probability) > 2 * Math.hypot(a.mcse, b.mcse) + 1e-9) return false;
  if (Math.min(a.ess, b.ess) < 2) return true;
  const error = Math.sqrt(1 / a.ess + 1 / b.ess);
  return a.marginals.every(({ mean, sd }, j) => {
    const other = b.marginals[j];
    const allowed = 2 * error * Math.max(sd, other.sd);
    return (
      Math.abs(mean - other.mean) <= allowed && Math.abs(sd - other.sd) <= allowed / Math.SQRT2
    );
  });
}

/** Why more simulation would no longer pay; undefined while it would. */
export function diminishing(generations: readonly Generation[]): Stop | undefined {
  if (generations.length < 4) return undefined;
  const [earlier, , latest] = generations.slice(-3);
  const { acceptance } = latest;
  // Generations with wild weights agree only because their errors are large.
  const sound = Math.min(latest.ess, earlier.ess) >= SOUND_ESS;
  if (
    acceptance < SLOW &&
    sound &&
    latest.models.every((model, m) => agree(model, earlier.models[m]))
  ) {
    return "settled";
  }
  return acceptance < COSTLY ? "costly" : undefined;
}
