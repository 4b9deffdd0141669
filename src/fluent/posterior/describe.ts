import { formatNumber } from "../../base/text";
import type { Proposal } from "../../methods/posterior/mcmc/proposals";

export function describeProposal(proposal: Proposal): string {
  if (typeof proposal === "function") return "your own proposal";
  const steps = proposal.names.map(
    (name, i) => `${name} ${formatNumber(Math.sqrt(proposal.covariance[i][i]), 3)}`,
  );
  return `${proposal.adaptation ? "adaptive steps, at first" : "steps"} with sd ${steps.join(", ")}`;
}
