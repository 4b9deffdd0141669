// The times at which an observable is reported, in the data and after them.
import { rowAt } from "./covariates";
import { isBefore, sameTime, UNEVENNESS, usualInterval } from "./spacing";
import type { Model } from "./types";

/** When some series have a value. After the data, reports go on at their usual interval. */
export class Reports {
  /** The data's times at which any of the series has a value. */
  readonly times: Float64Array;
  /** Whether some rows have a value and others do not. Otherwise every time counts as a report. */
  readonly hasGaps: boolean;
  private readonly rowInterval: number;
  private readonly interval: number;

  constructor(
    private readonly model: Pick<Model, "t0" | "times">,
    series: readonly Float64Array[],
  ) {
    this.times = model.times.filter((_, k) => series.some((values) => !Number.isNaN(values[k])));
    this.hasGaps = this.times.length > 0 && this.times.length < model.times.length;
    this.rowInterval = usualInterval(model.times) || model.times[0] - model.t0 || 1;
    this.interval = usualInterval(this.times) || this.times[0] - model.t0 || this.rowInterval;
  }

  private get last(): number {
    return this.times[this.times.length - 1];
  }

  private get end(): number {
    return this.model.times[this.model.times.length - 1];
  }

  /** Whether `t` is a report. After the data, it is if no neighbour is nearer to the time that one is due. */
  has(t: number, before = -Infinity, after = Infinity): boolean {
    const { times, interval, rowInterval, last } = this;
    if (!this.hasGaps) return true;
    if (!isBefore(this.end, t)) {
      const row = rowAt(times, t);
      return sameTime(times[row], t) || sameTime(times[row + 1], t);
    }
    if (interval <= (1 + UNEVENNESS) * rowInterval) return true;
    const ahead = last + Math.max(1, Math.round((t - last) / interval)) * interval - t;
    return (
      -2 * ahead < Math.min(t - before, rowInterval) &&
      2 * ahead <= Math.min(after - t, rowInterval)
    );
  }

  /** The last report up to `t`, or else the start of the process. */
  upTo(t: number): number {
    return this.times.findLast((time) => !isBefore(t, time)) ?? this.model.t0;
  }

  /** The first report after `t`. */
  after(t: number): number {
    const { interval, rowInterval, last } = this;
    const passed = Math.floor((Math.max(t, this.end) + rowInterval / 2 - last) / interval);
    return this.times.find((time) => isBefore(t, time)) ?? last + (passed + 1) * interval;
  }
}
