import { counted, formatNumber } from "../../../base/text";
import { mergeTallies, tallyWarnings } from "../tally";
import type { Observed } from "../tally";
import type { Chain } from "../../driver/iterate";
import type { BslState } from "./kernel";

export const WHEN_STUCK =
  "Try a larger nsim, some shrinkage, smaller proposal steps or better starts.";

/** A shorter chain may simply not have found the data yet. */
const SEARCHED = 100;

/** The 99.9% point of the chi-squared distribution, after Wilson and Hilferty (1931). */
function farOut(df: number): number {
  const variance = 2 / (9 * df);
  return df * (1 - variance + 3.09 * Math.sqrt(variance)) ** 3;
}

/** What the chains' simulations say against the run, the model or the probes. */
export function bslWarnings(chains: readonly Chain<BslState>[], observed: Observed): string[] {
  const seen = chains.map(({ state }) => state.seen);
  const warnings = tallyWarnings(mergeTallies(seen.map(({ tally }) => tally)), observed);
  const stuck = chains.filter(({ state, iterations }) => iterations >= 20 && state.accepted === 0);
  if (stuck.length > 0) {
    const where =
      stuck.length < chains.length ? ` in ${stuck.length} of ${chains.length} chains` : "";
    warnings.push(`No proposal was accepted${where}. ${WHEN_STUCK}`);
  }
  const degenerate = seen.reduce((sum, { degenerate }) => sum + degenerate, 0);
  if (degenerate > 0) {
    const { fault } = seen.find(({ fault }) => fault !== "") ?? seen[0];
    warnings.push(`The posterior leaves out ${counted(degenerate, "proposal")} at which ${fault}.`);
  }
  const closest = Math.min(...seen.map(({ closest }) => closest));
  if (
    chains[0].iterations >= SEARCHED &&
    closest > farOut(observed.labels.length) &&
    closest < Infinity
  ) {
    warnings.push(
      "The data lie outside what the model produced, if the probes are taken together: they were never " +
        `within ${formatNumber(Math.sqrt(closest), 2)} standard deviations of the simulations. The model or ` +
        "the prior may be wrong, or the chains have not found the posterior.",
    );
  }
  return warnings;
}
