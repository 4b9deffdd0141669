import type { AdaptationOptions } from "./proposals";

type Settings = Readonly<Required<AdaptationOptions>>;

/** What an adaptive random walk has learnt from its chain. */
export interface Adaptation {
  seen: number;
  accepted: number;
  /** Multiplies the standard deviations of the first covariance. */
  scaling: number;
  readonly mean: Float64Array;
  /** Sums of products of deviations from the mean (Welford's update). */
  readonly scatter: Float64Array;
}

/** Of the first covariance, kept in the learnt one so that no direction is ever closed for good. */
const RIDGE = 1e-6;

export function newAdaptation(size: number): Adaptation {
  const [mean, scatter] = [new Float64Array(size), new Float64Array(size * size)];
  return { seen: 0, accepted: 0, scaling: 1, mean, scatter };
}

/** Takes in the chain's position after one more iteration. */
export function adapt(
  state: Adaptation,
  { scaleStart, scaleCooling, shapeStart, target, maxScaling }: Settings,
  position: Float64Array,
  accepted: boolean,
): void {
  const { mean, scatter } = state;
  const size = mean.length;
  const n = ++state.seen;
  if (accepted) state.accepted++;
  for (let i = 0; i < size; i++) {
    const deviation = ((position[i] - mean[i]) * (n - 1)) / n;
    for (let j = 0; j < size; j++) scatter[i * size + j] += deviation * (position[j] - mean[j]);
  }
  for (let i = 0; i < size; i++) mean[i] += (position[i] - mean[i]) / n;

  if (n < scaleStart || state.accepted >= shapeStart) return;
  // A Robbins–Monro step on the log scale, small enough that one outcome moves it by a few percent.
  const gain = 0.05 * scaleCooling ** (n - scaleStart);
  const scaling = state.scaling * Math.exp(gain * (Number(accepted) - target));
  state.scaling = Math.min(maxScaling, Math.max(1 / maxScaling, scaling));
}

/** Writes the covariance of the next step to `out`. */
export function adaptedCovariance(
  { seen, accepted, scaling, mean, scatter }: Adaptation,
  { shapeStart }: Settings,
  first: Float64Array,
  out: Float64Array,
): void {
  const size = mean.length;
  if (accepted < shapeStart || seen < 2) {
    for (let k = 0; k < out.length; k++) out[k] = scaling * scaling * first[k];
    return;
  }
  const factor = 2.38 ** 2 / size / (seen - 1);
  for (let k = 0; k < out.length; k++) out[k] = factor * scatter[k];
  for (let k = 0; k < out.length; k += size + 1) {
    out[k] += RIDGE * (out[k] + scaling * scaling * first[k]);
  }
}
