import { PompError } from "../../base/errors";
import { missingComponent } from "../../hitch/components";
import { hasComponent, workhorses } from "../../hitch/workhorses";
import type { Block, Workhorses } from "../../hitch/types";
import { NO_COLUMNS } from "../../model/columns";
import type { Columns, Model, Params } from "../../model/types";
import { streamOf } from "../../random/streams";
import type { Seed } from "../../random/streams";
import { isRandomStart } from "../driver/random-start";
import type { Run } from "../driver/method";
import { harness, newBlock } from "../driver/harness";
import { flowOf } from "./flow";
import { readOdeControl } from "./ode-control";
import type { OdeControl } from "./ode-control";

/** The trajectory at any parameters. `draw` chooses the stream of a random `rinit`. */
export type SkeletonRunner = (params: Params, draw?: number) => Columns;

/** For any thread. On the calling one, pass `run`, which hears the warnings. */
export function skeletonRunner(
  model: Model,
  odeControl: OdeControl | undefined,
  seed: Seed,
  run?: Run,
): SkeletonRunner {
  const settings = readOdeControl(odeControl);
  const { horses } = harness(model, { needs: ["skeleton", "rinit"] }, run);
  if (horses.layout.states.length === 0) throw missingComponent("rinit");
  if (run && isRandomStart(horses, model)) {
    run.warn("rinit is random, so a trajectory starts from one draw, which seed decides.");
  }
  return (params, draw = 0) => {
    const block = newBlock(horses.layout, params, 1);
    horses.rinit(block, model.t0, streamOf(seed, "trajectory", draw));
    return flowOf(model, horses, settings, { block, t0: model.t0, times: model.times });
  };
}

/** Calls `visit` at each time of a model, with a particle that holds the model's states then. */
function along(model: Model, horses: Workhorses, visit: (block: Block, k: number) => void): void {
  const block = newBlock(horses.layout, model.params, 1);
  for (let k = 0; k < model.times.length; k++) {
    model.states.values.forEach((series, j) => (block.x[j] = series[k]));
    visit(block, k);
  }
}

function hasData({ obs }: Model): boolean {
  return obs.values.some((series) => series.some((value) => !Number.isNaN(value)));
}

/** Refuses a model whose trajectories can have no likelihood. */
export function requireLikelihood(model: Model): Workhorses {
  if (hasData(model)) return workhorses(model, { needs: ["dmeasure"] });
  throw new PompError("the model has no data at these times", {
    hint: "Give pomp() a table with observations, or call simulate() first.",
  });
}

/** The log density of each row of a model's data, given the states that it holds. */
export function rowLogLiks(model: Model, horses: Workhorses): Float64Array {
  const logLiks = new Float64Array(model.times.length);
  const y = new Float64Array(horses.layout.obs.length).fill(NaN);
  const out = new Float64Array(1);
  along(model, horses, (block, k) => {
    model.obs.values.forEach((series, j) => (y[j] = series[k]));
    horses.dmeasure(block, model.times[k], y, out);
    logLiks[k] = out[0];
  });
  return logLiks;
}

/** Each observable's mean, given the states that a model holds; none without `emeasure`. */
export function expectedObservations(model: Model): Columns {
  if (!hasComponent(model, "emeasure")) return NO_COLUMNS;
  const horses = workhorses(model, { needs: ["emeasure"] });
  const names = horses.layout.obs;
  const values = names.map(() => new Float64Array(model.times.length));
  const out = new Float64Array(names.length);
  along(model, horses, (block, k) => {
    horses.emeasure(block, model.times[k], out.fill(NaN));
    values.forEach((series, j) => (series[k] = out[j]));
  });
  return { names, values };
}
