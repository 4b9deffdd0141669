import { discreteTime, map } from "../../model/plugins";
import { dist } from "../../random/dist";
import type { Named } from "../model/options";
import type { Pomp } from "../model/pomp";
import { checkOneStep, setupOf, type ExampleOptions, type ParamOptions } from "./setup";

export type Ou2Param = `alpha_${1 | 2 | 3 | 4}` | `sigma_${1 | 2 | 3}` | "tau" | "x1_0" | "x2_0";
export type Ou2Options = ExampleOptions & ParamOptions<Ou2Param>;
export type Ou2 = Pomp<Named<Ou2Param | "x1" | "x2" | "y1" | "y2">>;

const DEFAULTS = {
  alpha_1: 0.8,
  alpha_2: -0.5,
  alpha_3: 0.3,
  alpha_4: 0.9,
  sigma_1: 3,
  sigma_2: -0.5,
  sigma_3: 2,
  tau: 1,
  x1_0: -3,
  x2_0: 4,
};

export function ou2(options: Ou2Options): Ou2 {
  const { empty, params, seed } = setupOf(options, DEFAULTS, { count: 100 });
  return empty
    .with({
      params,
      rinit: ({ x1_0, x2_0 }) => ({ x1: x1_0, x2: x2_0 }),
      rprocess: discreteTime((v, rng) => {
        const first = rng.normal(0, 1);
        const second = rng.normal(0, 1);
        return {
          x1: v.alpha_1 * v.x1 + v.alpha_3 * v.x2 + v.sigma_1 * first,
          x2: v.alpha_2 * v.x1 + v.alpha_4 * v.x2 + v.sigma_2 * first + v.sigma_3 * second,
        };
      }),
      dprocess: (v) => {
        checkOneStep(v.t_1, v.t_2);
        const first = v.x1_2 - v.alpha_1 * v.x1_1 - v.alpha_3 * v.x2_1;
        const second = v.x2_2 - v.alpha_2 * v.x1_1 - v.alpha_4 * v.x2_1;
        return (
          dist.normal(0, Math.abs(v.sigma_1)).logDensity(first) +
          dist.normal((v.sigma_2 * first) / v.sigma_1, Math.abs(v.sigma_3)).logDensity(second)
        );
      },
      skeleton: map(({ x1, x2, alpha_1, alpha_2, alpha_3, alpha_4 }) => ({
        x1: alpha_1 * x1 + alpha_3 * x2,
        x2: alpha_2 * x1 + alpha_4 * x2,
      })),
      measure: ({ x1, x2, tau }) => ({ y1: dist.normal(x1, tau), y2: dist.normal(x2, tau) }),
      partrans: { log: ["sigma_1", "sigma_3", "tau"] },
    })
    .simulate({ seed }) as Ou2;
}
