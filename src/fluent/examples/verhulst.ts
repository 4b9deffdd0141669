import { checkPositive } from "../../base/check";
import { euler, vectorfield } from "../../model/plugins";
import { dist } from "../../random/dist";
import type { Named } from "../model/options";
import type { Pomp } from "../model/pomp";
import { setupOf, type ExampleOptions, type ParamOptions } from "./setup";

export type VerhulstParam = "n_0" | "K" | "r" | "sigma" | "tau";
export interface VerhulstOptions extends ExampleOptions, ParamOptions<VerhulstParam> {
  /** The longest Euler step. Default: 0.01. */
  dt?: number;
}
export type Verhulst = Pomp<Named<VerhulstParam | "n" | "N">>;

const DEFAULTS = { n_0: 10_000, K: 10_000, r: 0.9, sigma: 0.4, tau: 0.1 };

export function verhulst(options: VerhulstOptions): Verhulst {
  const schedule = { count: 1000, perUnit: 10 };
  const { empty, params, seed } = setupOf(options, DEFAULTS, schedule, ["dt"]);
  return empty
    .with({
      params,
      rinit: ({ n_0 }) => ({ n: n_0 }),
      rprocess: euler(
        ({ n, K, r, sigma, dt }, rng) => ({
          n: n + r * n * (1 - n / K) * dt + n * rng.normal(0, sigma * Math.sqrt(dt)),
        }),
        { deltaT: checkPositive("dt", options.dt ?? 0.01) },
      ),
      skeleton: vectorfield(({ n, K, r }) => ({ n: r * n * (1 - n / K) })),
      measure: ({ n, tau }) => ({ N: dist.logNormal(Math.log(n), tau) }),
      partrans: { log: Object.keys(params) },
    })
    .simulate({ seed }) as Verhulst;
}
