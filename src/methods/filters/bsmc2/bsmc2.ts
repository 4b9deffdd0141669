import { checkNumber } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { checkMemory } from "../../../base/limits";
import { counted, formatNumber } from "../../../base/text";
import { zipRecord } from "../../../model/columns";
import { mergeParams, paramVector } from "../../../model/params";
import type { Columns, Model } from "../../../model/types";
import { hasComponent } from "../../../hitch/workhorses";
import type { Plan } from "../../../parallel/task";
import { streamOf } from "../../../random/streams";
import { priorDraws, warnOfSplitPrior, withPriorParams } from "../../posterior/prior";
import type { Findings, Method, Run } from "../../driver/method";
import { atSampleMean, sampleWarnings } from "../../posterior/weighted";
import type { SampleOutcome } from "../../posterior/weighted";
import { FAILURE_ADVICE, describeFailure } from "../pfilter/failures";
import { ParticleFilter } from "../pfilter/filter";
import type { Fit } from "../pfilter/filter";
import { liuWest } from "./liu-west";
import type { Descendants } from "./liu-west";
import { inheritParticles, mostOf, particleCounts } from "../pfilter/particles";
import type { ParticleCount } from "../pfilter/particles";

export interface Bsmc2Options {
  /** The number of particles, each with its own draw from the prior. */
  Np?: ParticleCount;
  /** The sd of the noise added to the parameters at each time, as a share of theirs. Default: 0.1. */
  smooth?: number;
}

export interface Bsmc2Outcome extends SampleOutcome<Bsmc2Options>, Fit, Pick<Descendants, "last"> {
  readonly kind: "bsmc2";
  /** The particles that left `t0` and each observation time. */
  readonly counts: readonly number[];
  readonly smooth: number;
}

function drawPrior(model: Model, counts: readonly number[], run: Run): Columns {
  const most = mostOf(counts);
  checkMemory(counted(most, "particle"), 16 * most * Object.keys(model.params).length);
  warnOfSplitPrior(model, run);
  const vetted = model.definition.components.dprior !== undefined;
  const prior = priorDraws(model, Math.max(2, counts[0]), streamOf(run.seed, "prior"), vetted);
  if (prior.names.length > 0) return prior;
  throw new PompError("there is no prior to draw from, so nothing says what to estimate", {
    hint: "Supply prior: { name: dist.uniform(low, high) }, or rprior.",
  });
}

/** A share of the posterior that is too large to lie beyond the prior's draws unremarked. */
const STRAYING = 0.01;

/** Without `dprior`, nothing keeps the kernel within the prior's support. */
function warnOfStrays(prior: Columns, posterior: Columns, run: Run): void {
  prior.names.forEach((name, c) => {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      prior.values[c].reduce((a, b) => pick(a, b)),
    );
    const draws = posterior.values[c];
    const share = draws.filter((x) => x < low || x > high).length / draws.length;
    if (share <= STRAYING) return;
    run.warn(
      `${formatNumber(100 * share, 2)}% of the draws of "${name}" have moved beyond all that rprior drew. ` +
        "If the prior is bounded, give dprior or a transform, which keeps them within it.",
    );
  });
}

// eslint-disable-next-line require-yield -- one filter finds its own threads
function* bsmc2Plan(given: Model, options: Bsmc2Options, run: Run): Plan<Findings<Bsmc2Outcome>> {
  const counts = particleCounts(options.Np, given);
  const smooth = checkNumber("smooth", options.smooth ?? 0.1, 0, 1);
  const model = withPriorParams(given);
  const prior = drawPrior(model, counts, run);
  const varying = prior.names;
  const still = prior.values.map((draws) => draws.every(Number.isInteger));
  const whole = varying.filter((_, c) => still[c]);
  const confined = hasComponent(model, "dprior");
  const design = { model, counts, varying, whole, confined, needs: ["rprior"] as const };
  const filter = new ParticleFilter(design, { threads: run.threads, passes: 1, run });
  const { stride, states } = filter.shape;
  filter.checkRoom(1, 8 * stride * (5 * varying.length + states + 2));

  const rng = streamOf(run.seed, "filter");
  const params = paramVector(filter.layout.params, model.params);
  // This sets any parameter that the prior fixes.
  filter.horses.rprior(params, rng);
  const onProgress = (fraction: number): void => run.progress.update(fraction);
  const settings = { params, prior, still, smooth, observations: model.times.length, onProgress };
  const { last, families, ...fit } = liuWest(filter, settings, rng);

  if (!confined) warnOfStrays(prior, last.params, run);
  const { values } = last.params;
  const draws = new Float64Array(families.length * varying.length).map(
    (_, i) => values[i % varying.length][Math.floor(i / varying.length)],
  );
  const weights = new Float64Array(families.length).fill(1 / families.length);
  const sample = { estimated: varying, draws, weights, families };
  const failure = describeFailure(model, fit.condLogLik);
  if (failure) run.warn(`The log evidence is -Infinity: ${failure}. ${FAILURE_ADVICE}`);
  for (const text of sampleWarnings(sample, "Try more particles, or pmcmc.")) run.warn(text);
  const fitted = atSampleMean(mergeParams(model, zipRecord(filter.layout.params, params)), sample);
  return {
    kind: "bsmc2",
    model: fitted,
    ...sample,
    ...fit,
    counts,
    smooth,
    last,
  };
}

export const bsmc2: Method<Bsmc2Outcome> = {
  verb: "bsmc2",
  options: ["Np", "smooth"],
  plan: bsmc2Plan,
  inherit: (earlier) => (earlier.kind === "bsmc2" ? undefined : inheritParticles(earlier)),
};
