import { checkCount, checkNumber } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { checkMemory } from "../../../base/limits";
import { assignments, counted } from "../../../base/text";
import { paramVector } from "../../../model/params";
import type { Model } from "../../../model/types";
import { checkEnoughSimulations } from "../../../numeric/synthetic-likelihood";
import type { Plan } from "../../../parallel/task";
import type { Probes } from "../../../probes/probe-set";
import { streamOf } from "../../../random/streams";
import type { Observed } from "../tally";
import { tune } from "../chains/tune";
import { iterate } from "../../driver/iterate";
import { acceptanceStatus, atPosteriorMean, withVarying } from "../../posterior/mcmc/chains";
import type { McmcOutcome } from "../../posterior/mcmc/chains";
import { checkProposal } from "../../posterior/mcmc/proposals";
import type { GivenProposal, Proposal, RandomWalk } from "../../posterior/mcmc/proposals";
import { estimatedBy } from "../../posterior/mcmc/proposer";
import { reopen } from "../../posterior/mcmc/reopen";
import type { Opening } from "../../posterior/mcmc/reopen";
import { checkStart, inheritStarts, readStarts } from "../../posterior/mcmc/starts";
import type { StartOptions } from "../../posterior/mcmc/starts";
import { defaultProposal } from "../../filters/pmcmc/default-proposal";
import { warnOfPriorGaps, withPriorParams } from "../../posterior/prior";
import { probeSimulator, requireProbes } from "../../matching/probe/simulator";
import type { ProbeSimulator } from "../../matching/probe/simulator";
import type { Findings, Method, Outcome, Run } from "../../driver/method";
import { bslIteration, newSightings, syntheticEstimator } from "./kernel";
import type { BslSettings, BslState } from "./kernel";
import { bslWarnings } from "./warnings";

export interface BslOptions extends StartOptions {
  /** The summary statistics, which should be roughly normal: one probe, an array, or a record. */
  probes?: Probes;
  /** Simulations for each likelihood. Default: 20 for each probe value, and at least 100. */
  nsim?: number;
  /** Iterations of each chain. Default: 2,000. */
  Nmcmc?: number;
  /** From 0 (the default) to 1: how far the probes' correlations are shrunk towards 0. */
  shrinkage?: number;
  /** How to move. Default: an adaptive random walk, shaped and started by a pilot run of ABC. */
  proposal?: GivenProposal;
}

export interface BslOutcome extends McmcOutcome<BslOptions, BslState, BslSettings>, Observed {
  readonly kind: "bsl";
  readonly pilotSimulations: number;
}

type Target = Omit<BslSettings, "proposal">;
type Start = Opening<BslState, BslSettings> & Pick<BslOutcome, "pilotSimulations">;

function readTarget(options: BslOptions, probes: Probes, width: number): Target {
  const nsim = checkCount("nsim", options.nsim ?? Math.max(100, 20 * width), 2);
  const shrinkage = checkNumber("shrinkage", options.shrinkage ?? 0, 0, 1);
  if (shrinkage === 0) checkEnoughSimulations(nsim, width);
  checkMemory(counted(nsim, "simulation"), 3 * 8 * nsim * width);
  return { probes, nsim, shrinkage };
}

/** Far from the data the estimate is so noisy that a chain sticks, so a pilot brings it near. */
function* chooseStarts(
  model: Model,
  simulator: ProbeSimulator,
  options: BslOptions & { probes: Probes },
  run: Run,
): Plan<{ starts: readonly Float64Array[]; proposal: Proposal; simulations: number }> {
  if (options.proposal === undefined) {
    const found = yield* tune(model, options.probes, simulator, options, run);
    const { adaptation } = defaultProposal(model);
    return { ...found, proposal: { ...(found.settings.proposal as RandomWalk), adaptation } };
  }
  const { count, starts: sets } = readStarts(model, options);
  const names = simulator.horses.layout.params;
  const starts = Array.from({ length: count }, (_, i) =>
    paramVector(names, sets?.[i] ?? model.params),
  );
  for (const start of starts) checkStart(simulator.horses, start);
  return { starts, proposal: checkProposal(options.proposal), simulations: 0 };
}

function* begin(
  model: Model,
  simulator: ProbeSimulator,
  target: Target,
  options: BslOptions,
  run: Run,
): Plan<Start> {
  const { starts, proposal, simulations } = yield* chooseStarts(
    model,
    simulator,
    { ...options, ...target },
    run,
  );
  const names = simulator.horses.layout.params;
  const estimate = syntheticEstimator(simulator, target);
  const [seen, rng] = [newSightings(simulator.labels.length), streamOf(run.seed, "bsl start")];
  if (!starts.some((start) => estimate(start, rng, seen) > -Infinity) && seen.fault) {
    throw new PompError(`where the chains start, ${seen.fault}`, {
      details: [`parameters: ${assignments(names, starts[starts.length - 1])}`],
      hint: "Leave out such probes, or give other starts.",
    });
  }
  return {
    chains: starts.map((start) => ({ start })),
    settings: starts.map(() => ({ ...target, proposal })),
    estimated: estimatedBy(proposal, model, names, starts[0]),
    pilotSimulations: simulations + seen.tally.simulations,
  };
}

function* bslPlan(
  given: Model,
  options: BslOptions,
  run: Run,
  previous?: BslOutcome,
): Plan<Findings<BslOutcome>> {
  const iterations = checkCount("Nmcmc", options.Nmcmc ?? 2000, 0);
  const probes = requireProbes(options.probes);
  const model = withPriorParams(given);
  const simulator = probeSimulator(model, probes, ["dprior"], run);
  const { horses, labels, datvals } = simulator;
  const names = horses.layout.params;
  const target = readTarget(options, probes, labels.length);
  const changes = (): Partial<BslSettings> => ({
    ...(run.given.includes("nsim") && { nsim: target.nsim }),
    ...(run.given.includes("shrinkage") && { shrinkage: target.shrinkage }),
    ...(run.given.includes("proposal") && { proposal: checkProposal(options.proposal) }),
  });
  const opening = previous
    ? {
        ...reopen(
          previous,
          { model, horses, given: changes(), targets: ["shrinkage"] },
          run,
          (state, differs, retargeted) =>
            retargeted || differs("nsim") ? { ...state, logLik: NaN } : state,
        ),
        pilotSimulations: previous.pilotSimulations,
      }
    : yield* begin(model, simulator, target, options, run);
  warnOfPriorGaps(model, opening.estimated, run);

  const chains = yield* iterate(
    {
      task: bslIteration,
      shared: { model, settings: opening.settings },
      chains: opening.chains,
      iterations,
      width: names.length + 2,
      seconds: target.nsim * simulator.seconds,
      status: acceptanceStatus,
    },
    run,
  );
  for (const text of bslWarnings(chains, simulator)) run.warn(text);
  const estimated = withVarying({ names, estimated: opening.estimated, chains });
  const fitted = atPosteriorMean(model, { names, estimated, chains });
  return { kind: "bsl", ...opening, model: fitted, names, estimated, chains, labels, datvals };
}

function inherit(earlier: Outcome, given: BslOptions): BslOptions | undefined {
  if (earlier.kind !== "bsl") return undefined;
  const { options, chains } = earlier as BslOutcome;
  return { ...options, ...inheritStarts(options, chains.length, given) };
}

export const bsl: Method<BslOutcome> = {
  verb: "bsl",
  options: ["probes", "nsim", "Nmcmc", "shrinkage", "proposal", "chains", "starts"],
  iterative: true,
  fixed: ["probes", "chains", "starts"],
  plan: bslPlan,
  inherit,
};
