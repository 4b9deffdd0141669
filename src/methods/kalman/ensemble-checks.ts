import { PompError } from "../../base/errors";
import { assignments, quoted } from "../../base/text";
import { formatTime } from "../../model/calendar";
import type { Model } from "../../model/types";
import { isCovariance } from "../../numeric/covariance-root";
import { dot } from "../../numeric/linalg";
import type { Run } from "../driver/method";
import { submatrix } from "./innovation";
import type { KalmanRecord } from "./record";

const when = (k: number, { times, calendar }: Model): string =>
  `at time ${formatTime(times[k], calendar)}`;

/** A moment of the state `name` at time `k`, which must be finite. */
export function checkBounded(moment: number, name: string, k: number, model: Model): number {
  if (Number.isFinite(moment)) return moment;
  throw new PompError(`the ensemble's values of "${name}" overflow ${when(k, model)}`, {
    hint: "An update can take states out of the range in which the model is stable. Try a log scale.",
  });
}

/** An observation needs a finite mean from every member, or else from none. */
export function checkExpected(expected: readonly Float64Array[], k: number, model: Model): void {
  expected.forEach((column, j) => {
    if (Number.isNaN(model.obs.values[j][k]) || Number.isFinite(dot(column, column))) return;
    if (column.every(Number.isNaN)) return;
    const what = `"${model.obs.names[j]}" ${when(k, model)}`;
    throw new PompError(`some members give no finite mean for ${what}`, {
      hint: "Check measure or emeasure, and look for states that grow without bound.",
    });
  });
}

/** The observations that are scored at time `k` need a covariance matrix. */
export function checkNoise(
  noise: Float64Array,
  means: readonly number[],
  k: number,
  model: Model,
): void {
  const { names, values } = model.obs;
  const seen = names.map((_, j) => j).filter((j) => !Number.isNaN(values[j][k] - means[j]));
  if (isCovariance(submatrix(noise, names.length, seen), seen.length)) return;
  const variances = seen.map((j) => noise[j * names.length + j]);
  throw new PompError(`vmeasure gives no covariance matrix ${when(k, model)}`, {
    details: [
      `mean variances: ${assignments(
        seen.map((j) => names[j]),
        variances,
      )}`,
    ],
    hint: "Each observable needs a finite variance, 0 or more, and no correlation may be above 1 in size.",
  });
}

/** Says which columns of the data the measurement model never gave a mean. */
export function checkScored({ forecastMean: { names, values } }: KalmanRecord, run: Run): void {
  const unscored = names.filter((_, j) => values[j].every(Number.isNaN));
  if (unscored.length === 0) return;
  const text = `the measurement model gives no mean for ${quoted(unscored)}`;
  if (unscored.length < names.length) return run.warn(`Part of the data is left out: ${text}.`);
  throw new PompError(text, { hint: "Return it from measure, or from emeasure and vmeasure." });
}
