import type { Model } from "../../model/types";
import type { Probes } from "../../probes/probe-set";
import type { Rng } from "../../random/rng";
import { defineIteration, type Stepper } from "../driver/iterate";
import { probeSimulator } from "../matching/probe-simulator";
import { domainGuard } from "../posterior/domain";
import { writeTraceRow, type McmcState } from "../posterior/mcmc/chains";
import type { Proposal } from "../posterior/mcmc/proposals";
import { proposerOf } from "../posterior/mcmc/proposer";
import { logIteration, newMatchLog, type MatchLog } from "./abc-matches";
import { distanceOf } from "./sampling/distance";
import { newTally, tallyRow, type SimulationTally } from "./sampling/simulation-tally";

export interface AbcSettings {
  readonly probes: Probes;
  readonly scale: Float64Array;
  readonly epsilon: number;
  readonly proposal: Proposal;
  /** The proposals that an iteration tries. It is 1 unless a pilot run chose the proposal. */
  readonly moves?: number;
}

export interface AbcState extends McmcState {
  /** Of the simulation that brought the chain here; NaN until it first moves. */
  distance: number;
  /** Of all the simulations, and of those that were accepted. */
  tally: SimulationTally;
  matched: SimulationTally;
  /** Absent from the files of earlier versions. */
  log?: MatchLog;
}

/** One step of ABC-MCMC (Marjoram et al. 2003). */
export interface AbcStepper extends Stepper<Float64Array, AbcState> {
  /** The probe values of the latest simulation. */
  readonly values: Float64Array;
  /** Simulates at `params`, and gives the distance from the data. */
  measure(params: Float64Array, rng: Rng): number;
  /** Tries one proposal, and says whether it was accepted. */
  move(state: AbcState, rng: Rng): boolean;
}

export function abcStepper(
  model: Model,
  { probes, scale, epsilon, proposal, moves = 1 }: AbcSettings,
): AbcStepper {
  const simulator = probeSimulator(model, probes, ["dprior"]);
  const { horses, datvals } = simulator;
  const proposer = proposerOf(proposal, horses.layout.params, model);
  const guard = domainGuard(model, horses.layout.params);
  const candidate = new Float64Array(horses.layout.params.length);
  const values = new Float64Array(datvals.length);

  function measure(params: Float64Array, rng: Rng): number {
    simulator.simulate(params, 1, rng, values);
    return distanceOf(values, 0, datvals, scale);
  }

  function move(state: AbcState, rng: Rng): boolean {
    const hastings = proposer.propose(state.params, candidate, state.learnt, rng);
    const logPrior = horses.dprior(candidate);
    // The prior is asked first, because it is cheap and a refusal saves a simulation.
    if (logPrior === -Infinity || guard.excludes(state.params, candidate)) return false;
    // A chain that has not matched yet may be far from its guide, where the ratio would hold it.
    const lost = proposer.guided && Number.isNaN(state.distance);
    const logRatio = lost ? 0 : logPrior - state.logPrior + hastings;
    if (logRatio < 0 && Math.log(rng.uniform(0, 1)) >= logRatio) return false;
    const distance = measure(candidate, rng);
    tallyRow(state.tally, values, 0, distance);
    if (!(distance < epsilon)) return false;
    tallyRow(state.matched, values, 0, distance);
    state.log?.latest.set(values);
    state.params.set(candidate);
    state.logPrior = logPrior;
    state.distance = distance;
    return true;
  }

  return {
    values,
    measure,
    move,
    init(start, _, row) {
      writeTraceRow(row, start, false, NaN);
      return {
        params: start.slice(),
        logPrior: horses.dprior(start),
        accepted: 0,
        learnt: proposer.start(),
        changedAt: 0,
        distance: NaN,
        tally: newTally(datvals.length),
        matched: newTally(datvals.length),
        log: newMatchLog(datvals.length),
      };
    },
    step(state, rng, row, iteration) {
      let accepted = false;
      for (let k = 0; k < moves; k++) if (move(state, rng)) accepted = true;
      if (accepted) state.accepted++;
      proposer.learn(state.learnt, state.params, accepted);
      if (state.log) logIteration(state.log, iteration);
      writeTraceRow(row, state.params, accepted, state.distance);
    },
  };
}

export const abcIteration = defineIteration(
  "abc",
  ({ model, settings }: { model: Model; settings: readonly AbcSettings[] }, chain) =>
    abcStepper(model, settings[chain]),
);
