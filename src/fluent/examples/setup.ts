import { checkNumber, checkOptions } from "../../base/check";
import type { Params } from "../../model/types";
import { pomp, type Pomp } from "../model/pomp";

/** What every example takes beside the values of its parameters. */
export interface ExampleOptions {
  /** The observation times. */
  times?: ArrayLike<number>;
  /** The time at which the process starts. Default: 0. */
  t0?: number;
  /** The seed of the simulated data. It has a fixed default, so the data are the same each time. */
  seed?: number | string;
}

/** Values for any of the parameters in `Name`. */
export type ParamOptions<Name extends string> = { [N in Name]?: number };

export interface Setup<P> {
  /** A model that has only its times. */
  readonly empty: Pomp;
  readonly params: P;
  readonly seed: number | string;
}

/** The default observation times: `count` of them, `perUnit` to each unit of time after `t0`. */
export interface Schedule {
  readonly count: number;
  readonly perUnit?: number;
  /** Begins at `t0` itself, rather than one interval later. */
  readonly atStart?: boolean;
}

/** An example's options, with defaults for those left out. It reads `others` for itself. */
export function setupOf<P extends Params>(
  options: ExampleOptions & Partial<P>,
  defaults: P,
  { count, perUnit = 1, atStart = false }: Schedule,
  others: readonly string[] = [],
): Setup<P> {
  checkOptions(options, [...Object.keys(defaults), "times", "t0", "seed", ...others]);
  const t0 = checkNumber("t0", options.t0 ?? 0);
  const entries = Object.entries(defaults).map(([name, value]) => [
    name,
    checkNumber(name, options[name] ?? value),
  ]);
  const time =
    options.times ?? Array.from({ length: count }, (_, i) => t0 + (atStart ? i : i + 1) / perUnit);
  return {
    empty: pomp({ time }, { t0 }),
    params: Object.fromEntries(entries),
    seed: options.seed ?? 1,
  };
}

/** A map's transition density is known for one step; over any other span it would be wrong. */
export function checkOneStep(from: number, to: number): void {
  if (Math.abs(to - from - 1) > 1e-8) throw new Error("the times must lie one unit apart");
}
