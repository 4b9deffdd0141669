import { PompError } from "../../../base/errors";
import type { Plan } from "../../../parallel/task";
import type { Run } from "../../driver/method";
import { countOf, neighboursOf, positions } from "../draws/particles";
import type { Problem } from "../draws/scan";
import { EVERYTHING, drawTable } from "../draws/table";

/** Simulations of each model that are tried as data. */
const TESTS = 200;

/**
 * Of each model's simulations (rows), the share that is put down to each model (columns) by the
 * nearest 1% of all the other simulations, with every model equally probable beforehand.
 */
export function* confusionMatrix(
  problem: Problem,
  nsim: number,
  given: Float64Array | undefined,
  run: Run,
): Plan<number[][]> {
  const { particles, scale } = yield* drawTable(
    problem,
    { nsim, cut: EVERYTHING, scale: given },
    run,
  );
  const { candidates } = problem.source;
  const total = countOf(particles);
  const keep = Math.min(total - 1, Math.max(15, Math.round(total / 100)));
  return candidates.map(({ name }, m) => {
    const tests = positions(total, (i) => particles.models[i] === m).slice(0, TESTS);
    if (tests.length === 0 || keep === 0) {
      throw new PompError(`the model "${name}" hardly ever gives finite probes`, {
        hint: "Check its probes with probe(), and that its prior suits it.",
      });
    }
    const shares = candidates.map(() => 0);
    for (const test of tests) {
      const votes = candidates.map(() => 0);
      for (const i of neighboursOf(particles, test, scale, keep).chosen)
        votes[particles.models[i]]++;
      const winners = positions(votes.length, (k) => votes[k] === Math.max(...votes));
      for (const k of winners) shares[k] += 1 / winners.length;
      run.progress.update(1, "confusion matrix");
    }
    return shares.map((share) => share / tests.length);
  });
}

/** The share of all tests that was put down to the right model. */
export function accuracyOf(confusion: readonly (readonly number[])[]): number {
  return confusion.reduce((sum, row, m) => sum + row[m], 0) / confusion.length;
}
