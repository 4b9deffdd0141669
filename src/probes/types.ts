import type { Detached } from "../base/detached";

/** What a probe reads: each observable's series, with NaN for a missing value. */
export type ProbeData = Record<string, Float64Array>;

/** A summary statistic. Its result must have the same size on every series. */
export type Probe = (
  data: ProbeData,
) => number | ArrayLike<number> | Readonly<Record<string, number>>;

/** A probe, or the result of `learnProbes`, which stands in for the probe that it holds. */
export type ProbeLike = Probe | Detached | { readonly probes: Probe };

/** One probe, an array of them, or a record of label to probe. */
export type Probes = ProbeLike | readonly ProbeLike[] | Readonly<Record<string, ProbeLike>>;

/** A probe of this package. It can also be called directly, such as on `model.obs()`. */
export type BuiltInProbe<Value extends number | number[]> = (
  data: Readonly<Record<string, ArrayLike<number | null | undefined>>>,
) => Value;

/** Maps each observation to another number before a probe sees it, such as `Math.sqrt`. */
export type ProbeTransform = (x: number) => number;
