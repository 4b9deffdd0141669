import { checkChoice, checkCount, checkNumber, checkPositive } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { counted, formatNumber } from "../../../base/text";
import { mergeParams, paramVector } from "../../../model/params";
import type { Model, Params } from "../../../model/types";
import type { Plan } from "../../../parallel/task";
import { fingerprint } from "../../../serialise/pack";
import { iterate } from "../../driver/iterate";
import type { Chain } from "../../driver/iterate";
import { FAILURE_ADVICE, describeFailure } from "../pfilter/failures";
import { sumOf } from "../../../numeric/moments";
import type { ParticleFilter } from "../pfilter/filter";
import { inheritParticles, particleCounts } from "../pfilter/particles";
import type { ParticleCount } from "../pfilter/particles";
import { changedParams, paramsAt } from "../../posterior/mcmc/chains";
import { readStarts } from "../../posterior/mcmc/starts";
import type { StartOptions } from "../../posterior/mcmc/starts";
import type { Findings, Method, Outcome, Run } from "../../driver/method";
import { COOLING_TYPES } from "./cooling";
import type { Cooling } from "./cooling";
import { mif2Iteration, searchFilter } from "./kernel";
import type { Mif2State, Search } from "./kernel";
import { resolveRwSd } from "./rw-sd";
import type { RwSd } from "./rw-sd";

export interface Mif2Options extends StartOptions {
  /** The number of particles. */
  Np?: ParticleCount;
  /** Iterations of each search. Default: 1, as in R pomp; a real fit needs 50 or more. */
  Nmif?: number;
  /** The parameters to estimate, each with the sd of its steps on the estimation scale. */
  rwSd?: RwSd;
  /** How the steps shrink. Default: `"geometric"`. */
  coolingType?: Cooling["type"];
  /** The share of the steps' size that is left after 50 iterations. Default: 0.5. */
  coolingFraction50?: number;
}

/** Searches over `names`. A row of a trace holds those parameters, then the perturbed log likelihood. */
export interface Mif2Outcome extends Outcome<Mif2Options> {
  readonly kind: "mif2";
  readonly names: readonly string[];
  /** The parameters that have been perturbed, and those whose values the swarms hold. */
  readonly estimated: readonly string[];
  readonly varying: readonly string[];
  readonly counts: readonly number[];
  readonly cooling: Cooling;
  readonly chains: readonly Chain<Mif2State>[];
}

type Searched = Pick<Chain<Mif2State>, "state">;

/** The perturbed log likelihood of a search's latest iteration; NaN before the first. */
export function searchLogLik({ state }: Searched): number {
  return state.fit ? sumOf(state.fit.condLogLik) : NaN;
}

/** The position of the search whose latest iteration scored highest. */
export function bestSearch(chains: readonly Searched[]): number {
  const scores = chains.map((chain) => (chain.state.fit ? searchLogLik(chain) : -Infinity));
  return scores.reduce((best, score, i) => (score > scores[best] ? i : best), 0);
}

/** The model at the estimate of the best of these searches. */
export function atBestSearch(
  model: Model,
  names: readonly string[],
  chains: readonly Chain<Mif2State>[],
): Model {
  const best = chains[bestSearch(chains)];
  return mergeParams(model, paramsAt(names, best, best.iterations));
}

function readCooling({ coolingType = "geometric", coolingFraction50 = 0.5 }: Mif2Options): Cooling {
  const name = "coolingFraction50";
  return {
    type: checkChoice("coolingType", coolingType, COOLING_TYPES),
    fraction: checkNumber(name, checkPositive(name, coolingFraction50), 0, 1),
  };
}

/** A swarm that no longer fits the model or the settings starts again from its estimate. */
function resume(previous: Mif2Outcome, search: Search, filter: ParticleFilter): Chain<Mif2State>[] {
  const { model, sds, counts } = search;
  const set = changedParams(previous, model, filter.horses);
  const [scale, oldScale] = [model, previous.model].map((m) => m.definition.components.partrans);
  const intact =
    set.length === 0 &&
    counts[0] === previous.counts[0] &&
    fingerprint(sds.names) === fingerprint(previous.varying) &&
    (scale === oldScale || fingerprint(scale) === fingerprint(oldScale));
  return previous.chains.map((chain) => {
    if (intact) return chain;
    const params = chain.state.params.slice();
    for (const name of set) params[previous.names.indexOf(name)] = model.params[name];
    return { ...chain, state: { ...chain.state, params, swarm: null } };
  });
}

function warnOfFailures(model: Model, chains: readonly Chain<Mif2State>[], run: Run): void {
  const failures = chains.flatMap(
    ({ state: { fit } }) => (fit && describeFailure(model, fit.condLogLik)) ?? [],
  );
  if (failures.length === 0) return;
  const where =
    chains.length > 1
      ? ` of ${failures.length} of the ${counted(chains.length, "search", "searches")}`
      : "";
  run.warn(
    `The log likelihood is -Infinity in the last iteration${where}: ${failures[0]}. ${FAILURE_ADVICE}`,
  );
}

function status(chains: readonly Searched[]): string {
  const best = chains.length > 0 ? searchLogLik(chains[bestSearch(chains)]) : NaN;
  return Number.isNaN(best) ? "" : `log likelihood ${formatNumber(best, 5)}`;
}

function* mif2Plan(
  model: Model,
  options: Mif2Options,
  run: Run,
  previous?: Mif2Outcome,
): Plan<Findings<Mif2Outcome>> {
  const iterations = checkCount("Nmif", options.Nmif ?? 1, 0);
  const counts = particleCounts(options.Np, model);
  if (counts[0] !== counts.at(-1)) {
    throw new PompError(`Np must end where it starts, at ${counts[0]}, not at ${counts.at(-1)}`, {
      hint: "The particles at the end of one iteration begin the next.",
    });
  }
  const sds = resolveRwSd(options.rwSd, model);
  const cooling = readCooling(options);
  const { count, starts } = previous
    ? { count: previous.chains.length }
    : readStarts(model, options);
  const company = { threads: run.threads, passes: iterations };
  const search: Search = { model, counts, sds, cooling, company };
  const filter = searchFilter(search, { ...company, run });
  const names = filter.layout.params;
  const kept = 8 * count * (2 * counts[0] * sds.names.length + 2 * model.times.length);
  filter.checkRoom(
    Math.min(count, 8),
    kept,
    count > 1 ? ` in ${counted(count, "search", "searches")}` : "",
  );

  const begin = (_: unknown, i: number): { start: Float64Array } => ({
    start: paramVector(names, starts?.[i] ?? model.params),
  });
  const chains = yield* iterate(
    {
      task: mif2Iteration,
      shared: search,
      chains: previous ? resume(previous, search, filter) : Array.from({ length: count }, begin),
      iterations,
      width: names.length + 1,
      seconds: filter.seconds,
      status,
    },
    run,
  );
  warnOfFailures(model, chains, run);
  const moved = [...sds.names, ...(previous?.estimated ?? [])];
  return {
    kind: "mif2",
    model: atBestSearch(model, names, chains),
    names,
    estimated: names.filter((name) => moved.includes(name)),
    varying: sds.names,
    counts,
    cooling,
    chains,
  };
}

/** A re-run starts each search afresh from its estimate, as R pomp does. */
function inherit(earlier: Outcome, given: Mif2Options): Mif2Options {
  if (earlier.kind !== "mif2") return inheritParticles(earlier);
  const { options, names, chains } = earlier as Mif2Outcome;
  const { starts, chains: _, ...settings } = options;
  if (given.starts !== undefined || given.chains !== undefined || chains.length === 1)
    return settings;
  const set = (given as { params?: Params }).params;
  const ends = chains.map((chain) => ({ ...paramsAt(names, chain, chain.iterations), ...set }));
  return { ...settings, starts: ends };
}

export const mif2: Method<Mif2Outcome> = {
  verb: "mif2",
  options: ["Np", "Nmif", "rwSd", "coolingType", "coolingFraction50", "chains", "starts"],
  iterative: true,
  fixed: ["chains", "starts"],
  plan: mif2Plan,
  inherit,
};
