import { fingerprint } from "../../serialise/pack";
import { checkJoinable } from "../posterior/mcmc/concat";
import type { Mif2Outcome } from "./mif2";
import { atBestSearch } from "./mif2";

const swarmFingerprint = ({ counts, varying }: Mif2Outcome): string =>
  fingerprint([counts[0], varying]);

const settingsFingerprint = ({ counts, cooling, options }: Mif2Outcome): string =>
  fingerprint([counts, cooling, options.rwSd]);

/** The searches of several runs as one, with the settings of the first. */
export function concatSearches(
  runs: readonly Mif2Outcome[],
  warn: (text: string) => void,
): Mif2Outcome {
  const [first] = runs;
  const { model, names } = first;
  for (const other of runs.slice(1)) checkJoinable(first, other);
  if (new Set(runs.map(settingsFingerprint)).size > 1) {
    warn(
      "The joined runs have different settings, so their perturbed log likelihoods may not rank them " +
        "fairly: compare them with .chain(i).pfilter(). continue() will use the first run's settings.",
    );
  }
  // A swarm of another shape starts again from its estimate, if the search is continued.
  const chains = runs.flatMap((run) =>
    swarmFingerprint(run) === swarmFingerprint(first)
      ? run.chains
      : run.chains.map((chain) => ({
          ...chain,
          state: { ...chain.state, swarm: null, spread: undefined },
        })),
  );
  const estimated = names.filter((name) => runs.some((run) => run.estimated.includes(name)));
  return { ...first, model: atBestSearch(model, names, chains), estimated, chains };
}
