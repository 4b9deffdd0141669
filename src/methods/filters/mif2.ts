import { checkChoice, checkCount, checkNumber, checkPositive } from "../../base/check";
import { PompError } from "../../base/errors";
import { counted, formatNumber } from "../../base/text";
import { mergeParams, paramVector } from "../../model/params";
import type { Columns, Model, Params } from "../../model/types";
import { sumOf } from "../../numeric/moments";
import type { Plan } from "../../parallel/task";
import { fingerprint } from "../../serialise/pack";
import { defineIteration, iterate, traceColumn, type Chain, type Stepper } from "../driver/iterate";
import type { Findings, Method, Outcome, Run } from "../driver/method";
import { transformParams } from "../driver/transform";
import { paramsAt } from "../posterior/mcmc/chains";
import { checkJoinable } from "../posterior/mcmc/concat";
import { changedParams } from "../posterior/mcmc/continue";
import { readStarts, type StartOptions } from "../posterior/mcmc/starts";
import { resolveRwSd, type RwSd } from "./mif2-rw-sd";
import { inheritParticles, particleCounts, type ParticleCount } from "./particle-filter/counts";
import { describeFailure, FAILURE_ADVICE } from "./particle-filter/failures";
import {
  ParticleFilter,
  type Pass,
  type PassResult,
  type Threading,
} from "./particle-filter/filter";

const COOLING_TYPES = ["geometric", "hyperbolic"] as const;

export interface Cooling {
  readonly type: (typeof COOLING_TYPES)[number];
  /** The share of the first perturbations' size that is left after 50 iterations. */
  readonly fraction: number;
}

/** The factor on the perturbations before observation `k` (from 0) of `iteration` (from 1). */
export function coolingFactor(
  { type, fraction }: Cooling,
  iteration: number,
  k: number,
  observations: number,
): number {
  const taken = k + (iteration - 1) * observations;
  if (type === "geometric") return fraction ** (taken / (50 * observations));
  // (s + 1) / (s + 1 + taken), where (s + 1) / (s + 50 N) is the fraction; this form allows 1.
  return 1 / (1 + (taken * (1 - fraction)) / (fraction * (50 * observations - 1)));
}

export interface Mif2Settings {
  readonly model: Model;
  readonly counts: readonly number[];
  /** The estimated parameters, with their uncooled sd before each observation. */
  readonly sds: Columns;
  readonly cooling: Cooling;
  readonly threading: Omit<Threading, "run">;
}

export interface Mif2State {
  /** The present estimate: the whole set of parameters, on the natural scale. */
  readonly params: Float64Array;
  /** Each particle's estimated parameters on the estimation scale, or null if all are at `params`. */
  swarm: Float64Array[] | null;
  /** Of the latest iteration. */
  fit: PassResult | null;
}

function searchFilter({ model, counts, sds }: Mif2Settings, threading: Threading): ParticleFilter {
  return new ParticleFilter({ model, counts, varying: sds.names }, threading);
}

/** IF2 (Ionides et al. 2015). A row holds the parameters, then the perturbed log likelihood. */
function mif2Stepper(search: Mif2Settings): Stepper<Float64Array, Mif2State> {
  const { model, sds, cooling } = search;
  const filter = searchFilter(search, search.threading);
  const { length } = model.times;
  const size = sds.names.length;
  const first = filter.sizes.states;
  const places = sds.names.map((name) => filter.layout.params.indexOf(name));
  const move = { root: new Float64Array(size * size) };
  const toEst = (params: Float64Array): Float64Array =>
    filter.convert(
      "toEst",
      params,
      Float64Array.from(places, (j) => params[j]),
    );

  return {
    init(start, _, row) {
      toEst(start);
      row.fill(NaN).set(start);
      return { params: start.slice(), swarm: null, fit: null };
    },
    step(state, rng, row, iteration) {
      const { params, swarm } = state;
      const estimate = swarm ? new Float64Array(size) : toEst(params);
      const pass: Pass = {
        params,
        prepare(particles) {
          for (let c = 0; c < size; c++) {
            if (swarm) particles.column(first + c).set(swarm[c]);
            else particles.column(first + c).fill(estimate[c]);
          }
        },
        move(_, k) {
          // The first perturbation comes before the initial states, and lasts to the first observation.
          if (k === 0) return undefined;
          const at = Math.max(k, 0);
          const factor = coolingFactor(cooling, iteration, at, length);
          for (let c = 0; c < size; c++) move.root[c * size + c] = factor * sds.values[c][at];
          return move;
        },
        weighed(particles, k) {
          if (k < length - 1) return;
          for (let c = 0; c < size; c++) estimate[c] = particles.weightedMean(first + c);
        },
        settled(particles, k) {
          if (k === length - 1)
            state.swarm = places.map((_, c) => particles.column(first + c).slice());
        },
      };
      state.fit = filter.pass(pass, rng);
      filter
        .convert("fromEst", params, estimate)
        .forEach((value, c) => (params[places[c]] = value));
      row.set(params);
      row[params.length] = sumOf(state.fit.condLogLik);
    },
  };
}

const mif2Iteration = defineIteration("mif2", mif2Stepper);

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
function resume(
  previous: Mif2Outcome,
  search: Mif2Settings,
  filter: ParticleFilter,
): Chain<Mif2State>[] {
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
  const threading = { threads: run.threads, passes: iterations };
  const search: Mif2Settings = { model, counts, sds, cooling, threading };
  const filter = searchFilter(search, { ...threading, run });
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

const swarmFingerprint = ({ counts, varying }: Mif2Outcome): string =>
  fingerprint([counts[0], varying]);

const settingsFingerprint = ({ counts, cooling, options }: Mif2Outcome): string =>
  fingerprint([counts, cooling, options.rwSd]);

/** The searches of several runs as one, with the settings of the first. */
export function concatSearches(
  runs: readonly Mif2Outcome[],
  warn: (text: string) => void,
): Mif2Outcome {
  const [first] = runs;
  const { model, names } = first;
  for (const other of runs.slice(1)) checkJoinable(first, other);
  if (new Set(runs.map(settingsFingerprint)).size > 1) {
    warn(
      "The joined runs have different settings, so their perturbed log likelihoods may not rank them " +
        "fairly: compare them with .chain(i).pfilter(). continue() will use the first run's settings.",
    );
  }
  // A swarm of another shape starts again from its estimate, if the search is continued.
  const chains = runs.flatMap((run) =>
    swarmFingerprint(run) === swarmFingerprint(first)
      ? run.chains
      : run.chains.map((chain) => ({ ...chain, state: { ...chain.state, swarm: null } })),
  );
  const estimated = names.filter((name) => runs.some((run) => run.estimated.includes(name)));
  return { ...first, model: atBestSearch(model, names, chains), estimated, chains };
}

/** For each search, a series for each parameter, then one of the log likelihood. */
export function searchTraces(
  { model, names, chains }: Mif2Outcome,
  transform: boolean,
): number[][][] {
  return chains.map((chain) => {
    const logLik = Array.from(traceColumn(chain, names.length));
    const rows = logLik.map((_, i) => paramsAt(names, chain, i));
    const scaled = transform ? rows.map((row) => transformParams(model, row, "toEst")) : rows;
    return [...names.map((name) => scaled.map((row) => row[name])), logLik];
  });
}
