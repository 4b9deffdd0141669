import { indexOfName } from "../base/suggest";
import type { Columns } from "../model/types";
import { Series } from "./series";
import type { ProbeTransform } from "./types";

/** The series that a set of probes reads, each transformed, centred and sorted at most once. */
export class Workspace {
  /** The data, laid out as a simulation is: one observable after another. */
  readonly observed: Float64Array;
  private readonly all: Series[] = [];
  private readonly byColumn: Series[][] = [];

  constructor(private readonly data: Columns) {
    const n = data.values[0]?.length ?? 0;
    this.observed = new Float64Array(n * data.values.length);
    data.values.forEach((values, j) => this.observed.set(values, j * n));
  }

  series(name: string, transform: ProbeTransform | undefined): Series {
    const j = indexOfName("observable", name, this.data.names);
    const values = this.data.values[j];
    const start = j * values.length;
    const forms = (this.byColumn[j] ??= []);
    const known = forms.find((each) => each.transform === transform);
    if (known) return known;
    const series = new Series(values, start, transform);
    forms.push(series);
    this.all.push(series);
    return series;
  }

  load(source: Float64Array, offset: number): void {
    for (let i = 0; i < this.all.length; i++) this.all[i].load(source, offset);
  }
}
