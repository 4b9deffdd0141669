import { checkNumber } from "../../base/check";
import { PompError } from "../../base/errors";
import { checkMemory } from "../../base/limits";
import { counted } from "../../base/text";
import { zipRecord } from "../../model/columns";
import { mergeParams, paramVector } from "../../model/params";
import type { Columns, Model } from "../../model/types";
import { dot } from "../../numeric/linalg";
import { centre, mean } from "../../numeric/moments";
import { hasComponent } from "../../hitch/workhorses";
import type { Plan } from "../../parallel/task";
import { streamOf } from "../../random/streams";
import { semidefiniteRoot } from "../mcmc/root";
import { priorDraws, withPriorParams } from "../prior";
import type { Findings, Method, Run } from "../run";
import { atSampleMean, sampleWarnings } from "../sample";
import type { SampleOutcome } from "../sample";
import type { Cloud } from "./cloud";
import { FAILURE_ADVICE, describeFailure } from "./failures";
import { ParticleFilter } from "./filter";
import type { Fit, Pass } from "./filter";
import type { Move } from "./moves";
import { inheritParticles, mostOf, particleCounts } from "./particles";
import type { ParticleCount } from "./particles";
import { statesOf } from "./record";

export interface Bsmc2Options {
  /** The number of particles, each with its own draw from the prior. */
  Np?: ParticleCount;
  /** The sd of the noise added to the parameters at each time, as a share of theirs. Default: 0.1. */
  smooth?: number;
}

export interface Bsmc2Outcome extends SampleOutcome<Bsmc2Options>, Fit {
  readonly kind: "bsmc2";
  /** The particles that left `t0` and each observation time. */
  readonly counts: readonly number[];
  readonly smooth: number;
  /** The equally weighted particles at the last time, with their parameters on the natural scale. */
  readonly last: { readonly states: Columns; readonly params: Columns };
}

/**
 * The kernel of Liu and West (2001): noise like the swarm's own spread, after a shrinkage towards
 * its mean that keeps the variance as it was. Parameters that are `still` get neither.
 */
function kernelMove(
  cloud: Cloud,
  smooth: number,
  still: readonly boolean[],
  room: Float64Array,
): Move {
  const { count, shape } = cloud;
  const size = still.length;
  const shrink = still.map((stays) => (stays ? 1 : Math.sqrt(1 - smooth * smooth)));
  const offset = new Float64Array(size);
  const deviations = still.map((stays, c) => {
    const [values, out] = [
      cloud.column(shape.states + c),
      room.subarray(c * count, (c + 1) * count),
    ];
    if (stays) return out.fill(0);
    const middle = mean(values);
    offset[c] = (1 - shrink[c]) * middle;
    centre(values, out, middle);
    return out;
  });
  const covariance = Float64Array.from(
    deviations.flatMap((a) => deviations.map((b) => (smooth * smooth * dot(a, b)) / count)),
  );
  const root = semidefiniteRoot(covariance, size);
  if (root) return { shrink, offset, root };
  // Rounding has spoilt a singular matrix, so the parameters get independent noise this once.
  return {
    shrink,
    offset,
    root: covariance.map((v, i) => (i % (size + 1) === 0 ? Math.sqrt(v) : 0)),
  };
}

function drawPrior(model: Model, counts: readonly number[], run: Run): Columns {
  const most = mostOf(counts);
  checkMemory(counted(most, "particle"), 16 * most * Object.keys(model.params).length);
  const prior = priorDraws(model, Math.max(2, counts[0]), streamOf(run.seed, "prior"));
  if (prior.names.length > 0) return prior;
  throw new PompError("there is no prior to draw from, so nothing says what to estimate", {
    hint: "Supply prior: { name: dist.uniform(low, high) }, or rprior.",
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
  const room = new Float64Array(varying.length * stride);
  const packed = (columns: readonly Float64Array[], count: number): Float64Array => {
    columns.forEach((values, c) => room.set(values.subarray(0, count), c * count));
    return room.subarray(0, columns.length * count);
  };
  let families: Int32Array = new Int32Array(counts[0]).map((_, i) => i);
  let last: Bsmc2Outcome["last"] | undefined;

  const pass: Pass = {
    params,
    prepare(cloud) {
      const { count } = cloud;
      filter.convert("toEst", params, packed(prior.values, count));
      varying.forEach((_, c) =>
        cloud.column(states + c).set(room.subarray(c * count, (c + 1) * count)),
      );
    },
    // Up to the first observation, the particles are still distinct draws from the prior.
    move: (cloud, k) => (k > 0 && smooth > 0 ? kernelMove(cloud, smooth, still, room) : undefined),
    settled(cloud, k) {
      const { count } = cloud;
      families = inherited(families, cloud.swarm.parents, count);
      run.progress.update((k + 1) / model.times.length);
      if (k + 1 < model.times.length) return;
      const estimates = varying.map((_, c) => cloud.column(states + c));
      filter.convert("fromEst", params, packed(estimates, count));
      const values = varying.map((_, c) =>
        room.subarray(c * count, (c + 1) * count).map((x) => (still[c] ? Math.round(x) : x)),
      );
      last = { states: statesOf(cloud, filter.layout.states), params: { names: varying, values } };
    },
  };
  const fit = filter.pass(pass, rng);

  const { values } = (last as Bsmc2Outcome["last"]).params;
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
    last: last as Bsmc2Outcome["last"],
  };
}

function inherited(families: Int32Array, parents: Int32Array, count: number): Int32Array {
  const next = new Int32Array(count);
  for (let i = 0; i < count; i++) next[i] = families[parents[i]];
  return next;
}

export const bsmc2: Method<Bsmc2Outcome> = {
  verb: "bsmc2",
  options: ["Np", "smooth"],
  plan: bsmc2Plan,
  inherit: (earlier) => (earlier.kind === "bsmc2" ? undefined : inheritParticles(earlier)),
};
