import { checkCount, checkNumbers, checkString, invalid } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { indexOfName } from "../../../base/suggest";
import { quoted } from "../../../base/text";
import type { Model, Params } from "../../../model/types";
import { deriveSeed } from "../../../random/streams";
import type { Seed } from "../../../random/streams";
import { profileRows } from "../designs";

export interface ProfileStartOptions {
  /** The name of the focal parameter. */
  parameter?: string;
  /** The values at which it is held: ten or more, on both sides of the interval. */
  values?: ArrayLike<number>;
  /** Searches at each value, of which the best counts. Default: 1. */
  nprof?: number;
  /** A box from which the searches' starts are drawn. Default: they start at the model's parameters. */
  lower?: Params;
  upper?: Params;
}

export const START_OPTIONS = ["parameter", "values", "nprof", "lower", "upper"] as const;

export function readFocus(given: unknown, { params, definition }: Model): string {
  const parameter = checkString("parameter", given);
  indexOfName("parameter", parameter, Object.keys(params));
  const group = definition.components.partrans?.barycentric.find((names) =>
    names.includes(parameter),
  );
  if (!group) return parameter;
  throw new PompError(`"${parameter}" cannot be held alone, because ${quoted(group)} sum to one`, {
    hint: "Write the model so that it is a free parameter, and the others share what it leaves.",
  });
}

/** Where each search starts: `nprof` for the first value, then for the next. */
export function profileStarts(
  parameter: string,
  moving: readonly string[],
  options: ProfileStartOptions,
  seed: Seed,
): Params[] {
  const values = checkNumbers("values", options.values);
  if (values.length === 0) throw invalid("values", "at least one value", options.values);
  const { lower = {}, upper = {} } = options;
  const nprof = checkCount("nprof", options.nprof ?? 1);
  const starts = profileRows(
    [[parameter, values]],
    { lower, upper },
    nprof,
    deriveSeed(seed, "starts"),
  );
  const stuck = Object.keys(lower).filter(
    (name) => !moving.includes(name) && lower[name] < upper[name],
  );
  if (stuck.length === 0) return starts;
  throw new PompError(
    `lower and upper give a range for ${quoted(stuck)}, which rwSd does not move`,
    {
      hint: "Each search would keep the value that it drew. Estimate it, or leave it out of the box.",
    },
  );
}
