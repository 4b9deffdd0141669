/** `1 - exp(-hazard)`. In a short step the series is exact to rounding, and beats `Math.expm1`. */
export function chanceOfLeaving(hazard: number): number {
  if (hazard > 0.125) return -Math.expm1(-hazard);
  const y = hazard * hazard;
  // In pairs of terms, which the processor can work on side by side.
  const early = 1 / 2 - hazard * (1 / 6) + y * (1 / 24 - hazard * (1 / 120));
  let late = 1 / 720 - hazard * (1 / 5040);
  if (hazard > 1 / 64) late += y * (1 / 40320 - hazard * (1 / 362880) + y * (1 / 3628800));
  return hazard - y * early - y * y * y * late;
}
