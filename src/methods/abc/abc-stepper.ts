import type { Model } from "../../model/types";
import type { Probes } from "../../probes/probe-set";
import type { Rng } from "../../random/rng";
import { defineIteration, type Stepper } from "../driver/iterate";
import { probeSimulator } from "../matching/probe-simulator";
import { writeTraceRow, type McmcState } from "../posterior/mcmc/chains";
import type { Proposal } from "../posterior/mcmc/proposals";
import { proposerOf } from "../posterior/mcmc/proposer";
import { distanceOf } from "./sampling/distance";
import { newTally, tallyRow, type SimulationTally } from "./sampling/simulation-tally";

export interface AbcSettings {
  readonly probes: Probes;
  readonly scale: Float64Array;
  readonly epsilon: number;
  readonly proposal: Proposal;
}

export interface AbcState extends McmcState {
  /** Of the simulation that brought the chain here; NaN until it first moves. */
  distance: number;
  /** Of all the simulations, and of those that were accepted. */
  tally: SimulationTally;
  matched: SimulationTally;
}

/** One step of ABC-MCMC (Marjoram et al. 2003). */
export interface AbcStepper extends Stepper<Float64Array, AbcState> {
  /** The probe values of the latest simulation. */
  readonly values: Float64Array;
  /** Simulates at `params`, and gives the distance from the data. */
  measure(params: Float64Array, rng: Rng): number;
}

export function abcStepper(
  model: Model,
  { probes, scale, epsilon, proposal }: AbcSettings,
): AbcStepper {
  const simulator = probeSimulator(model, probes, ["dprior"]);
  const { horses, datvals } = simulator;
  const proposer = proposerOf(proposal, horses.layout.params);
  const candidate = new Float64Array(horses.layout.params.length);
  const values = new Float64Array(datvals.length);

  function measure(params: Float64Array, rng: Rng): number {
    simulator.simulate(params, 1, rng, values);
    return distanceOf(values, 0, datvals, scale);
  }

  function move(state: AbcState, rng: Rng): boolean {
    proposer.propose(state.params, candidate, state.learnt, rng);
    const logPrior = horses.dprior(candidate);
    // The prior is asked first, because it is cheap and a refusal saves a simulation.
    if (logPrior === -Infinity) return false;
    if (logPrior < state.logPrior && Math.log(rng.uniform(0, 1)) >= logPrior - state.logPrior)
      return false;
    const distance = measure(candidate, rng);
    tallyRow(state.tally, values, 0, distance);
    if (!(distance < epsilon)) return false;
    tallyRow(state.matched, values, 0, distance);
    state.params.set(candidate);
    state.logPrior = logPrior;
    state.distance = distance;
    state.accepted++;
    return true;
  }

  return {
    values,
    measure,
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
      };
    },
    step(state, rng, row) {
      const accepted = move(state, rng);
      proposer.learn(state.learnt, state.params, accepted);
      writeTraceRow(row, state.params, accepted, state.distance);
    },
  };
}

export const abcIteration = defineIteration(
  "abc",
  ({ model, settings }: { model: Model; settings: readonly AbcSettings[] }, chain) =>
    abcStepper(model, settings[chain]),
);
