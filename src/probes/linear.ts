import { indexOfName } from "../base/suggest";
import type { ProbeSet } from "./probe-set";
import type { Probe, Probes } from "./types";

/** Weighted sums of other probes' values. */
export interface Linear {
  readonly probes: Probes;
  readonly sums: readonly {
    readonly name: string;
    readonly intercept: number;
    readonly slopes: readonly (readonly [label: string, slope: number])[];
  }[];
}

const linears = new WeakMap<Probe, Linear>();

export function declareLinear(probe: Probe, linear: Linear): void {
  linears.set(probe, linear);
}

export function linearOf(probe: Probe): Linear | undefined {
  return linears.get(probe);
}

/** Weighted sums as one of a set of probes. `inner` holds their terms, made ready for the same data. */
export class WeightedSums {
  readonly datvals: Float64Array;
  private readonly terms: Float64Array;
  private readonly places: readonly (readonly number[])[];

  constructor(
    private readonly sums: Linear["sums"],
    private readonly inner: ProbeSet,
  ) {
    this.places = sums.map(({ slopes }) =>
      slopes.map(([label]) => indexOfName("probe", label, inner.labels)),
    );
    this.terms = inner.datvals.slice();
    this.datvals = new Float64Array(sums.length);
    this.write(this.datvals, 0);
  }

  labels(given: string | undefined): string[] {
    return this.sums.map(({ name }) => (given === undefined ? name : `${given}.${name}`));
  }

  evaluate(series: Float64Array, offset: number, out: Float64Array, at: number): void {
    this.inner.evaluate(series, offset, this.terms, 0);
    this.write(out, at);
  }

  private write(out: Float64Array, at: number): void {
    const { sums, terms, places } = this;
    for (let j = 0; j < sums.length; j++) {
      const { intercept, slopes } = sums[j];
      let sum = intercept;
      for (let k = 0; k < slopes.length; k++) sum += slopes[k][1] * terms[places[j][k]];
      out[at + j] = sum;
    }
  }
}
