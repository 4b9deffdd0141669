/** The mean of `values[from]` to `values[to - 1]`; exactly the common value if they are equal. */
export function mean(values: Float64Array, from = 0, to = values.length): number {
  let i = from + 1;
  while (i < to && values[i] === values[from]) i++;
  // A rounded sum would leave a constant series with deviations, and those with correlations.
  if (i === to) return values[from];
  let even = 0;
  let odd = 0;
  for (i = from; i + 1 < to; i += 2) {
    even += values[i];
    odd += values[i + 1];
  }
  if (i < to) even += values[i];
  return (even + odd) / (to - from);
}

/** The sample variance, with divisor `n - 1`; NaN for fewer than two values. */
export function variance(values: Float64Array): number {
  const centre = mean(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - centre) * (values[i] - centre);
  return values.length > 1 ? sum / (values.length - 1) : NaN;
}

/** Writes each value less the mean of all to `out`, which may be `values` itself. */
export function centre(values: Float64Array, out: Float64Array): void {
  const middle = mean(values);
  for (let i = 0; i < values.length; i++) out[i] = values[i] - middle;
}
