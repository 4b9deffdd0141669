import { discreteTime, map } from "../../model/plugins";
import { dist } from "../../random/dist";
import type { Named } from "../model/options";
import type { Pomp } from "../model/pomp";
import { checkOneStep, setupOf, type ExampleOptions, type ParamOptions } from "./setup";

export type GompertzParam = "K" | "r" | "sigma" | "tau" | "X_0";
export type GompertzOptions = ExampleOptions & ParamOptions<GompertzParam>;
export type Gompertz = Pomp<Named<GompertzParam | "X" | "Y">>;

const DEFAULTS = { K: 1, r: 0.1, sigma: 0.1, tau: 0.1, X_0: 1 };

export function gompertz(options: GompertzOptions): Gompertz {
  const { empty, params, seed } = setupOf(options, DEFAULTS, { count: 100 });
  return empty
    .with({
      params,
      rinit: ({ X_0 }) => ({ X: X_0 }),
      rprocess: discreteTime(({ X, K, r, sigma }, rng) => ({
        X: K * Math.exp(Math.exp(-r) * Math.log(X / K) + rng.normal(0, sigma)),
      })),
      dprocess: ({ X_1, X_2, t_1, t_2, K, r, sigma }) => {
        checkOneStep(t_1, t_2);
        const centre = Math.log(K) + Math.exp(-r) * Math.log(X_1 / K);
        return dist.logNormal(centre, sigma).logDensity(X_2);
      },
      skeleton: map(({ X, K, r }) => ({ X: K * (X / K) ** Math.exp(-r) })),
      measure: ({ X, tau }) => ({ Y: dist.logNormal(Math.log(X), tau) }),
      partrans: { log: Object.keys(params) },
    })
    .simulate({ seed }) as Gompertz;
}
