import type { Detached } from "../base/detached";
import type { ArraysOf, GivenParams, GivenValue, Unlisted } from "../model/arrays/types";

/** What a probe reads: each observable's series, with NaN for a missing value. An array has a series for each element. */
export type ProbeData<Known = unknown> = Record<string, Unlisted<Known, Float64Array>> &
  ArraysOf<Known, Float64Array>;

type OneSeries = ArrayLike<number | null | undefined>;

/** A series, or one for each element of an array. */
export type GivenSeries = OneSeries | readonly OneSeries[] | readonly (readonly OneSeries[])[];

/** A summary statistic. Its result must have the same size on every series. */
export type Probe = (
  data: ProbeData,
) => number | ArrayLike<number> | Readonly<Record<string, number>>;

/** A probe of a model that may have arrays, whose result may hold arrays too. */
type ProbeOf<Known> = (data: ProbeData<Known>) => GivenValue | GivenParams;

/** A probe, or the result of `learnProbes`, which stands in for the probe that it holds. */
export type ProbeLike<Known = unknown> = ProbeOf<Known> | Detached | { readonly probes: Probe };

/** One probe, an array of them, or a record of label to probe. */
export type Probes<Known = unknown> =
  ProbeLike<Known> | readonly ProbeLike<Known>[] | Readonly<Record<string, ProbeLike<Known>>>;

/** A probe of this package. It can also be called directly, such as on `model.obs()`. */
export type BuiltInProbe<Value extends number | number[]> = (
  data: Readonly<Record<string, ArrayLike<number | null | undefined>>>,
) => Value;

/** Maps each observation to another number before a probe sees it, such as `Math.sqrt`. */
export type ProbeTransform = (x: number) => number;
