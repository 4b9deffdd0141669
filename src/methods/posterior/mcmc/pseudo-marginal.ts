import type { Workhorses } from "../../../hitch/types";
import type { Rng } from "../../../random/rng";
import type { McmcState } from "./chains";
import type { Proposer } from "./proposer";

export interface PseudoMarginalState extends McmcState {
  /** The estimate that brought the chain here; NaN if it must be made anew. */
  logLik: number;
}

/**
 * Far from its guide, the Hastings ratio would hold a chain where it starts. It is waived for so many
 * iterations, which the burn-in of any chain that is long enough to judge leaves out.
 */
const SETTLING = 20;

/**
 * Makes one Metropolis–Hastings move on a log likelihood that is only estimated (Andrieu and Roberts
 * 2009). The move says whether it accepted its proposal.
 */
export function pseudoMarginalMove<State extends PseudoMarginalState>(
  horses: Workhorses,
  proposer: Proposer,
  estimate: (params: Float64Array, rng: Rng, state: State) => number,
): (state: State, rng: Rng, iteration: number) => boolean {
  const candidate = new Float64Array(horses.layout.params.length);
  function attempt(state: State, rng: Rng, iteration: number): boolean {
    const hastings = proposer.propose(state.params, candidate, state.learnt, rng);
    const correction = iteration <= SETTLING ? Math.max(hastings, 0) : hastings;
    if (correction === -Infinity) return false;
    const logPrior = horses.dprior(candidate);
    if (logPrior === -Infinity) return false;
    const logLik = estimate(candidate, rng, state);
    if (logLik === -Infinity) return false;
    // Compared as logs, so that a far better proposal cannot overflow.
    const logRatio = logLik - state.logLik + (logPrior - state.logPrior) + correction;
    if (logRatio < 0 && Math.log(rng.uniform()) >= logRatio) return false;
    // Until now the chain was where the posterior has no mass, so the burn-in starts here.
    if (state.logLik === -Infinity) state.changedAt = iteration;
    state.params.set(candidate);
    state.logLik = logLik;
    state.logPrior = logPrior;
    state.accepted++;
    return true;
  }
  return (state, rng, iteration) => {
    const accepted = attempt(state, rng, iteration);
    proposer.learn(state.learnt, state.params, accepted);
    return accepted;
  };
}
