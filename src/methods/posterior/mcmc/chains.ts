import { checkCount, invalid } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { counted, formatNumber, quoted } from "../../../base/text";
import type { Workhorses } from "../../../hitch/types";
import { zipRecord } from "../../../model/columns";
import type { Model, Params } from "../../../model/types";
import { fingerprint } from "../../../serialise/pack";
import { traceColumn } from "../../driver/iterate";
import type { Chain } from "../../driver/iterate";
import type { Outcome, Run } from "../../driver/method";
import type { Adaptation } from "./adaptation";

/** What every Metropolis–Hastings chain carries, whatever stands in for its likelihood. */
export interface McmcState {
  readonly params: Float64Array;
  logPrior: number;
  accepted: number;
  learnt: Adaptation | null;
  /** The iteration at which `continue` last changed what the chain aims at; else 0. */
  changedAt: number;
}

/**
 * Chains over `names`. A row of a trace holds those parameters, then 1 if the iteration accepted
 * its proposal, then one number that scores it (a distance or a log likelihood), then anything.
 */
export interface McmcOutcome<
  Options = object,
  State extends McmcState = McmcState,
  Settings = unknown,
> extends Outcome<Options> {
  readonly names: readonly string[];
  /** The parameters that the proposals move. */
  readonly estimated: readonly string[];
  readonly chains: readonly Chain<State>[];
  /** How each chain runs. They differ only after `concat`. */
  readonly settings: readonly Settings[];
}

type Chains = Pick<McmcOutcome, "names" | "estimated" | "chains">;

export function checkChainIndex(index: number, chains: readonly unknown[]): number {
  if (Number.isInteger(index) && index >= 0 && index < chains.length) return index;
  throw invalid("the index", `a whole number from 0 to ${chains.length - 1}`, index);
}

/** Writes the leading part of a row. */
export function writeRow(
  row: Float64Array,
  params: Float64Array,
  accepted: boolean,
  score: number,
): void {
  const size = params.length;
  for (let j = 0; j < size; j++) row[j] = params[j];
  row[size] = accepted ? 1 : 0;
  row[size + 1] = score;
}

export function acceptanceRate(chains: readonly Omit<Chain<McmcState>, "trace">[]): number {
  const accepted = chains.reduce((sum, chain) => sum + chain.state.accepted, 0);
  return (
    accepted /
    Math.max(
      1,
      chains.reduce((sum, chain) => sum + chain.iterations, 0),
    )
  );
}

export function acceptanceStatus(chains: readonly Omit<Chain<McmcState>, "trace">[]): string {
  return `${formatNumber(100 * acceptanceRate(chains), 2)}% accepted`;
}

/** The rows to drop from each chain: by default, all up to a fifth of the way past its last change. */
export function burninOf(chains: readonly Chain<McmcState>[], burnin?: number): number[] {
  if (burnin === undefined) {
    return chains.map(({ state, iterations }) => {
      return state.changedAt + Math.ceil((iterations - state.changedAt) / 5);
    });
  }
  const shortest = Math.min(...chains.map((chain) => chain.iterations));
  if (checkCount("burnin", burnin, 0) <= shortest) return chains.map(() => burnin);
  throw invalid(
    "burnin",
    `at most the ${counted(shortest, "iteration")} of the shortest chain`,
    burnin,
  );
}

/** One parameter's draws from each chain, after the burn-in. */
export function drawsOf({ names, chains }: Chains, name: string, burnin?: number): Float64Array[] {
  const dropped = burninOf(chains, burnin);
  return chains.map((chain, i) => traceColumn(chain, names.indexOf(name), dropped[i]));
}

/** Row `row` of a chain as parameters. */
export function paramsAt(names: readonly string[], chain: Chain<unknown>, row: number): Params {
  const width = chain.trace.length / (chain.iterations + 1);
  return zipRecord(names, chain.trace.subarray(row * width, row * width + names.length));
}

/** `estimated`, with any other parameter that differs between two rows of these chains. */
export function withVarying({
  names,
  estimated,
  chains,
}: Omit<Chains, "chains"> & { chains: readonly Chain<unknown>[] }): string[] {
  const first = chains[0].trace;
  return names.filter((name, j) => {
    return (
      estimated.includes(name) ||
      chains.some((chain) => traceColumn(chain, j).some((value) => value !== first[j]))
    );
  });
}

/** The model at the posterior mean. A parameter whose draws are all whole numbers stays whole. */
export function atPosteriorMean(model: Model, run: Chains): Model {
  const params = {
    ...model.params,
    ...paramsAt(run.names, run.chains[0], run.chains[0].iterations),
  };
  const means = run.estimated.map((name) => {
    const draws = drawsOf(run, name);
    // Summing deviations from one draw keeps a parameter that never moved at exactly its value.
    const origin = draws[0][0];
    let [sum, count, whole] = [0, 0, true];
    for (const chain of draws) {
      for (const value of chain) {
        sum += value - origin;
        whole &&= Number.isInteger(value);
      }
      count += chain.length;
    }
    return whole ? Math.round(origin + sum / count) : origin + sum / count;
  });
  return { ...model, params: { ...params, ...zipRecord(run.estimated, means) } };
}

/** The outcome with only some chains, or with other chains. */
export function withChains<O extends McmcOutcome>(
  outcome: O,
  parts: Pick<O, "chains" | "settings" | "estimated">,
): O {
  const changed = { ...outcome, ...parts, estimated: withVarying({ ...outcome, ...parts }) };
  return { ...changed, model: atPosteriorMean(outcome.model, changed) };
}

/** The parameters that the user changed on continuing. Their names must stay as they were. */
export function changedParams(
  { names, model: before }: Pick<McmcOutcome, "names" | "model">,
  model: Model,
  horses: Workhorses,
): string[] {
  if (fingerprint(horses.layout.params) !== fingerprint(names)) {
    throw new PompError("a continued run must keep the same parameters, in the same order", {
      details: [`before: ${quoted(names)}`, `now: ${quoted(horses.layout.params)}`],
    });
  }
  return names.filter((name) => model.params[name] !== before.params[name]);
}

/**
 * The chains of `previous`, ready to go on under `model`: parameters that the user changed are put
 * in, and the log prior is worked out anew. `retargeted` says that the method's own settings now
 * aim a chain at another distribution.
 */
export function resumeChains<State extends McmcState>(
  previous: McmcOutcome<object, State>,
  model: Model,
  horses: Workhorses,
  retargeted: (chain: number) => boolean,
  run: Run,
): Chain<State>[] {
  const { names } = previous;
  const set = changedParams(previous, model, horses);
  const remodelled =
    model.definition !== previous.model.definition &&
    fingerprint(model.definition) !== fingerprint(previous.model.definition);
  return previous.chains.map((chain, i) => {
    if (set.length === 0 && !remodelled && !retargeted(i)) return chain;
    run.warn(
      `The model or the settings changed at iteration ${chain.iterations}, so earlier draws come ` +
        "from another distribution. The default burn-in leaves them out.",
    );
    const state = structuredClone(chain.state);
    for (const name of set) state.params[names.indexOf(name)] = model.params[name];
    return {
      ...chain,
      state: { ...state, logPrior: horses.dprior(state.params), changedAt: chain.iterations },
    };
  });
}
