import { checkCount, invalid, isRecord } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { checkHeap } from "../../../base/limits";
import { counted, formatNumber } from "../../../base/text";
import { mergeParams } from "../../../model/params";
import type { Model } from "../../../model/types";
import type { Plan } from "../../../parallel/task";
import { FAILURE_ADVICE } from "../../filters/pfilter/failures";
import { inheritParticles, particleCounts } from "../../filters/pfilter/particles";
import { paramsAt } from "../../posterior/mcmc/chains";
import { mif2 } from "../../filters/mif2/mif2";
import type { Mif2Options, Mif2Outcome } from "../../filters/mif2/mif2";
import { resolveRwSd } from "../../filters/mif2/rw-sd";
import type { RwSd } from "../../filters/mif2/rw-sd";
import type { Findings, Method, Outcome, Run } from "../../driver/method";
import { SMOOTHING_OPTIONS, adjustProfile, checkSmoothing } from "../mcap";
import type { ProfilePoints, SmoothingOptions } from "../mcap";
import { score } from "./scores";
import type { ProfileEnd } from "./scores";
import { START_OPTIONS, profileStarts, readFocus } from "./starts";
import type { ProfileStartOptions } from "./starts";

export interface ProfileOptions
  extends ProfileStartOptions, SmoothingOptions, Omit<Mif2Options, "starts" | "chains" | "Nmif"> {
  /** Iterations of each search. Default: 50. */
  Nmif?: number;
  /** Filters of `Np` particles whose mean likelihood scores the end of each search. Default: 5. */
  reps?: number;
}

export interface ProfileOutcome extends Outcome<ProfileOptions> {
  readonly kind: "profile";
  readonly parameter: string;
  readonly ends: readonly ProfileEnd[];
  /** Null if there is no other parameter to estimate. */
  readonly search: Findings<Mif2Outcome> | null;
}

const SEARCH_OPTIONS = ["Np", "Nmif", "rwSd", "coolingType", "coolingFraction50"] as const;

/** The end that scored highest at each value, in the order of the values. */
export function bestEnds({
  parameter,
  ends,
}: Pick<ProfileOutcome, "parameter" | "ends">): ProfileEnd[] {
  const best = new Map<number, ProfileEnd>();
  for (const end of ends) {
    const value = end.params[parameter];
    if (end.logLik > (best.get(value)?.logLik ?? -Infinity)) best.set(value, end);
  }
  return [...best.values()].sort((a, b) => a.params[parameter] - b.params[parameter]);
}

export function pointsOf(parameter: string, ends: readonly ProfileEnd[]): ProfilePoints {
  return {
    parameter: ends.map(({ params }) => params[parameter]),
    logLik: ends.map(({ logLik }) => logLik),
  };
}

/** The options of the searches. `rwSd` may be that of a full fit, so the focal parameter is left out. */
export function searchOptions(
  parameter: string,
  options: ProfileOptions,
): Mif2Options & { Nmif: number; rwSd: RwSd } {
  const { Np, Nmif = 50, rwSd, coolingType, coolingFraction50 } = options;
  if (!isRecord(rwSd)) {
    const hint = "It names the other parameters to estimate. If there are none, give rwSd: {}.";
    throw invalid("rwSd", "an object such as { r: 0.02 }", rwSd, hint);
  }
  const { [parameter]: _, ...others } = rwSd;
  return { Np, Nmif: checkCount("Nmif", Nmif, 0), rwSd: others, coolingType, coolingFraction50 };
}

/** A run whose progress fills only a part of the bar. */
function stage(run: Run, from: number, to: number): Run {
  const update: Run["progress"]["update"] = (fraction, status) =>
    run.progress.update(from + fraction * (to - from), status);
  return { ...run, progress: { update } };
}

function warnOfProfile(
  found: Pick<ProfileOutcome, "parameter" | "ends">,
  options: ProfileOptions,
  run: Run,
): void {
  const points = pointsOf(found.parameter, bestEnds(found));
  const values = new Set(pointsOf(found.parameter, found.ends).parameter);
  const lost = [...values].filter((value) => !points.parameter.includes(value));
  if (lost.length > 0) {
    const where = `${found.parameter} = ${lost.map((value) => formatNumber(value)).join(", ")}`;
    run.warn(
      `The log likelihood is -Infinity at ${where}, which the curve leaves out. ${FAILURE_ADVICE}`,
    );
  }
  try {
    for (const text of adjustProfile(points, options).warnings) run.warn(text);
  } catch (error) {
    if (!(error instanceof PompError)) throw error;
    // The points cost too much to be lost with the interval.
    run.warn(`There is no interval: ${error.headline}. ${error.hint}`);
  }
}

function* profilePlan(
  model: Model,
  options: ProfileOptions,
  run: Run,
  previous?: ProfileOutcome,
): Plan<Findings<ProfileOutcome>> {
  const parameter = readFocus(options.parameter, model);
  if (previous && model.params[parameter] !== previous.model.params[parameter]) {
    throw new PompError(`params cannot set "${parameter}", which the profile holds at its values`);
  }
  checkSmoothing(options);
  const reps = checkCount("reps", options.reps ?? 5);
  const counts = particleCounts(options.Np, model);
  const searching = searchOptions(parameter, options);
  const moving = Object.keys(searching.rwSd).length ? resolveRwSd(searching.rwSd, model).names : [];
  if (previous && (previous.search === null) !== (moving.length === 0)) {
    throw new PompError("rwSd cannot become empty, or cease to be, in the middle of a run", {
      hint: "Start again with profile().",
    });
  }
  const starts = previous
    ? previous.ends.map(({ params }) => params)
    : profileStarts(parameter, moving, options, run.seed);
  checkHeap(
    `${counted(starts.length, "search", "searches")} with reps: ${reps}`,
    200 * starts.length * reps,
  );

  const share = moving.length > 0 ? searching.Nmif / (searching.Nmif + reps) : 0;
  const resumed = previous?.search
    ? { ...previous, ...previous.search, model: previous.model }
    : undefined;
  const search =
    moving.length > 0
      ? yield* mif2.plan(model, { ...searching, starts }, stage(run, 0, share), resumed)
      : null;
  const changed = Object.entries(model.params).filter(
    ([name, value]) => value !== previous?.model.params[name],
  );
  const sets = search
    ? search.chains.map((chain) => paramsAt(search.names, chain, chain.iterations))
    : starts.map((start) =>
        previous ? { ...start, ...Object.fromEntries(changed) } : { ...model.params, ...start },
      );
  const ends = yield* score({ model, counts }, sets, reps, stage(run, share, 1));
  warnOfProfile({ parameter, ends }, options, run);
  const top = ends.reduce((best, end) => (end.logLik > best.logLik ? end : best));
  return { kind: "profile", model: mergeParams(model, top.params), parameter, ends, search };
}

/** A profile of a fit searches as the fit did. One of another parameter needs values of its own. */
function inherit(earlier: Outcome, given: ProfileOptions): ProfileOptions {
  if (earlier.kind === "mif2") {
    const { options, chains } = earlier as Mif2Outcome;
    return { ...options, Nmif: chains[0].iterations };
  }
  if (earlier.kind !== "profile") return inheritParticles(earlier);
  const { options, parameter, search } = earlier as ProfileOutcome;
  const { values, lower, upper, ...settings } = { ...options, Nmif: search?.chains[0].iterations };
  return (given.parameter ?? parameter) === parameter
    ? { ...settings, values, lower, upper }
    : settings;
}

export const profile: Method<ProfileOutcome> = {
  verb: "profile",
  options: [...START_OPTIONS, ...SEARCH_OPTIONS, "reps", ...SMOOTHING_OPTIONS],
  iterative: true,
  fixed: START_OPTIONS,
  plan: profilePlan,
  inherit,
};
