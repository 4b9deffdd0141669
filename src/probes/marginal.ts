import { checkCount, checkString } from "../base/check";
import { PompError } from "../base/errors";
import { counted } from "../base/text";
import { describeShape, isSameShape, type Shape } from "../model/arrays/names";
import { flatValues } from "../model/arrays/values";
import { LeastSquares } from "../numeric/least-squares";
import { centre } from "../numeric/moments";
import { sorter } from "../numeric/sort";
import { makeProbe, readSeries, type Element, type Evaluator } from "./built-in";
import { shapeOfSeries } from "./elements";
import { Series } from "./series";
import type { BuiltInProbe, GivenSeries, ProbeTransform } from "./types";

/** Writes each value's rise to the next. The last place of `out`, which may be `values`, is left. */
function difference(values: Float64Array, out: Float64Array): void {
  let previous = values[0];
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    out[i - 1] = value - previous;
    previous = value;
  }
}

/** Writes up to three coefficients in one pass, which costs little more than one. */
function project(
  rows: readonly Float64Array[],
  y: Float64Array,
  out: Float64Array,
  at: number,
): void {
  const a = rows[0];
  const b = rows.length > 1 ? rows[1] : a;
  const c = rows.length > 2 ? rows[2] : a;
  // The rows sum to zero, so any origin will do, and one amid the values loses least to rounding.
  const origin = y[y.length >> 1];
  let sumA = 0, sumB = 0, sumC = 0; // prettier-ignore
  for (let i = 0; i < y.length; i++) {
    const value = y[i] - origin;
    sumA += a[i] * value;
    sumB += b[i] * value;
    sumC += c[i] * value;
  }
  out[at] = sumA;
  if (rows.length > 1) out[at + 1] = sumB;
  if (rows.length > 2) out[at + 2] = sumC;
}

/** Makes a function that gives a series' differences that start at `times`, sorted. */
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
    else difference(values, work);
    for (let pass = 1; pass < diff; pass++) difference(work, work);
    if (skips) for (let i = 0; i < starts.length; i++) work[i] = work[starts[i]];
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

function marginalEvaluator(
  series: Series,
  ref: Float64Array,
  order: number,
  diff: number,
): Evaluator {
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
  centre(x, x);
  const fit = new LeastSquares(times.length, order);
  fit.columns.forEach((column, j) => column.set(x.map((value) => value ** (j + 1))));
  fit.factor();
  const projection = fit.projection();
  // Centring these once has the effect of centring every simulation.
  for (const row of projection) centre(row, row);
  const threes = Array.from({ length: Math.ceil(order / 3) }, (_, j) =>
    projection.slice(3 * j, 3 * j + 3),
  );
  const response = sortedDifferences(series, times, diff);
  return (out, at) => {
    const y = response();
    for (let j = 0; j < threes.length; j++) project(threes[j], y, out, at + 3 * j);
  };
}

/** Which of the series in a `ref` of this shape goes with `element`. */
function placeOfRef(shape: Shape, element: Element | undefined): number {
  if (shape.length === 0) return 0;
  if (element && isSameShape(shape, element.shape)) return element.index;
  const own = describeShape(element?.shape ?? []);
  throw new PompError(`ref has series for ${describeShape(shape)}, but the observable is ${own}`);
}

/**
 * The shape of an observable's marginal distribution (Wood 2010). The series and `ref` are each
 * transformed, differenced `diff` times (default 1), centred and sorted; the probe gives the
 * coefficients of the series on powers 1 to `order` (default 3) of `ref`, with no intercept.
 * `ref` is as long as the series, and a gap in either is left out of both. For an array, it is
 * one series for all the elements, or one for each, as `obs(name)` gives.
 *
 * @example
 * probeMarginal("cases", { ref: flu.obs("cases"), transform: Math.sqrt })(flu.obs());
 */
export function probeMarginal(
  variable: string,
  options: {
    ref: GivenSeries;
    order?: number;
    diff?: number;
    transform?: ProbeTransform;
  },
): BuiltInProbe<number[]> {
  const known = ["ref", "order", "diff", "transform"];
  return makeProbe("probeMarginal", [variable, options], known, () => {
    const shape = shapeOfSeries("ref", options.ref);
    const refs = flatValues(options.ref, shape).map((series) => readSeries("ref", series));
    const [ref] = refs;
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
      prepare: ([series], element) =>
        marginalEvaluator(series, refs[placeOfRef(shape, element)], order, diff),
    };
  });
}
