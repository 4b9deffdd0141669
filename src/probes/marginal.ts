import { checkCount, checkString } from "../base/check";
import { PompError } from "../base/errors";
import { counted } from "../base/text";
import { LeastSquares } from "../numeric/least-squares";
import { dot } from "../numeric/linalg";
import { centre } from "../numeric/moments";
import { sorter } from "../numeric/sort";
import { makeProbe, readSeries, type Kernel } from "./built-in";
import { Series } from "./series";
import type { BuiltInProbe, ProbeTransform } from "./types";

/** Makes a function that gives a series' differences that start at `times`, centred and sorted. */
function sortedDifferences(series: Series, times: Int32Array, diff: number): () => Float64Array {
  const { values } = series;
  const places = series.places();
  const starts = times.map((time) => places[time]);
  const work = new Float64Array(values.length);
  const kept = work.subarray(0, starts.length);
  const sorted = new Float64Array(starts.length);
  const sort = sorter(starts.length);
  const skips = starts.length < values.length - diff;
  return () => {
    if (diff === 0) work.set(values);
    for (let pass = 1; pass <= diff; pass++) {
      const from = pass === 1 ? values : work;
      for (let i = 0; i < values.length - pass; i++) work[i] = from[i + 1] - from[i];
    }
    if (skips) for (let i = 0; i < starts.length; i++) work[i] = work[starts[i]];
    centre(kept, kept);
    sort(kept, sorted);
    return sorted;
  };
}

/** The times at which a difference of order `diff` can start in both series. */
function completeTimes(a: Series, b: Series, diff: number): Int32Array {
  const places = [a.places(), b.places()];
  return a.present.filter((time) =>
    places.every((place) => place[time] >= 0 && place[time + diff] === place[time] + diff),
  );
}

function marginalKernel(series: Series, ref: Float64Array, order: number, diff: number): Kernel {
  if (ref.length !== series.length) {
    throw new PompError(`ref has ${counted(ref.length, "value")}, the series ${series.length}`, {
      hint: "Give a reference as long as the data; the data themselves are a good choice.",
    });
  }
  const reference = new Series(ref, 0, series.transform);
  reference.load(ref, 0);
  if (!reference.values.every(Number.isFinite)) {
    throw new PompError("ref must be finite or missing, also after the transform");
  }
  const times = completeTimes(series, reference, diff);
  if (times.length < order) {
    const left = `${counted(times.length, "value")} after differencing`;
    throw new PompError(`a regression of order ${order} has only ${left}`, {
      hint: "Lower order or diff.",
    });
  }

  const x = sortedDifferences(reference, times, diff)();
  const fit = new LeastSquares(times.length, order);
  fit.columns.forEach((column, j) => column.set(x.map((value) => value ** (j + 1))));
  fit.factor();
  const projection = fit.projection();
  const response = sortedDifferences(series, times, diff);
  return (out, at) => {
    const y = response();
    for (let j = 0; j < order; j++) out[at + j] = dot(projection[j], y);
  };
}

/**
 * The shape of an observable's marginal distribution (Wood 2010). The series and `ref` are each
 * transformed, differenced `diff` times (default 1), centred and sorted; the probe gives the
 * coefficients of the series on powers 1 to `order` (default 3) of `ref`, with no intercept.
 * `ref` is as long as the series, and a gap in either is left out of both.
 *
 * @example
 * probeMarginal("cases", { ref: flu.obs("cases"), transform: Math.sqrt })(flu.obs());
 */
export function probeMarginal(
  variable: string,
  options: {
    ref: ArrayLike<number | null | undefined>;
    order?: number;
    diff?: number;
    transform?: ProbeTransform;
  },
): BuiltInProbe<number[]> {
  const known = ["ref", "order", "diff", "transform"];
  return makeProbe("probeMarginal", [variable, options], known, () => {
    const ref = readSeries("ref", options.ref);
    const order = checkCount("order", options.order ?? 3);
    const diff = checkCount("diff", options.diff ?? 1, 0);
    if (order + diff > ref.length) {
      const given = counted(ref.length, "value");
      throw new PompError(`ref has ${given}, too few for order ${order} and diff ${diff}`);
    }
    return {
      name: "marginal",
      vars: [checkString("the variable", variable)],
      keys: Array.from({ length: order }, (_, j) => j + 1),
      prepare: ([series]) => marginalKernel(series, ref, order, diff),
    };
  });
}
