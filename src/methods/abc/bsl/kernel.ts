import type { Model } from "../../../model/types";
import {
  DegenerateProbes,
  fitGaussian,
  gaussianLogDensity,
} from "../../../numeric/synthetic-likelihood";
import type { Probes } from "../../../probes/probe-set";
import type { Rng } from "../../../random/rng";
import { newTally, tallyRows } from "../tally";
import type { Tally } from "../tally";
import { SIMULATION_BLOCK } from "../../driver/blocks";
import { defineIteration } from "../../driver/iterate";
import type { Stepper } from "../../driver/iterate";
import { writeRow } from "../../posterior/mcmc/chains";
import { marginalMove } from "../../posterior/mcmc/marginal";
import type { MarginalState } from "../../posterior/mcmc/marginal";
import type { Proposal } from "../../posterior/mcmc/proposals";
import { proposerOf } from "../../posterior/mcmc/proposer";
import { finiteRows } from "../../matching/probe/probe";
import { probeSimulator } from "../../matching/probe/simulator";
import type { ProbeSimulator } from "../../matching/probe/simulator";
import { quoted } from "../../../base/text";

export interface BslSettings {
  readonly probes: Probes;
  readonly nsim: number;
  readonly shrinkage: number;
  readonly proposal: Proposal;
}

/** What a chain has seen of its synthetic likelihoods. */
export interface Sightings {
  readonly tally: Tally;
  /** The points at which there was no synthetic likelihood, and why at the latest. */
  degenerate: number;
  fault: string;
  /** The least squared Mahalanobis distance of the data from any point's simulations. */
  closest: number;
}

export interface BslState extends MarginalState {
  readonly seen: Sightings;
}

export function newSightings(width: number): Sightings {
  return { tally: newTally(width), degenerate: 0, fault: "", closest: Infinity };
}

/** Makes the function that estimates the synthetic log likelihood; -Infinity where there is none. */
export function syntheticEstimator(
  simulator: ProbeSimulator,
  { nsim, shrinkage }: Pick<BslSettings, "nsim" | "shrinkage">,
): (params: Float64Array, rng: Rng, seen: Sightings) => number {
  const { labels, datvals } = simulator;
  const width = labels.length;
  const simvals = new Float64Array(nsim * width);
  return (params, rng, seen) => {
    for (let first = 0; first < nsim; first += SIMULATION_BLOCK) {
      simulator.simulate(
        params,
        Math.min(SIMULATION_BLOCK, nsim - first),
        rng,
        simvals,
        first * width,
      );
    }
    tallyRows(seen.tally, simvals);
    const { rows, spoilers } = finiteRows(simvals, labels);
    const finite = rows.length / width;
    try {
      if (finite <= (shrinkage > 0 ? 1 : width)) {
        throw new DegenerateProbes(`too few simulations gave a finite ${quoted(spoilers)}`);
      }
      const fit = fitGaussian(rows, labels, shrinkage);
      const logLik = gaussianLogDensity(fit, datvals);
      seen.closest = Math.min(seen.closest, 2 * (gaussianLogDensity(fit, fit.mean) - logLik));
      // The data's probes are finite, and that has a probability too.
      return Number.isNaN(logLik) ? -Infinity : logLik + Math.log(finite / nsim);
    } catch (error) {
      if (!(error instanceof DegenerateProbes)) throw error;
      seen.degenerate++;
      seen.fault = error.headline;
      return -Infinity;
    }
  };
}

/** Metropolis–Hastings on the synthetic likelihood (Price et al. 2018). */
function bslKernel(model: Model, settings: BslSettings): Stepper<Float64Array, BslState> {
  const simulator = probeSimulator(model, settings.probes, ["dprior"]);
  const { horses, labels } = simulator;
  const proposer = proposerOf(settings.proposal, horses.layout.params);
  const estimate = syntheticEstimator(simulator, settings);
  const move = marginalMove<BslState>(horses, proposer, (params, rng, { seen }) =>
    estimate(params, rng, seen),
  );
  return {
    init(start, rng, row) {
      const seen = newSightings(labels.length);
      const logLik = estimate(start, rng, seen);
      writeRow(row, start, false, logLik);
      const logPrior = horses.dprior(start);
      return {
        params: start.slice(),
        logPrior,
        accepted: 0,
        learnt: proposer.start(),
        changedAt: 0,
        logLik,
        seen,
      };
    },
    step(state, rng, row, iteration) {
      if (Number.isNaN(state.logLik)) state.logLik = estimate(state.params, rng, state.seen);
      const accepted = move(state, rng, iteration);
      writeRow(row, state.params, accepted, state.logLik);
    },
  };
}

export const bslIteration = defineIteration(
  "bsl",
  ({ model, settings }: { model: Model; settings: readonly BslSettings[] }, chain) =>
    bslKernel(model, settings[chain]),
);
