import { formatNumber } from "../../base/text";
import { PANEL_OPTIONS, type PanelOptions } from "../../charts/drawing/variables";
import type { View } from "../../charts/view";
import { toCsv } from "../../io/write-csv";
import { bestTrial, inShape, type Optimum } from "../../methods/searches/optimiser";
import type { Chart } from "../../notebook/chart";
import { Displayable, presented } from "../../notebook/displayable";
import { registerCodec } from "../../values/codecs";
import { chartOf } from "../core/chart";
import { saveValue } from "../keeping/save";
import { drawSearch, estimatesTable, searchRows, searchVerdict } from "./describe-search";

const records = new WeakMap<object, Optimum>();

function summaryView(optimum: Optimum): View {
  return {
    title: `${optimum.method}: best value ${formatNumber(bestTrial(optimum).value, 7)}`,
    notes: [searchVerdict(optimum)],
    tables: [estimatesTable(optimum, "best")],
  };
}

/**
 * What `sannbox` and `nelderMead` give: plain fields, and a chart of the search.
 *
 * @example
 * const { par, value } = nelderMead({ x: 0 }, ({ x }) => (x - 2) ** 2);
 */
export class OptimumResult<P = number[] | Record<string, number>> extends Displayable {
  /** The best point tried, in the shape of the starting one. */
  declare readonly par: P;
  /** The value of `fn` at `par`, whatever `fnscale` is. */
  declare readonly value: number;
  /** The number of calls of `fn`, then NaN where R's `optim` counts gradients. */
  declare readonly counts: [number, number];
  /** 0, or 1 if `nelderMead` stopped before it converged. */
  declare readonly convergence: number;
  /** The last point tried. */
  declare readonly finalParams: P;
  /** The value of `fn` at `finalParams`. */
  declare readonly finalValue: number;
  /** The seed of `sannbox`; undefined for `nelderMead`. */
  declare readonly seed: number | string | undefined;
  /** The warnings of the search. */
  declare readonly warnings: string[];

  constructor(optimum: Optimum) {
    super();
    records.set(this, optimum);
    const { shape, trials } = optimum;
    const [best, last] = [bestTrial(optimum), trials[trials.length - 1]];
    const fields = {
      par: () => inShape(shape, best.params),
      value: () => best.value,
      counts: () => [trials.length, NaN],
      convergence: () => optimum.convergence,
      finalParams: () => inShape(shape, last.params),
      finalValue: () => last.value,
      seed: () => optimum.seed,
      warnings: () => [...optimum.warnings],
    };
    // Own and enumerable, they spread and serialise as plain fields do, yet each read is a copy.
    for (const [name, get] of Object.entries(fields)) {
      Object.defineProperty(this, name, { get, enumerable: true });
    }
  }

  /** One row for each call of `fn`: its number, its value, the best so far, and the parameters. */
  toRows(): Record<string, number>[] {
    return searchRows(recordOf(this));
  }

  /** `toRows()` as CSV text. */
  toCsv(): string {
    return toCsv(this.toRows());
  }

  /** Writes this result to a file, from which `load` brings it back. `fn` is not saved. */
  save(path: string): void {
    saveValue(path, this);
  }

  /** The best point and how the search ended, as a plain object that displays as a table. */
  summary(): { par: P; value: number; counts: [number, number]; convergence: number } {
    const { par, value, counts, convergence } = this;
    return presented({ par, value, counts, convergence }, () => summaryView(recordOf(this)));
  }

  /** The value and each parameter by call: the points tried, and the best so far. */
  plot(options: PanelOptions = {}): Chart {
    return chartOf(options, PANEL_OPTIONS, () => drawSearch(recordOf(this), options));
  }

  protected view(): View {
    return { ...summaryView(recordOf(this)), chart: () => drawSearch(recordOf(this), {}) };
  }
}

function recordOf(result: object): Optimum {
  return records.get(result) as Optimum;
}

registerCodec({
  name: "optimum",
  test: (value) => records.has(value),
  encode: recordOf,
  decode: (optimum) => new OptimumResult(optimum),
});
