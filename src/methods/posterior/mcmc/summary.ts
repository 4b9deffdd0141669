import { counted, formatCount, formatNumber, quoted } from "../../../base/text";
import { zipRecord } from "../../../model/columns";
import { concatenate } from "../../../numeric/concatenate";
import { diagnose } from "../../../numeric/diagnostics";
import { describeDraws, type ParameterSummary } from "../summary";
import { acceptanceRate, burninOf, drawsOf, type McmcOutcome } from "./chains";

export interface ChainParameterSummary extends ParameterSummary {
  /** Rank-normalised split R-hat (Vehtari et al. 2021). NaN if the parameter never moved. */
  readonly rhat: number;
  /** The effective sample size for the 5% and 95% quantiles. */
  readonly essTail: number;
  /** The Monte Carlo standard error of the mean. */
  readonly mcse: number;
}

export interface ChainsSummary {
  readonly params: Record<string, ChainParameterSummary>;
  readonly chains: number;
  /** Rows dropped from the start of each chain; the most, if the chains differ. */
  readonly burnin: number;
  /** Draws kept, in all chains together. */
  readonly draws: number;
  /** The share of all proposals that was accepted. */
  readonly acceptance: number;
  /** Every R-hat is below 1.05, and every effective sample size at least 100. */
  readonly converged: boolean;
  /** In words: whether the chains have converged, and if not, what to try. */
  readonly verdict: string;
}

const RHAT_LIMIT = 1.05;
const ESS_LEAST = 100;
/** Below this, the ends of a 95% interval still wander from seed to seed. */
const ESS_AMPLE = 400;

/** How a method words its advice. */
export interface Advice {
  /** The option that counts iterations, such as `Nabc`. */
  readonly iterations: string;
  /** What to try when almost nothing is accepted. */
  readonly whenStuck: string;
}

function judge(
  outcome: McmcOutcome,
  params: [string, ChainParameterSummary][],
  advice: Advice,
): Pick<ChainsSummary, "converged" | "verdict"> {
  const longest = Math.max(...outcome.chains.map((chain) => chain.iterations));
  const acceptance = acceptanceRate(outcome.chains);
  const longer = (factor: number): string =>
    `.continue({ ${advice.iterations}: ${Number(Math.max(1000, factor * longest).toPrecision(1))} })`;
  const no = (verdict: string): { converged: false; verdict: string } => ({
    converged: false,
    verdict,
  });

  if (longest < ESS_LEAST) {
    return no(`Too short to judge: ${counted(longest, "iteration")}. Try ${longer(10)}.`);
  }
  const dropped = burninOf(outcome.chains);
  const still = outcome.chains.filter((chain, i) => {
    const width = chain.trace.length / (chain.iterations + 1);
    for (let row = dropped[i]; row <= chain.iterations; row++) {
      if (chain.trace[row * width + outcome.names.length] === 1) return false;
    }
    return true;
  });
  if (still.length > 0) {
    const who =
      still.length === outcome.chains.length
        ? "no chain moved"
        : `${counted(still.length, "chain")} never moved`;
    return no(`Not converged: ${who} after the burn-in. ${advice.whenStuck}`);
  }

  const frozen = params.filter(([, p]) => Number.isNaN(p.rhat)).map(([name]) => name);
  if (frozen.length > 0)
    return no(`Not converged: ${quoted(frozen)} did not move after the burn-in.`);
  const [worstName, worst] = params.reduce((a, b) => (b[1].rhat > a[1].rhat ? b : a));
  const ess = Math.min(...params.map(([, p]) => Math.min(p.ess, p.essTail || Infinity)));
  const remedy =
    acceptance < 0.01 ? advice.whenStuck : `Try ${longer(Math.min(10, ESS_AMPLE / ess))}.`;
  if (!(worst.rhat < RHAT_LIMIT)) {
    return no(
      `Not converged: R-hat of "${worstName}" is ${worst.rhat.toFixed(3)}, above ${RHAT_LIMIT}. ${remedy}`,
    );
  }
  if (!(ess >= ESS_LEAST)) {
    return no(
      `Not converged: the effective sample size is only ${formatNumber(ess, 2)}. ${remedy}`,
    );
  }
  const sentences = [
    `Converged: R-hat is at most ${worst.rhat.toFixed(3)}, and the effective sample size at least ${formatCount(Math.floor(ess))}.`,
    ess < ESS_AMPLE ? `For steadier intervals, try ${longer(ESS_AMPLE / ess - 1)}.` : "",
    outcome.chains.length === 1 ? "One chain cannot reveal another mode; try chains: 4." : "",
  ];
  return { converged: true, verdict: sentences.filter(Boolean).join(" ") };
}

export function summariseChains(
  outcome: McmcOutcome,
  advice: Advice,
  burnin?: number,
): ChainsSummary {
  const { chains, estimated } = outcome;
  const dropped = burninOf(chains, burnin);
  const params = estimated.map((name): ChainParameterSummary => {
    const draws = drawsOf(outcome, name, burnin);
    return {
      ...describeDraws(concatenate(draws)),
      ...diagnose(draws),
    };
  });
  return {
    params: zipRecord(estimated, params),
    chains: chains.length,
    burnin: Math.max(...dropped),
    draws: chains.reduce((sum, chain, i) => sum + chain.iterations + 1 - dropped[i], 0),
    acceptance: acceptanceRate(chains),
    ...judge(
      outcome,
      estimated.map((name, j) => [name, params[j]]),
      advice,
    ),
  };
}
