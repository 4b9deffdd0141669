import { counted } from "../../../base/text";
import type { Plan } from "../../../parallel/task";
import { distancesOf } from "../distance";
import { requireProbes } from "../../matching/probe/simulator";
import type { Method, Run } from "../../driver/method";
import { countOf, largest } from "../draws/particles";
import type { Particles } from "../draws/particles";
import { concludeRejection, cutTo, readCut } from "./rejection";
import type { RejectionOutcome } from "./rejection";
import { problemOf, soleCandidate } from "../draws/scan";
import { drawTable } from "../draws/table";
import type { Cut } from "../draws/table";

/** At least those of a result's simulations that make `cut`: its table, or else made again. */
export function* simulationsOf(fit: RejectionOutcome, cut: Cut, run: Run): Plan<Particles> {
  if (fit.table) return fit.table;
  const { model, space, scale, tally, options } = fit;
  const again = { ...run, seed: fit.seed as Run["seed"] };
  const problem = problemOf([soleCandidate(model, space)], requireProbes(options.probes), again);
  return (yield* drawTable(problem, { nsim: tally.simulations, cut, scale }, again)).particles;
}

/** Whether all that makes `cut` is among the simulations that a result kept. */
function isTighter(cut: Cut, { kept, datvals, scale, options }: RejectionOutcome): boolean {
  if ("keep" in cut) return cut.keep <= countOf(kept);
  // A cut by count may have left out simulations that tie with its last.
  return cut.epsilon <= (options.epsilon ?? largest(distancesOf(kept.values, datvals, scale)));
}

/** The verb `withTolerance` of one result. */
export function recutOf(fit: RejectionOutcome): Method<RejectionOutcome> {
  return {
    verb: "withTolerance",
    options: ["keep", "epsilon"],
    deterministic: true,
    inherit: () => ({}),
    *plan(_, options, run) {
      const nsim = fit.tally.simulations;
      const cut = readCut(options, nsim);
      const tighter = isTighter(cut, fit);
      if (!tighter && !fit.table) {
        run.warn(
          `The ${counted(nsim, "simulation")} had to be made again, from the same seed. ` +
            "abcRejection({ table: true }) holds on to them.",
        );
      }
      const particles = tighter ? fit.kept : yield* simulationsOf(fit, cut, run);
      return concludeRejection({ ...fit, ...cutTo(particles, fit, cut, run.warn) }, run.warn);
    },
  };
}

/** The verb `adjust` of one result. */
export function adjustmentOf(fit: RejectionOutcome): Method<RejectionOutcome> {
  return {
    verb: "adjust",
    options: [],
    deterministic: true,
    // eslint-disable-next-line require-yield -- a regression is too quick to share out
    *plan(_model, _options, run) {
      return concludeRejection({ ...fit, adjusted: true }, run.warn);
    },
  };
}
