import { checkCount } from "../../base/check";
import { PompError } from "../../base/errors";
import { counted, formatNumber } from "../../base/text";
import { fingerprint } from "../../hitch/closure";
import type { Model } from "../../model/types";
import type { Plan } from "../../parallel/task";
import type { Probes } from "../../probes/probe-set";
import { iterate } from "../driver";
import type { Chain } from "../driver";
import { acceptanceStatus, atPosteriorMean, resumeChains, withVarying } from "../mcmc/chains";
import type { McmcOutcome } from "../mcmc/chains";
import { movedBy, proposerOf } from "../mcmc/proposer";
import { inheritStarts } from "../mcmc/starts";
import type { StartOptions } from "../mcmc/starts";
import { warnOfPriorGaps, withPriorParams } from "../prior";
import { probeSimulator, requireProbes } from "../probe-simulator";
import type { ProbeSimulator } from "../probe-simulator";
import type { Findings, Method, Outcome, Run } from "../run";
import { abcIteration } from "./kernel";
import type { AbcSettings, AbcState } from "./kernel";
import { describeNearest, mergeTallies, newTally, tallyWarnings } from "./tally";
import type { Observed } from "./tally";
import { givenSettings, tune } from "./tune";
import type { Tunable, TuningOptions } from "./tune";

export interface AbcOptions extends TuningOptions, StartOptions {
  /** The summary statistics to match: one probe, an array, or a record of label to probe. */
  probes?: Probes;
  /** Iterations of each chain. Default: 1, as in R pomp; a real fit needs tens of thousands. */
  Nabc?: number;
}

export interface AbcOutcome extends McmcOutcome<AbcOptions, AbcState, AbcSettings>, Observed {
  readonly kind: "abc";
  readonly tuned: readonly Tunable[];
  readonly pilotSimulations: number;
}

type Opening = Pick<AbcOutcome, "settings" | "estimated" | "tuned" | "pilotSimulations"> & {
  readonly chains: readonly ({ start: Float64Array } | Chain<AbcState>)[];
};

function* begin(
  model: Model,
  probes: Probes,
  simulator: ProbeSimulator,
  options: AbcOptions,
  run: Run,
): Plan<Opening> {
  const { settings, starts, estimated, tuned, simulations } = yield* tune(
    model,
    probes,
    simulator,
    options,
    run,
  );
  if (tuned.length > 0) {
    run.say?.(`a pilot of ${counted(simulations, "simulation")} chose ${tuned.join(", ")}`);
  }
  const chains = starts.map((start) => ({ start }));
  return {
    chains,
    settings: chains.map(() => settings),
    estimated,
    tuned,
    pilotSimulations: simulations,
  };
}

function resume(
  model: Model,
  simulator: ProbeSimulator,
  options: AbcOptions,
  previous: AbcOutcome,
  run: Run,
): Opening {
  const { horses, labels } = simulator;
  const { names } = previous;
  const changed = Object.entries(options).filter(([name]) => run.given.includes(name));
  const overrides: AbcOptions = Object.fromEntries(changed);
  const given = {
    ...givenSettings(overrides, labels),
    ...(overrides.probes && { probes: overrides.probes }),
  };
  const settings = previous.settings.map((old) => ({ ...old, ...given }));
  const differs = (i: number, name: keyof AbcSettings): boolean =>
    name in given && fingerprint(settings[i][name]) !== fingerprint(previous.settings[i][name]);
  if (differs(0, "probes") && !given.scale) {
    throw new PompError("other probes need a scale of their own", {
      hint: "Give scale too, or start again with abc().",
    });
  }
  const retargeted = (i: number): boolean =>
    (["probes", "scale", "epsilon"] as const).some((name) => differs(i, name));
  const chains = resumeChains(previous, model, horses, retargeted, run).map((chain, i) => {
    const state = { ...chain.state };
    if (differs(i, "proposal")) state.learnt = proposerOf(settings[i].proposal, names).start();
    if (differs(i, "probes") || differs(i, "scale")) state.tally = newTally(labels.length);
    return { ...chain, state };
  });
  const moved = given.proposal ? movedBy(given.proposal, names, chains[0].state.params) : [];
  return {
    chains,
    settings,
    estimated: names.filter((name) => previous.estimated.includes(name) || moved.includes(name)),
    tuned: previous.tuned.filter((name) => !(name in given)),
    pilotSimulations: previous.pilotSimulations,
  };
}

function warnOfChains(
  { chains, settings }: Pick<AbcOutcome, "chains" | "settings">,
  observed: Observed,
  run: Run,
): void {
  const stuck = chains.filter((chain) => chain.iterations > 0 && chain.state.accepted === 0);
  if (stuck.length > 0) {
    const { scale, epsilon } = settings[chains.indexOf(stuck[0])];
    const where =
      stuck.length < chains.length ? ` in ${stuck.length} of ${chains.length} chains` : "";
    const nearest = describeNearest(
      mergeTallies(stuck.map((chain) => chain.state.tally)),
      observed,
      scale,
    );
    run.warn(`No proposal was accepted${where}, with epsilon ${formatNumber(epsilon)}. ${nearest}`);
  }
  const tally = mergeTallies(chains.map((chain) => chain.state.tally));
  for (const text of tallyWarnings(tally, observed)) run.warn(text);
}

function* abcPlan(
  given: Model,
  options: AbcOptions,
  run: Run,
  previous?: AbcOutcome,
): Plan<Findings<AbcOutcome>> {
  const iterations = checkCount("Nabc", options.Nabc ?? 1, 0);
  const probes = requireProbes(options.probes);
  const model = withPriorParams(given);
  const simulator = probeSimulator(model, probes, ["dprior"], run);
  const { labels, datvals, seconds } = simulator;
  const names = simulator.horses.layout.params;
  const opening = previous
    ? resume(model, simulator, options, previous, run)
    : yield* begin(model, probes, simulator, options, run);
  const { settings } = opening;
  warnOfPriorGaps(model, opening.estimated, run);

  const chains = yield* iterate(
    {
      task: abcIteration,
      shared: { model, settings },
      chains: opening.chains,
      iterations,
      width: names.length + 2,
      seconds,
      status: acceptanceStatus,
    },
    run,
  );
  warnOfChains({ chains, settings }, simulator, run);
  const estimated = withVarying({ names, estimated: opening.estimated, chains });
  const fitted = atPosteriorMean(model, { names, estimated, chains });
  return { kind: "abc", ...opening, model: fitted, names, estimated, chains, labels, datvals };
}

/** A re-run keeps what the pilot chose, so that its `epsilon` means what the first run's did. */
function inherit(earlier: Outcome, given: AbcOptions): AbcOptions | undefined {
  if (earlier.kind !== "abc") return undefined;
  const { options, settings, tuned, chains } = earlier as AbcOutcome;
  const { probes, scale, epsilon, proposal } = settings[0];
  const newProbes = given.probes !== undefined;
  const keeps = (name: Tunable, stale: boolean): boolean => !(stale && tuned.includes(name));
  return {
    probes,
    Nabc: options.Nabc,
    ...inheritStarts(options, chains.length, given),
    scale: keeps("scale", newProbes)
      ? tuned.includes("scale")
        ? scale
        : (options.scale ?? scale)
      : undefined,
    epsilon: keeps("epsilon", newProbes || given.scale !== undefined) ? epsilon : undefined,
    proposal: keeps("proposal", "prior" in given || "rprior" in given) ? proposal : undefined,
  };
}

export const abc: Method<AbcOutcome> = {
  verb: "abc",
  options: ["probes", "Nabc", "proposal", "scale", "epsilon", "chains", "starts"],
  iterative: true,
  fixed: ["chains", "starts"],
  plan: abcPlan,
  inherit,
};
