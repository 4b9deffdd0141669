import { inVerb } from "../../base/errors";
import { ages, type Ages, type AgesOptions } from "./ages";
import { gompertz, type Gompertz, type GompertzOptions } from "./gompertz";
import { ou2, type Ou2, type Ou2Options } from "./ou2";
import { ricker, type Ricker, type RickerOptions } from "./ricker";
import { sir, type Sir, type SirOptions } from "./sir";
import { verhulst, type Verhulst, type VerhulstOptions } from "./verhulst";

/**
 * Ready models, each with simulated data. The options set any parameter, `times`, `t0` and `seed`.
 *
 * @example
 * examples.gompertz({ K: 2, times: [1, 2, 3], seed: 7 }).obs("Y");
 */
export const examples = Object.freeze({
  /**
   * The Ricker map with noise (Wood 2010): `N` becomes `r N exp(-c N + e)`, with `e` normal of
   * standard deviation `sigma`. The count `y` is Poisson with mean `phi N`, at times 0 to 50.
   *
   * @example
   * examples.ricker({ sigma: 0.1 }).obs("y");
   */
  ricker: (options: RickerOptions = {}): Ricker => inVerb("ricker", () => ricker(options)),

  /**
   * Gompertz growth with noise (King, Nguyen and Ionides 2016): `log X` keeps the share `exp(-r)` of
   * its distance from `log K`, and gains normal noise of standard deviation `sigma`. `Y` is
   * log-normal about `X`, with `tau`, at times 1 to 100.
   *
   * @example
   * examples.gompertz({ K: 2, r: 0.01 }).states("X");
   */
  gompertz: (options: GompertzOptions = {}): Gompertz =>
    inVerb("gompertz", () => gompertz(options)),

  /**
   * A linear Gaussian model in two dimensions: `x` becomes `alpha x + sigma e`, with `e` standard
   * normal. The matrices are numbered down their columns, and `sigma` is lower triangular. `y1` and
   * `y2` are normal about `x1` and `x2`, with `tau`, at times 1 to 100.
   *
   * @example
   * examples.ou2({ tau: 0.5 }).obs("y1");
   */
  ou2: (options: Ou2Options = {}): Ou2 => inVerb("ou2", () => ou2(options)),

  /**
   * A seasonal epidemic with births, deaths and noisy transmission, in Euler-multinomial steps
   * (Bretó, He, Ionides and King 2009). Time is in years. `reports` is negative binomial with mean
   * `rho * cases`, each week for four years.
   *
   * @example
   * examples.sir({ pop: 500_000 }).obs("reports");
   */
  sir: (options: SirOptions = {}): Sir => inVerb("sir", () => sir(options)),

  /**
   * An SEIR epidemic in four age groups that mix by an invented contact matrix, written with arrays
   * and `compartments`. Time is in days. `cases` is negative binomial with mean `rho * C` in each
   * group, each week for 24 weeks.
   *
   * @example
   * examples.ages({ beta: 0.05 }).plot({ type: "flows" });
   */
  ages: (options: AgesOptions = {}): Ages => inVerb("ages", () => ages(options)),

  /**
   * Logistic growth (Verhulst 1838) with noise: `dn = r n (1 - n / K) dt + sigma n dW`, in Euler
   * steps. `N` is log-normal about `n`, with `tau`, at times 0.1 to 100.
   *
   * @example
   * examples.verhulst({ n_0: 100, times: [2, 4, 6, 8] }).obs("N");
   */
  verhulst: (options: VerhulstOptions = {}): Verhulst =>
    inVerb("verhulst", () => verhulst(options)),
});
