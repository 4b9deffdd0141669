// Simulation-based calibration (Talts et al. 2018; Prangle et al. 2014). Each test takes one
// simulation of the table for the data, and finds its parameters' ranks in the posterior that the
// others give. For a calibrated sampler those ranks are uniform.
import { checkCount } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { counted } from "../../../base/text";
import { column, columnMeans, scatter } from "../../../numeric/linalg";
import { variance } from "../../../numeric/moments";
import type { Rng } from "../../../random/rng";
import { streamOf } from "../../../random/streams";
import type { Method, Outcome, Run } from "../../driver/method";
import { sampleSize } from "../../posterior/weighted";
import type { Sample } from "../../posterior/weighted";
import { adjuster } from "../rejection/adjust";
import type { Neighbourhood } from "../rejection/adjust";
import { countOf, neighboursOf, pickParticles } from "../draws/particles";
import type { Particles } from "../draws/particles";
import { equallyWeighted, toleranceOf } from "../rejection/rejection";
import type { RejectionOutcome } from "../rejection/rejection";
import { simulationsOf } from "../rejection/reuse";
import { EVERYTHING } from "../draws/table";

export interface CalibrationOptions {
  /** How many of the simulations to fit as if they were the data. Default: 300. */
  tests?: number;
}

export interface Ranks {
  readonly estimated: readonly string[];
  /** A row for each test: the share of each parameter's posterior that lies below the truth. */
  readonly ranks: Float64Array;
  /** For each parameter, the root mean posterior variance over the prior's standard deviation. */
  readonly sdRatios: Float64Array;
}

export interface CalibrationOutcome extends Outcome<CalibrationOptions>, Ranks {
  readonly kind: "calibration";
  /** The draws in each test's posterior, and whether they were adjusted. */
  readonly draws: number;
  readonly adjusted: boolean;
}

const LEAST_TESTS = 20;

/** The truth counts as one more draw, placed at random among its ties, which makes the rank uniform. */
function rankOf(truth: number, values: Float64Array, weights: Float64Array, rng: Rng): number {
  // A posterior that lost all its draws has missed.
  if (values.length === 0) return rng.binomial(1, 0.5);
  const own = 1 / sampleSize({ weights });
  let [below, level] = [0, own];
  values.forEach((value, i) => {
    if (value < truth) below += weights[i];
    else if (value === truth) level += weights[i];
  });
  return Math.min(1, (below + rng.uniform(0, 1) * level) / (1 + own));
}

/** Tests the sampler that turns the `keep` nearest simulations of a table into a posterior. */
export function rankTruths(
  table: Particles,
  { estimated, scale }: Pick<RejectionOutcome, "estimated" | "scale">,
  { tests, keep }: { tests: number; keep: number },
  sampler: (near: Neighbourhood) => Sample,
  run: Pick<Run, "seed" | "progress">,
): Ranks {
  const size = estimated.length;
  const ranks = new Float64Array(tests * size);
  const variances = new Float64Array(size);
  const rng = streamOf(run.seed, "calibration");
  for (let test = 0; test < tests; test++) {
    const { datvals, chosen, distances } = neighboursOf(table, test, scale, keep);
    const kept = pickParticles(table, chosen);
    const { draws, weights } = sampler({
      kept,
      datvals,
      scale,
      epsilon: toleranceOf({ keep }, distances),
    });
    for (let j = 0; j < size; j++) {
      const values = column(draws, size, j);
      ranks[test * size + j] = rankOf(table.params[test * size + j], values, weights, rng);
      variances[j] += scatter(values, columnMeans(values, 1, weights), weights)[0] / tests;
    }
    run.progress.update((test + 1) / tests, "testing");
  }
  const sdRatios = variances.map((v, j) => Math.sqrt(v / variance(column(table.params, size, j))));
  return { estimated, ranks, sdRatios };
}

/** The verb `calibration` of one result. */
export function calibrationOf(fit: RejectionOutcome): Method<CalibrationOutcome> {
  return {
    verb: "calibration",
    options: ["tests"],
    deterministic: true,
    inherit: () => ({}),
    *plan(model, options, run) {
      const { space, adjusted, tally } = fit;
      const usable = tally.simulations - tally.failed;
      const tests = checkCount(
        "tests",
        options.tests ?? Math.max(LEAST_TESTS, Math.min(300, usable)),
        LEAST_TESTS,
      );
      const keep = Math.min(countOf(fit.kept), usable - 1);
      if (tests > usable) {
        throw new PompError(
          `${counted(tests, "test")} need as many simulations, and the run had ${usable}`,
        );
      }
      if (keep === 0)
        throw new PompError("the run kept no draws, so there is no posterior to test");
      const table = yield* simulationsOf(fit, EVERYTHING, run);
      const sampler = adjusted
        ? adjuster(model, space)
        : ({ kept }: Neighbourhood) => equallyWeighted(kept, space);
      const seeded = { ...run, seed: fit.seed as Run["seed"] };
      const found = rankTruths(table, fit, { tests, keep }, sampler, seeded);
      return { kind: "calibration", model, ...found, draws: keep, adjusted };
    },
  };
}
