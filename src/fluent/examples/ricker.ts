import { discreteTime, map } from "../../model/plugins";
import { dist } from "../../random/dist";
import type { Named } from "../model/options";
import type { Pomp } from "../model/pomp";
import { checkOneStep, setupOf, type ExampleOptions, type ParamOptions } from "./setup";

export type RickerParam = "r" | "sigma" | "phi" | "c" | "N_0";
export type RickerOptions = ExampleOptions & ParamOptions<RickerParam>;
export type Ricker = Pomp<Named<RickerParam | "N" | "y">>;

const DEFAULTS = { r: Math.exp(3.8), sigma: 0.3, phi: 10, c: 1, N_0: 7 };

export function ricker(options: RickerOptions): Ricker {
  const { empty, params, seed } = setupOf(options, DEFAULTS, { count: 51, atStart: true });
  return empty
    .with({
      params,
      rinit: ({ N_0 }) => ({ N: N_0 }),
      rprocess: discreteTime(({ N, r, c, sigma }, rng) => ({
        N: r * N * Math.exp(-c * N + rng.normal(0, sigma)),
      })),
      dprocess: ({ N_1, N_2, t_1, t_2, r, c, sigma }) => {
        checkOneStep(t_1, t_2);
        return dist.logNormal(Math.log(r * N_1) - c * N_1, sigma).logDensity(N_2);
      },
      skeleton: map(({ N, r, c }) => ({ N: r * N * Math.exp(-c * N) })),
      measure: ({ N, phi }) => ({ y: dist.poisson(phi * N) }),
      partrans: { log: Object.keys(params) },
    })
    .simulate({ seed }) as Ricker;
}
