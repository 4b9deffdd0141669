export const COOLING_TYPES = ["geometric", "hyperbolic"] as const;

export interface Cooling {
  readonly type: (typeof COOLING_TYPES)[number];
  /** The share of the first perturbations' size that is left after 50 iterations. */
  readonly fraction: number;
}

/** The factor on the perturbations before observation `k` (from 0) of `iteration` (from 1). */
export function coolingFactor(
  { type, fraction }: Cooling,
  iteration: number,
  k: number,
  observations: number,
): number {
  const taken = k + (iteration - 1) * observations;
  if (type === "geometric") return fraction ** (taken / (50 * observations));
  // (s + 1) / (s + 1 + taken), where (s + 1) / (s + 50 N) is the fraction; this form allows 1.
  return 1 / (1 + (taken * (1 - fraction)) / (fraction * (50 * observations - 1)));
}
