import { betaOdds, logChance } from "./log-odds";

/** The distribution function of beta(a, b). */
export function betaCdf(x: number, a: number, b: number): number {
  return Math.exp(logChance(betaOdds(x, 1 - x, a, b)));
}
