import type { Model } from "../../../model/types";
import type { Rng } from "../../../random/rng";
import { defineIteration } from "../../driver/iterate";
import type { Stepper } from "../../driver/iterate";
import { sumOf } from "../../../numeric/moments";
import { ParticleFilter } from "../pfilter/filter";
import type { Company, Pass } from "../pfilter/filter";
import { Paths } from "../pfilter/paths";
import { writeRow } from "../../posterior/mcmc/chains";
import { marginalMove } from "../../posterior/mcmc/marginal";
import type { MarginalState } from "../../posterior/mcmc/marginal";
import type { Proposal } from "../../posterior/mcmc/proposals";
import { proposerOf } from "../../posterior/mcmc/proposer";

export interface PmcmcSettings {
  readonly proposal: Proposal;
  /** The particles that leave `t0` and each observation time. */
  readonly counts: readonly number[];
  /** The states whose trajectories are kept: all or none. */
  readonly traced: readonly string[];
}

export interface PmcmcState extends MarginalState {
  /** The trajectory drawn with the estimate: each traced state in turn, from `t0` on. */
  readonly path: Float64Array;
}

export interface Sampling {
  readonly model: Model;
  readonly settings: readonly PmcmcSettings[];
  readonly company: Omit<Company, "run">;
}

/** After the parameters, a row holds the acceptance, the log likelihood, the log prior and the path. */
export const ROW = { logLik: 1, logPrior: 2, path: 3 } as const;

export function rowWidth(params: number, { traced, counts }: PmcmcSettings): number {
  return params + ROW.path + traced.length * counts.length;
}

/** Particle marginal Metropolis–Hastings (Andrieu et al. 2010). */
function pmcmcKernel(
  { model, settings, company }: Sampling,
  chain: number,
): Stepper<Float64Array, PmcmcState> {
  const { proposal, counts, traced } = settings[chain];
  const filter = new ParticleFilter({ model, counts, needs: ["dprior"] }, company);
  const { horses, layout } = filter;
  const proposer = proposerOf(proposal, layout.params);
  const paths = traced.length > 0 ? new Paths(filter.shape) : undefined;
  const size = layout.params.length;
  const candidatePath = new Float64Array(traced.length * counts.length);

  function estimate(params: Float64Array, path: Float64Array, rng: Rng): number {
    // Drawn whether or not paths are kept, so that the chain is the same either way.
    const u = rng.uniform();
    const pass: Pass = {
      params,
      hasty: true,
      begun: (cloud) => paths?.plant(cloud),
      weighed: (cloud) => paths?.grow(cloud),
      settled(cloud, k) {
        if (!paths) return;
        paths.resampled = true;
        if (k + 2 === counts.length) paths.draw(cloud, u, path, counts.length);
      },
    };
    path.fill(NaN);
    return sumOf(filter.pass(pass, rng).condLogLik);
  }

  const move = marginalMove(horses, proposer, (params, rng) =>
    estimate(params, candidatePath, rng),
  );

  function write(row: Float64Array, state: PmcmcState, accepted: boolean): void {
    writeRow(row, state.params, accepted, state.logLik);
    row[size + ROW.logPrior] = state.logPrior;
    row.set(state.path, size + ROW.path);
  }

  return {
    init(start, rng, row) {
      const path = candidatePath.slice();
      const state = {
        params: start.slice(),
        logPrior: horses.dprior(start),
        accepted: 0,
        learnt: proposer.start(),
        changedAt: 0,
        logLik: estimate(start, path, rng),
        path,
      };
      write(row, state, false);
      return state;
    },
    step(state, rng, row, iteration) {
      if (Number.isNaN(state.logLik)) state.logLik = estimate(state.params, state.path, rng);
      const accepted = move(state, rng, iteration);
      if (accepted) state.path.set(candidatePath);
      write(row, state, accepted);
    },
  };
}

export const pmcmcIteration = defineIteration("pmcmc", pmcmcKernel);
