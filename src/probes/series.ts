import { centre, meanFromSum } from "../numeric/moments";
import { sorter } from "../numeric/sort";
import type { ProbeTransform } from "./types";

/** The positions at which a column is not missing. */
function presentIn(values: ArrayLike<number>): Int32Array {
  const present: number[] = [];
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) present.push(i);
  return new Int32Array(present);
}

/**
 * One observable under one transform, in the forms that probes have asked for. The gaps are the
 * data's and never change, so any other NaN is a fault, and reaches the probes' values.
 */
export class Series {
  /** The length with the gaps. */
  readonly length: number;
  readonly present: Int32Array;
  /** The transformed values at `present`. */
  readonly values: Float64Array;
  mean = NaN;
  private deviations: Float64Array | null = null;
  private spaced: Float64Array | null = null;
  private ordered: Float64Array | null = null;
  private sort: ReturnType<typeof sorter> | null = null;

  constructor(
    data: Float64Array,
    readonly start: number,
    readonly transform: ProbeTransform | undefined,
  ) {
    this.length = data.length;
    this.present = presentIn(data);
    this.values = new Float64Array(this.present.length);
  }

  get hasGaps(): boolean {
    return this.present.length < this.length;
  }

  /** For each time, its place in `values`, or -1 in a gap. */
  places(): Int32Array {
    const places = new Int32Array(this.length).fill(-1);
    this.present.forEach((time, place) => (places[time] = place));
    return places;
  }

  /** An array that `load` keeps filled with `values` less their mean. */
  centred(): Float64Array {
    return (this.deviations ??= new Float64Array(this.values.length));
  }

  /** Likewise, but at full length with zeros in the gaps, which add nothing to a sum of products. */
  centredInTime(): Float64Array {
    const centred = this.centred();
    return this.hasGaps ? (this.spaced ??= new Float64Array(this.length)) : centred;
  }

  /** An array that `load` keeps filled with `values` in increasing order. */
  sorted(): Float64Array {
    this.sort ??= sorter(this.values.length);
    return (this.ordered ??= new Float64Array(this.values.length));
  }

  load(source: Float64Array, offset: number): void {
    const { values, present, transform, deviations, spaced, ordered, sort } = this;
    const n = values.length;
    let from = offset + this.start;
    if (this.hasGaps) {
      for (let i = 0; i < n; i++) values[i] = source[from + present[i]];
      source = values;
      from = 0;
    }

    let sum = 0;
    // The square root has a loop of its own, where it is one instruction and not a call.
    if (transform === undefined) for (let i = 0; i < n; i++) sum += values[i] = source[from + i];
    else if (transform === Math.sqrt) {
      for (let i = 0; i < n; i++) sum += values[i] = Math.sqrt(source[from + i]);
    } else {
      for (let i = 0; i < n; i++) {
        values[i] = transform(source[from + i]);
        sum += values[i];
      }
    }
    this.mean = meanFromSum(values, sum);

    if (deviations !== null) {
      centre(values, deviations, this.mean);
      if (spaced !== null) for (let i = 0; i < n; i++) spaced[present[i]] = deviations[i];
    }
    if (ordered !== null && sort !== null) sort(values, ordered);
  }
}
