import type { Columns, Model } from "../../../model/types";
import { defineIteration } from "../../driver/iterate";
import type { Stepper } from "../../driver/iterate";
import { sumOf } from "../../../numeric/moments";
import { ParticleFilter } from "../pfilter/filter";
import type { Company, Fit, Pass } from "../pfilter/filter";
import { coolingFactor } from "./cooling";
import type { Cooling } from "./cooling";

export interface Search {
  readonly model: Model;
  readonly counts: readonly number[];
  /** The estimated parameters, with their uncooled sd before each observation. */
  readonly sds: Columns;
  readonly cooling: Cooling;
  readonly company: Omit<Company, "run">;
}

export interface Mif2State {
  /** The present estimate: the whole set of parameters, on the natural scale. */
  readonly params: Float64Array;
  /** Each particle's estimated parameters on the estimation scale, or null if all are at `params`. */
  swarm: Float64Array[] | null;
  /** Of the latest iteration. */
  fit: Fit | null;
}

export function searchFilter({ model, counts, sds }: Search, company: Company): ParticleFilter {
  return new ParticleFilter({ model, counts, varying: sds.names }, company);
}

/** IF2 (Ionides et al. 2015). A row holds the parameters, then the perturbed log likelihood. */
function mif2Kernel(search: Search): Stepper<Float64Array, Mif2State> {
  const { model, sds, cooling } = search;
  const filter = searchFilter(search, search.company);
  const { length } = model.times;
  const size = sds.names.length;
  const first = filter.shape.states;
  const places = sds.names.map((name) => filter.layout.params.indexOf(name));
  const move = { root: new Float64Array(size * size) };
  const toEst = (params: Float64Array): Float64Array =>
    filter.convert(
      "toEst",
      params,
      Float64Array.from(places, (j) => params[j]),
    );

  return {
    init(start, _, row) {
      toEst(start);
      row.fill(NaN).set(start);
      return { params: start.slice(), swarm: null, fit: null };
    },
    step(state, rng, row, iteration) {
      const { params, swarm } = state;
      const estimate = swarm ? new Float64Array(size) : toEst(params);
      const pass: Pass = {
        params,
        prepare(cloud) {
          for (let c = 0; c < size; c++) {
            if (swarm) cloud.column(first + c).set(swarm[c]);
            else cloud.column(first + c).fill(estimate[c]);
          }
        },
        move(_, k) {
          // The first perturbation comes before the initial states, and lasts to the first observation.
          if (k === 0) return undefined;
          const at = Math.max(k, 0);
          const factor = coolingFactor(cooling, iteration, at, length);
          for (let c = 0; c < size; c++) move.root[c * size + c] = factor * sds.values[c][at];
          return move;
        },
        weighed(cloud, k) {
          if (k < length - 1) return;
          for (let c = 0; c < size; c++) estimate[c] = cloud.weightedMean(first + c);
        },
        settled(cloud, k) {
          if (k === length - 1) state.swarm = places.map((_, c) => cloud.column(first + c).slice());
        },
      };
      state.fit = filter.pass(pass, rng);
      filter
        .convert("fromEst", params, estimate)
        .forEach((value, c) => (params[places[c]] = value));
      row.set(params);
      row[params.length] = sumOf(state.fit.condLogLik);
    },
  };
}

export const mif2Iteration = defineIteration("mif2", mif2Kernel);
