import { toCsv } from "../../io/write-csv";
import type { Outcome } from "../../methods/driver/method";
import type { Chart } from "../../notebook/chart";
import { Displayable } from "../../notebook/displayable";
import { registerCodec } from "../../values/codecs";
import type { Pomp } from "../pomp";
import { wrap, wrapModel } from "./kinds";

/** One row of a table. A time is a date in ISO form when the data are dated. */
export type Row = Record<string, number | string>;

const outcomes = new WeakMap<object, Outcome>();

/** The record behind a model or a result; undefined for any other value. */
export function outcomeOf(value: unknown): Outcome | undefined {
  return outcomes.get(value as object);
}

/** What every model and result has. It holds one immutable record, out of users' reach. */
export abstract class Base<Known, O extends Outcome> extends Displayable {
  constructor(outcome: O) {
    super();
    outcomes.set(this, outcome);
  }

  protected get outcome(): O {
    return outcomes.get(this) as O;
  }

  /** The model alone, with the estimated parameters if this is a fit. */
  get model(): Pomp<Known> {
    return wrapModel(this.outcome.model);
  }

  /** The seed that gave this result; undefined if nothing was random. */
  get seed(): number | string | undefined {
    return this.outcome.seed;
  }

  /** The warnings of the run that gave this result. */
  get warnings(): string[] {
    return [...this.outcome.warnings];
  }

  /** The numbers behind this object, as an array of rows. */
  abstract toRows(): Row[];

  /** The main figures, as a plain object that displays as a table. */
  abstract summary(): object;

  /** The chart, with `.spec`, `.toSvg()`, `.toHtml()` and `.save(path)`. */
  abstract plot(): Chart;

  /**
   * `toRows()` as CSV text.
   *
   * @example
   * flu.toCsv().split("\n")[0]; // "day,cases"
   */
  toCsv(): string {
    return toCsv(this.toRows());
  }
}

registerCodec({
  name: "outcome",
  test: (value) => outcomes.has(value),
  encode: (value) => outcomes.get(value) as Outcome,
  decode: (outcome) => wrap<object>(outcome),
});
