import { checkBoolean, checkCount } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { checkMemory } from "../../../base/limits";
import { counted } from "../../../base/text";
import { paramVector } from "../../../model/params";
import type { Model } from "../../../model/types";
import type { Plan } from "../../../parallel/task";
import { fingerprint } from "../../../serialise/pack";
import { iterate } from "../../driver/iterate";
import type { Chain } from "../../driver/iterate";
import { FAILURE_ADVICE } from "../pfilter/failures";
import { ParticleFilter } from "../pfilter/filter";
import { inheritParticles, particleCounts } from "../pfilter/particles";
import type { ParticleCount } from "../pfilter/particles";
import { Paths } from "../pfilter/paths";
import { acceptanceStatus, atPosteriorMean, withVarying } from "../../posterior/mcmc/chains";
import type { McmcOutcome } from "../../posterior/mcmc/chains";
import { checkProposal } from "../../posterior/mcmc/proposals";
import type { GivenProposal } from "../../posterior/mcmc/proposals";
import { estimatedBy } from "../../posterior/mcmc/proposer";
import { reopen } from "../../posterior/mcmc/reopen";
import type { Opening } from "../../posterior/mcmc/reopen";
import { checkStart, inheritStarts, readStarts } from "../../posterior/mcmc/starts";
import type { StartOptions } from "../../posterior/mcmc/starts";
import { warnOfPriorGaps, withPriorParams } from "../../posterior/prior";
import type { Findings, Method, Outcome, Run } from "../../driver/method";
import { defaultProposal } from "./default-proposal";
import { pmcmcIteration, rowWidth } from "./kernel";
import type { PmcmcSettings, PmcmcState } from "./kernel";

export interface PmcmcOptions extends StartOptions {
  /** The number of particles: enough that the log likelihood has a standard deviation of about 1. */
  Np?: ParticleCount;
  /** Iterations of each chain. Default: 1, as in R pomp; a real fit needs thousands. */
  Nmcmc?: number;
  /** How to move. Default: an adaptive random walk over the parameters that have a prior. */
  proposal?: GivenProposal;
  /** Keep a trajectory of the states with each draw. Default: true. */
  filterTraj?: boolean;
}

export interface PmcmcOutcome extends McmcOutcome<PmcmcOptions, PmcmcState, PmcmcSettings> {
  readonly kind: "pmcmc";
}

function begin(
  model: Model,
  filter: ParticleFilter,
  counts: number[],
  options: PmcmcOptions,
): Opening<PmcmcState, PmcmcSettings> {
  const { params: names, states } = filter.layout;
  const { count, starts } = readStarts(model, options);
  const chains = Array.from({ length: count }, (_, i) => ({
    start: paramVector(names, starts?.[i] ?? model.params),
  }));
  const given = options.proposal === undefined ? undefined : checkProposal(options.proposal);
  const estimated = estimatedBy(given, model, names, chains[0].start);
  for (const { start } of chains) checkStart(filter.horses, start);
  const settings = {
    proposal: given ?? defaultProposal(model),
    counts,
    traced: checkBoolean("filterTraj", options.filterTraj ?? true) ? states : [],
  };
  return { chains, settings: chains.map(() => settings), estimated };
}

function resume(
  model: Model,
  filter: ParticleFilter,
  counts: number[],
  options: PmcmcOptions,
  previous: PmcmcOutcome,
  run: Run,
): Opening<PmcmcState, PmcmcSettings> {
  const { traced } = previous.settings[0];
  const data = ({ t0, times, obs }: Model): string => fingerprint([t0, times, obs]);
  if (
    data(model) !== data(previous.model) ||
    (traced.length > 0 && `${traced}` !== `${filter.layout.states}`)
  ) {
    throw new PompError("a continued run must keep the same data and states", {
      hint: "Start again with pmcmc().",
    });
  }
  if (previous.settings.some((other) => other.traced.length !== traced.length)) {
    throw new PompError("only some of these chains keep trajectories", {
      hint: "Continue the runs one by one, and join them afterwards.",
    });
  }
  const given = {
    ...(run.given.includes("proposal") && { proposal: checkProposal(options.proposal) }),
    ...(run.given.includes("Np") && { counts }),
  };
  const changes = { model, horses: filter.horses, given, targets: [] };
  // An estimate from another model is wrong, and a lucky one from fewer particles would hold the chain.
  return reopen(previous, changes, run, (state, differs, retargeted) =>
    retargeted || differs("counts") ? { ...state, logLik: NaN } : state,
  );
}

function warnOfChains(chains: readonly Chain<PmcmcState>[], run: Run): void {
  const some = (test: (chain: Chain<PmcmcState>) => boolean): string | undefined => {
    const { length } = chains.filter(test);
    if (length === 0) return undefined;
    return length < chains.length ? ` in ${length} of ${chains.length} chains` : "";
  };
  const lost = some(({ state }) => state.logLik === -Infinity);
  const stuck = some(({ state, iterations }) => iterations >= 20 && state.accepted === 0);
  if (lost !== undefined) {
    run.warn(
      `The log likelihood is -Infinity at the start and at every proposal${lost}; pfilter() there ` +
        `names the observation to blame. ${FAILURE_ADVICE}`,
    );
  } else if (stuck !== undefined) {
    run.warn(`No proposal was accepted${stuck}. Try more particles, or smaller proposal steps.`);
  }
}

function* pmcmcPlan(
  given: Model,
  options: PmcmcOptions,
  run: Run,
  previous?: PmcmcOutcome,
): Plan<Findings<PmcmcOutcome>> {
  const iterations = checkCount("Nmcmc", options.Nmcmc ?? 1, 0);
  const model = withPriorParams(given);
  const counts = particleCounts(options.Np, model);
  const company = { threads: run.threads, passes: iterations };
  const filter = new ParticleFilter({ model, counts, needs: ["dprior"] }, { ...company, run });
  const names = filter.layout.params;
  const opening = previous
    ? resume(model, filter, counts, options, previous, run)
    : begin(model, filter, counts, options);
  const { settings } = opening;
  warnOfPriorGaps(model, opening.estimated, run);

  const width = rowWidth(names.length, settings[0]);
  const copies = Math.min(settings.length, 8);
  const traced = settings[0].traced.length > 0;
  filter.checkRoom(copies, traced ? copies * Paths.bytes(filter.shape) : 0);
  if (traced) {
    const draws = settings.length * (iterations + 1);
    checkMemory(
      `${counted(draws, "draw")} with trajectories (filterTraj: false leaves those out)`,
      8 * width * draws,
    );
  }
  const chains = yield* iterate(
    {
      task: pmcmcIteration,
      shared: { model, settings, company },
      chains: opening.chains,
      iterations,
      width,
      seconds: filter.seconds,
      status: acceptanceStatus,
    },
    run,
  );
  warnOfChains(chains, run);
  const estimated = withVarying({ names, estimated: opening.estimated, chains });
  const fitted = atPosteriorMean(model, { names, estimated, chains });
  return { kind: "pmcmc", model: fitted, names, estimated, chains, settings };
}

function inherit(earlier: Outcome, given: PmcmcOptions): PmcmcOptions {
  if (earlier.kind !== "pmcmc") return inheritParticles(earlier);
  const { options, chains } = earlier as PmcmcOutcome;
  return { ...options, ...inheritStarts(options, chains.length, given) };
}

export const pmcmc: Method<PmcmcOutcome> = {
  verb: "pmcmc",
  options: ["Np", "Nmcmc", "proposal", "filterTraj", "chains", "starts"],
  iterative: true,
  fixed: ["chains", "starts", "filterTraj"],
  plan: pmcmcPlan,
  inherit,
};
