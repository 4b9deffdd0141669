import type { Columns, Model } from "../../model/types";
import { sumOf } from "../../numeric/moments";
import { defineIteration, type Stepper } from "../driver/iterate";
import { nextSpread, type EndCheck } from "./mif2-diagnosis";
import { withLimitsAdvice, type Limits } from "./mif2-prior-limits";
import { nearestParticle, type Launch } from "./mif2-tuning";
import {
  ParticleFilter,
  type Pass,
  type PassResult,
  type Threading,
} from "./particle-filter/filter";

export const COOLING_TYPES = ["geometric", "hyperbolic"] as const;

export interface Cooling {
  readonly type: (typeof COOLING_TYPES)[number];
  /** The share of the first perturbations' size that is left after 50 iterations. */
  readonly fraction: number;
}

/** The factor on the perturbations before observation `k` (from 0) of `iteration` (from 1). */
export function coolingFactor(
  { type, fraction }: Cooling,
  iteration: number,
  k: number,
  observations: number,
): number {
  const taken = k + (iteration - 1) * observations;
  if (type === "geometric") return fraction ** (taken / (50 * observations));
  // (s + 1) / (s + 1 + taken), where (s + 1) / (s + 50 N) is the fraction; this form allows 1.
  return 1 / (1 + (taken * (1 - fraction)) / (fraction * (50 * observations - 1)));
}

export interface Mif2Settings {
  readonly model: Model;
  readonly counts: readonly number[];
  /** The estimated parameters, with their uncooled sd before each observation. */
  readonly sds: Columns;
  readonly cooling: Cooling;
  readonly limits: Limits;
  /** Those of them that are kept to whole numbers. */
  readonly whole: readonly string[];
  readonly threading: Omit<Threading, "run">;
}

export interface Mif2State {
  /** The present estimate: the whole set of parameters, on the natural scale. */
  readonly params: Float64Array;
  /** Each particle's estimated parameters on the estimation scale, or null if all are at `params`. */
  swarm: Float64Array[] | null;
  /** Of the latest iteration. */
  fit: PassResult | null;
  /** In a search that tunes itself, the Cholesky factor of its steps, which `sds` only multiplies. */
  readonly root?: Float64Array;
  /** A running mean of the swarm's variance in each parameter, over what one pass adds to it. */
  spread?: number[];
  /** What was found around the present estimate, if anything has looked. */
  check?: EndCheck;
  /** The parameters that a bound of the prior held back, when the search ended. */
  pressed?: string[];
}

export interface Mif2Start {
  readonly params: Float64Array;
  readonly launch?: Launch;
}

export function searchFilter(search: Mif2Settings, threading: Threading): ParticleFilter {
  const { model, counts, sds, limits, whole } = search;
  const { bounds, confined } = limits;
  return new ParticleFilter(
    { model, counts, varying: sds.names, bounds, confined, whole },
    threading,
  );
}

/** IF2 (Ionides et al. 2015). A row holds the parameters, then the perturbed log likelihood. */
function mif2Stepper(search: Mif2Settings): Stepper<Mif2Start, Mif2State> {
  const { model, sds, cooling, limits, whole } = search;
  const filter = searchFilter(search, search.threading);
  const { length } = model.times;
  const size = sds.names.length;
  const first = filter.sizes.states;
  const places = sds.names.map((name) => filter.layout.params.indexOf(name));
  const move = { root: new Float64Array(size * size) };
  const toEst = (params: Float64Array): Float64Array =>
    filter.convert(
      "toEst",
      params,
      Float64Array.from(places, (j) => params[j]),
    );

  return {
    init({ params: start, launch }, _, row) {
      const params = start.slice();
      launch?.values.forEach((value, c) => (params[places[c]] = value));
      toEst(params);
      row.fill(NaN).set(start);
      return { params, swarm: null, fit: null, ...(launch && { root: launch.root }) };
    },
    step(state, rng, row, iteration) {
      const { params, swarm, root } = state;
      delete state.check;
      const estimate = swarm ? new Float64Array(size) : toEst(params);
      const pass: Pass = {
        params,
        prepare(particles) {
          for (let c = 0; c < size; c++) {
            if (swarm) particles.column(first + c).set(swarm[c]);
            else particles.column(first + c).fill(estimate[c]);
          }
        },
        move(_, k) {
          // The first perturbation comes before the initial states, and lasts to the first observation.
          if (k === 0) return undefined;
          const at = Math.max(k, 0);
          const factor = coolingFactor(cooling, iteration, at, length);
          if (root) root.forEach((entry, i) => (move.root[i] = factor * entry));
          else for (let c = 0; c < size; c++) move.root[c * size + c] = factor * sds.values[c][at];
          return move;
        },
        weighed(particles, k) {
          if (k < length - 1) return;
          for (let c = 0; c < size; c++) estimate[c] = particles.weightedMean(first + c);
        },
        settled(particles, k) {
          if (k === length - 1)
            state.swarm = places.map((_, c) => particles.column(first + c).slice());
        },
      };
      try {
        state.fit = filter.pass(pass, rng);
      } catch (error) {
        throw withLimitsAdvice(error, limits);
      }
      state.spread = nextSpread(search, state, coolingFactor(cooling, iteration, 0, length));
      if (root && state.swarm) estimate.set(nearestParticle(state.swarm, estimate, root));
      filter.convert("fromEst", params, estimate).forEach((value, c) => {
        params[places[c]] = whole.includes(sds.names[c]) ? Math.round(value) : value;
      });
      row.set(params);
      row[params.length] = sumOf(state.fit.condLogLik);
    },
  };
}

export const mif2Iteration = defineIteration("mif2", mif2Stepper);
