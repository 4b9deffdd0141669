/** `1 - exp(-hazard)`. In a short step the series is exact to rounding, and beats `Math.expm1`. */
export function chanceOfLeaving(hazard: number): number {
  if (hazard > 0.125) return -Math.expm1(-hazard);
  const y = hazard * hazard;
  const odd = 1 / 6 + y * (1 / 120 + y * (1 / 5040 + y * (1 / 362880)));
  const even = 1 / 2 + y * (1 / 24 + y * (1 / 720 + y * (1 / 40320 + y * (1 / 3628800))));
  return hazard - y * (even - hazard * odd);
}
