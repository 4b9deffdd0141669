import { inVerb } from "../../base/errors";
import type { Outcome } from "../../methods/driver/method";
import { toTime } from "../../model/calendar";
import type { Time } from "../../model/calendar";
import { readColumns } from "../../model/columns";
import type { Variable } from "../../model/columns";
import { withTimezero } from "../../model/retime";
import type { Columns, Model, Params } from "../../model/types";
import { Base } from "../core/base";
import { wrapModel } from "../core/kinds";
import type { Pomp } from "../pomp";
import * as access from "./access";
import { withOptions } from "./define";
import type { Named, WithOptions } from "./options";

/** Reading a model, and deriving a changed one. */
export abstract class ModelVerbs<Known, O extends Outcome> extends Base<Known, O> {
  /**
   * A new model with these components, parameters and settings. `null` restores an entry's default.
   * A function keeps the outer values that it has now.
   *
   * @example
   * flu.with({ params: { k: 10 }, measure: ({ C, rho, k }) => ({ cases: dist.negBinomial(k, rho * C + 0.1) }) });
   */
  with<
    Param extends string = never,
    Prior extends string = never,
    State extends string = never,
    Covar extends string = never,
    Userdata = unknown,
    Key extends string = never,
  >(
    options: WithOptions<Known, Param, Prior, State, Covar, Userdata, Key>,
  ): Pomp<Known & Named<Param> & Named<Prior> & Named<State> & Named<Covar> & Userdata> {
    return this.derive("with", (model) => withOptions(model, options as Record<string, unknown>));
  }

  /**
   * The parameters: all, some or one. With `transform`, on the estimation scale.
   *
   * @example
   * flu.coef("R0"); // 2
   * flu.coef(["R0", "rho"]); // { R0: 2, rho: 0.5 }
   */
  coef(options?: { transform?: boolean }): Record<string, number>;
  coef(name: string, options?: { transform?: boolean }): number;
  coef(names: readonly string[], options?: { transform?: boolean }): Record<string, number>;
  coef(first?: unknown, second?: unknown): number | Record<string, number> {
    return inVerb("coef", () => access.coef(this.outcome.model, first, second));
  }

  /**
   * A new model with these parameters merged in, or with `replace`, with only these. With
   * `transform`, the values are on the estimation scale.
   *
   * @example
   * flu.withCoef({ R0: 3 }).coef("R0"); // 3
   */
  withCoef<Param extends string>(
    values: { readonly [N in Param]: number },
    options: { transform?: boolean; replace?: boolean } = {},
  ): Pomp<Known & Named<Param>> {
    return this.derive("withCoef", (model) => access.withCoef(model, values, options));
  }

  /**
   * One set of parameters, or many, taken to the estimation scale (`dir: "toEst"`) or back from it
   * (`"fromEst"`, the default).
   *
   * @example
   * flu.with({ partrans: { log: ["R0"] } }).partrans({ R0: 1 }, { dir: "toEst" }); // { R0: 0 }
   */
  partrans(
    params: readonly Params[],
    options?: { dir?: "toEst" | "fromEst" },
  ): Record<string, number>[];
  partrans(params: Params, options?: { dir?: "toEst" | "fromEst" }): Record<string, number>;
  partrans(params: unknown, options = {}): Params | Params[] {
    return inVerb("partrans", () => access.partrans(this.outcome.model, params, options));
  }

  /**
   * The observations: all, some or one, by name or by position from 0. A missing value is NaN.
   *
   * @example
   * flu.obs("cases").slice(0, 3); // [1, 1, 0]
   */
  obs(variables?: readonly Variable[]): Record<string, number[]>;
  obs(variable: Variable): number[];
  obs(which?: Variable | readonly Variable[]): number[] | Record<string, number[]> {
    return inVerb("obs", () => readColumns("observable", this.ownSeries("obs"), which));
  }

  /**
   * The states of a simulation: all, some or one, by name or by position from 0.
   *
   * @example
   * flu.simulate({ seed: 1 }).states("I");
   */
  states(variables?: readonly Variable[]): Record<string, number[]>;
  states(variable: Variable): number[];
  states(which?: Variable | readonly Variable[]): number[] | Record<string, number[]> {
    return inVerb("states", () => readColumns("state", this.ownSeries("states"), which));
  }

  /**
   * The observation times; with `t0: true`, the starting time first.
   *
   * @example
   * flu.time({ t0: true }).slice(0, 3); // [0, 1, 2]
   */
  time(options: { t0?: boolean } = {}): number[] {
    const { t0, times } = this.outcome.model;
    const [leading] = inVerb("time", () => access.flags(options, "t0"));
    return leading ? [t0, ...times] : [...times];
  }

  /**
   * A new model at these times. Data and states stay at the times that remain, and are missing at
   * new ones. With `t0: true`, the first value is the starting time.
   *
   * @example
   * flu.withTime([7, 14, 21]).obs("cases"); // [3, 12, 3]
   */
  withTime(times: ArrayLike<Time>, options: { t0?: boolean } = {}): Pomp<Known> {
    return this.derive("withTime", (model) => access.withTime(model, times, options));
  }

  /**
   * The time at which the process starts.
   *
   * @example
   * flu.timezero(); // 0
   */
  timezero(): number {
    return this.outcome.model.t0;
  }

  /**
   * A new model whose process starts at `t0`.
   *
   * @example
   * flu.withTimezero(-1).timezero(); // -1
   */
  withTimezero(t0: Time): Pomp<Known> {
    return this.derive("withTimezero", (model) =>
      withTimezero(model, toTime("t0", t0, model.calendar)),
    );
  }

  /**
   * A new model with only the rows from `start` to `end`, both included. `t0` stays as it is.
   *
   * @example
   * flu.window({ end: 14 }).time().length; // 14
   */
  window(options: { start?: Time; end?: Time } = {}): Pomp<Known> {
    return this.derive("window", (model) => access.window(model, options));
  }

  protected ownSeries(accessor: "obs" | "states"): Columns {
    return this.outcome.model[accessor];
  }

  private derive<Next>(verb: string, change: (model: Model) => Model): Pomp<Next> {
    return wrapModel(inVerb(verb, () => change(this.outcome.model)));
  }
}
