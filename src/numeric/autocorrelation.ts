import { laggedProducts } from "./fourier";
import { dot } from "./linalg";
import { centre } from "./moments";

/** About as many lags as can be summed directly in the time that the transform takes for all. */
const DIRECT_LAGS = 16;

/** Enough lags for most chains, in transforms that still fit the processor's cache. */
const FIRST_LAGS = 8192;

/**
 * The autocovariance by lag, with divisor `n`, averaged over chains of length `n`. Lags are
 * computed when asked for, since a well-mixed chain needs only the first few.
 */
export function autocovariance(chains: readonly Float64Array[]): (lag: number) => number {
  const draws = chains.length * chains[0].length;
  const centred = chains.map((chain) => {
    const deviations = new Float64Array(chain.length);
    centre(chain, deviations);
    return deviations;
  });
  let known: Float64Array = new Float64Array(0);
  return (lag) => {
    if (lag < DIRECT_LAGS)
      return centred.reduce((sum, chain) => sum + dot(chain, chain, lag), 0) / draws;
    if (lag >= known.length) known = laggedProducts(centred, Math.max(FIRST_LAGS, 4 * lag));
    return known[lag] / draws;
  };
}

/** One chain's autocorrelation at lags 0 to `maxLag`, or to its end; NaN if it is constant. */
export function autocorrelation(chain: Float64Array, maxLag: number): Float64Array {
  const at = autocovariance([chain]);
  const variance = at(0);
  return new Float64Array(Math.min(maxLag + 1, chain.length)).map((_, lag) => at(lag) / variance);
}
