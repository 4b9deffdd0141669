import type { Proposal } from "../../methods/posterior/mcmc/proposals";
import { groupByArray, placesIn, type Arrayed } from "../../model/arrays/places";
import { describeSpan } from "../presenting/arrays";

export function describeProposal(proposal: Proposal, model: Arrayed): string {
  if (typeof proposal === "function") return "your own proposal";
  const sds = proposal.names.map((name, i) => ({ name, sd: Math.sqrt(proposal.covariance[i][i]) }));
  const steps = groupByArray(sds, ({ name }) => name, placesIn(model)).map(
    ({ name, items }) =>
      `${name} ${describeSpan(
        items.map(({ sd }) => sd),
        3,
      )}`,
  );
  const jumps = proposal.guide ? "jumps across the posterior, and " : "";
  return `${jumps}${proposal.adaptation ? "adaptive steps, at first" : "steps"} with sd ${steps.join(", ")}`;
}

/** The remedy for modes that chains cannot cross, where a pilot run could choose a better proposal. */
export function whenApart(proposal: Proposal): string | undefined {
  if (typeof proposal !== "function" && proposal.guide) return undefined;
  return "Start again from the model with no proposal: the tuned one jumps between modes.";
}
