import { checkString, invalid, isRecord } from "../../base/check";
import { inVerb } from "../../base/errors";
import { formatNumber } from "../../base/text";
import { PANEL_OPTIONS, type PanelOptions } from "../../charts/drawing/variables";
import type { View } from "../../charts/view";
import { openCheckpoint } from "../../io/checkpoint";
import { toCsv } from "../../io/write-csv";
import { nelderMeadSteps, type NelderMeadControl } from "../../methods/searches/nelder-mead";
import {
  bestTrial,
  inShape,
  minimise,
  type Optimiser,
  type Optimum,
  type Point,
} from "../../methods/searches/optimiser";
import { sannboxSteps, type SannboxControl } from "../../methods/searches/sannbox";
import type { Elementwise, GivenParams } from "../../model/arrays/types";
import type { Chart } from "../../notebook/chart";
import { Displayable, presented } from "../../notebook/displayable";
import { printLine, printWarning } from "../../notebook/messages";
import { startProgress } from "../../notebook/progress";
import { checkSeed } from "../../random/streams";
import { registerCodec } from "../../values/codecs";
import { chartOf } from "../presenting/chart";
import { saveValue } from "../saving/save";
import { drawSearch, estimatesTable, searchRows, searchVerdict } from "./describe";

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

/** The shape of a starting point, with any numbers in it. */
type Like<P> = P extends Float64Array
  ? Float64Array
  : P extends ArrayLike<number>
    ? number[]
    : {
        -readonly [Name in keyof P]: Elementwise<P[Name], number>;
      };

type Start = ArrayLike<number> | GivenParams;

/** What lets a long search survive an interrupt. */
export interface Resumable {
  /** A file in which the search is kept as it goes, and from which the same call resumes. */
  checkpoint?: string;
}

function optimise<P, Control>(
  verb: string,
  optimiser: Optimiser<Control>,
  [par, fn, given]: [unknown, (par: P) => number, unknown],
): OptimumResult<P> {
  return inVerb(verb, () => {
    if (!isRecord(given)) throw invalid("the control", "an object", given);
    const { checkpoint, ...control } = given;
    const { seed, trace: _, ...deciding } = control;
    const warn = (text: string): void => printWarning(`${verb}: ${text}`);
    const file =
      checkpoint === undefined
        ? undefined
        : openCheckpoint(
            checkString("checkpoint", checkpoint),
            { verb, options: { par, fn, ...deciding } },
            seed === undefined ? undefined : checkSeed(seed),
            warn,
          );
    if (file && verb === "sannbox") control.seed = file.seed;
    const progress = startProgress(verb);
    try {
      const print = (line: string): void => printLine(`${verb}: ${line}`);
      const steps = optimiser(par, control as Control, { progress, print });
      const optimum = minimise(steps, par, fn as (par: Point) => number, file);
      file?.finish();
      optimum.warnings.forEach(warn);
      return new OptimumResult<P>(optimum);
    } finally {
      progress.finish();
    }
  });
}

/**
 * Minimises `fn` by simulated annealing inside a box (Kirkpatrick, Gelatt and Vecchi 1983). `par` is
 * an array or a record, and `fn` gets points in that shape. It is called exactly `maxit` times
 * (default 10,000), never outside the box; a value that is not finite counts as very bad.
 *
 * @example
 * sannbox({ x: 0 }, ({ x }) => 3 - (x - 2) ** 2, { fnscale: -1, upper: 5, maxit: 500, seed: 1 }).par;
 */
export function sannbox<P extends Start>(
  par: P,
  fn: (par: Like<P>) => number,
  control: SannboxControl<Like<P>> & Resumable = {},
): OptimumResult<Like<P>> {
  return optimise("sannbox", sannboxSteps, [par, fn, control]);
}

/**
 * Minimises `fn` by the simplex method of Nelder and Mead (1965), starting afresh from each stopping
 * point until that gains nothing. `par` is an array or a record, and `fn` gets points in that shape.
 * It is called at most `maxit` times (default 10,000); a value that is not finite counts as very bad.
 *
 * @example
 * nelderMead([-1.2, 1], ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2).par; // near [1, 1]
 */
export function nelderMead<P extends Start>(
  par: P,
  fn: (par: Like<P>) => number,
  control: NelderMeadControl & Resumable = {},
): OptimumResult<Like<P>> {
  return optimise("nelderMead", nelderMeadSteps, [par, fn, control]);
}
