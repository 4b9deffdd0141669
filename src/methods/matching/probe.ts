import { checkCount } from "../../base/check";
import { PompError } from "../../base/errors";
import { checkMemory } from "../../base/limits";
import { counted, formatCount, quoted } from "../../base/text";
import { paramVector } from "../../model/params";
import type { Model } from "../../model/types";
import { syntheticLogLik } from "../../numeric/synthetic-likelihood";
import { defineTask, runBatch, type Plan } from "../../parallel/task";
import type { Probes } from "../../probes/probe-set";
import type { Seed } from "../../random/streams";
import { forEachBlock, spansOf, type Span } from "../driver/blocks";
import type { Findings, Method, Outcome, Run } from "../driver/method";
import { probeSimulator, requireProbes, type ProbeSimulator } from "./probe-simulator";

export interface ProbeOptions {
  /** One probe, an array of them, or a record of label to probe. */
  probes?: Probes;
  /** How many simulations to compare the data with. Default: 1,000. */
  nsim?: number;
}

export interface ProbeOutcome extends Outcome<ProbeOptions> {
  readonly kind: "probe";
  readonly labels: readonly string[];
  readonly datvals: Float64Array;
  /** One row for each simulation. */
  readonly simvals: Float64Array;
  /** The synthetic log likelihood, or the reason why there is none. */
  readonly logLik: number | { readonly headline: string; readonly hint?: string };
}

/** The rows of probe values that `probe` gives for a span of its simulations. */
export function simulateProbes(
  simulator: ProbeSimulator,
  params: Float64Array,
  span: Span,
  seed: Seed,
): Float64Array {
  const width = simulator.labels.length;
  const rows = new Float64Array(span.count * width);
  forEachBlock(span, [seed, "probe"], (offset, count, rng) => {
    simulator.simulate(params, count, rng, rows, offset * width);
  });
  return rows;
}

const probeTask = defineTask("probe", (shared: { model: Model; probes: Probes; seed: Seed }) => {
  const simulator = probeSimulator(shared.model, shared.probes);
  const params = paramVector(simulator.horses.layout.params, shared.model.params);
  return (span: Span) => simulateProbes(simulator, params, span, shared.seed);
});

/** The rows in which every probe is finite, and the probes that spoil the others. */
export function finiteRows(
  rows: Float64Array,
  labels: readonly string[],
): { rows: Float64Array; spoilers: string[] } {
  const width = labels.length;
  const spoils = labels.map(() => false);
  const kept = new Float64Array(rows.length);
  let end = 0;
  for (let at = 0; at < rows.length; at += width) {
    let finite = true;
    for (let j = 0; j < width; j++) {
      kept[end + j] = rows[at + j];
      if (Number.isFinite(rows[at + j])) continue;
      finite = false;
      spoils[j] = true;
    }
    if (finite) end += width;
  }
  return { rows: kept.subarray(0, end), spoilers: labels.filter((_, j) => spoils[j]) };
}

function likelihoodOf(
  simvals: Float64Array,
  { labels, datvals }: ProbeSimulator,
  run: Run,
): ProbeOutcome["logLik"] {
  const { rows, spoilers } = finiteRows(simvals, labels);
  const lost = (simvals.length - rows.length) / labels.length;
  if (rows.length === 0) throw new PompError(`no simulation gave a finite ${quoted(spoilers)}`);
  if (lost > 0) {
    run.warn(
      `${formatCount(lost)} of ${counted(simvals.length / labels.length, "simulation")} gave no ` +
        `finite ${quoted(spoilers)}. The p-values and the synthetic likelihood leave them out.`,
    );
  }
  try {
    return syntheticLogLik(rows, datvals, labels);
  } catch (error) {
    if (!(error instanceof PompError)) throw error;
    // The quantiles and p-values still hold, so only `logLik()` fails.
    run.warn(`There is no synthetic likelihood: ${error.headline}.`);
    return { headline: error.headline, hint: error.hint };
  }
}

function* probePlan(model: Model, options: ProbeOptions, run: Run): Plan<Findings<ProbeOutcome>> {
  const probes = requireProbes(options.probes);
  const nsim = checkCount("nsim", options.nsim ?? 1000);
  const simulator = probeSimulator(model, probes, [], run);
  const { labels, datvals, seconds } = simulator;
  checkMemory(counted(nsim, "simulation"), 3 * 8 * nsim * labels.length);
  const simvals = new Float64Array(nsim * labels.length);
  let done = 0;
  yield* runBatch({
    task: probeTask,
    shared: { model, probes, seed: run.seed },
    inputs: spansOf(nsim, seconds),
    seconds: seconds * nsim,
    collect(rows, { first, count }) {
      simvals.set(rows, first * labels.length);
      run.progress.update((done += count) / nsim);
      return undefined;
    },
  });
  const logLik = likelihoodOf(simvals, simulator, run);
  return { kind: "probe", model, labels, datvals, simvals, logLik };
}

export const probe: Method<ProbeOutcome> = {
  verb: "probe",
  options: ["probes", "nsim"],
  plan: probePlan,
};
