import { checkString, invalid, isRecord } from "../../base/check";
import { inVerb } from "../../base/errors";
import { openCheckpoint } from "../../io/checkpoint";
import { nelderMeadSteps, type NelderMeadControl } from "../../methods/searches/nelder-mead";
import { minimise, type Optimiser, type Point } from "../../methods/searches/optimiser";
import { sannboxSteps, type SannboxControl } from "../../methods/searches/sannbox";
import { printLine, printWarning } from "../../notebook/messages";
import { startProgress } from "../../notebook/progress";
import { checkSeed } from "../../random/streams";
import { OptimumResult } from "./optimum-result";

/** The shape of a starting point, with any numbers in it. */
type Like<P> = P extends Float64Array
  ? Float64Array
  : P extends ArrayLike<number>
    ? number[]
    : { -readonly [Name in keyof P]: number };

type Start = ArrayLike<number> | Readonly<Record<string, number>>;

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
