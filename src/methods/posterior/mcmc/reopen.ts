import type { Workhorses } from "../../../hitch/types";
import type { Model } from "../../../model/types";
import { fingerprint } from "../../../serialise/pack";
import type { Chain } from "../../driver/iterate";
import type { Run } from "../../driver/method";
import { resumeChains } from "./chains";
import type { McmcOutcome, McmcState } from "./chains";
import type { Proposal } from "./proposals";
import { movedBy, proposerOf } from "./proposer";

/** Chains that are ready to run, whether new or continued. */
export interface Opening<State, Settings> {
  readonly chains: readonly ({ start: Float64Array } | Chain<State>)[];
  readonly settings: readonly Settings[];
  readonly estimated: readonly string[];
}

/** What a `continue` brings to a run. */
export interface Changes<Settings> {
  readonly model: Model;
  readonly horses: Workhorses;
  readonly given: Partial<Settings>;
  /** The settings that decide what the chains aim at. */
  readonly targets: readonly (keyof Settings)[];
}

/**
 * The chains of `previous`, ready to go on. `renew` gives a chain's state with whatever the changes
 * have made stale put right; `retargeted` says that the chain now aims at another distribution.
 */
export function reopen<State extends McmcState, Settings extends { proposal: Proposal }>(
  previous: McmcOutcome<object, State, Settings>,
  { model, horses, given, targets }: Changes<Settings>,
  run: Run,
  renew: (state: State, differs: (name: keyof Settings) => boolean, retargeted: boolean) => State,
): Opening<State, Settings> {
  const { names } = previous;
  const settings = previous.settings.map((old) => ({ ...old, ...given }));
  const differs = (i: number, name: keyof Settings): boolean =>
    name in given && fingerprint(settings[i][name]) !== fingerprint(previous.settings[i][name]);
  const retargeted = (i: number): boolean => targets.some((name) => differs(i, name));
  const chains = resumeChains(previous, model, horses, retargeted, run).map((chain, i) => {
    const state = { ...chain.state };
    if (differs(i, "proposal")) state.learnt = proposerOf(settings[i].proposal, names).start();
    return {
      ...chain,
      state: renew(state, (name) => differs(i, name), chain !== previous.chains[i]),
    };
  });
  const moved = given.proposal ? movedBy(given.proposal, names, chains[0].state.params) : [];
  const estimated = names.filter(
    (name) => previous.estimated.includes(name) || moved.includes(name),
  );
  return { chains, settings, estimated };
}
