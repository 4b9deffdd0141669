import { outcomeOf } from "#lib/fluent/outcomes";
import { pomp } from "pomp-ts";

/** A model with no data, at times 1, 2 and 3 unless others are given. */
export function bare({ times = [1, 2, 3], t0 = 0, data = {}, ...components }) {
  return pomp({ time: times, ...data }, { t0 }).with(components);
}

/** The record behind a model. */
export function recordOf(model) {
  return outcomeOf(model).model;
}

/** The message of what `run` throws. */
export function messageOf(run) {
  try {
    run();
  } catch (error) {
    return error.message;
  }
  throw new Error("nothing was thrown");
}

/** A block of `count` particles in the middle of a larger swarm, with the model's parameters. */
export function blockFor({ layout }, { params }, count = 1, margin = 0) {
  const stride = count + 2 * margin;
  return {
    start: margin,
    count,
    stride,
    x: new Float64Array(layout.states.length * stride),
    params: Float64Array.from(layout.params, (name) => params[name]),
    varying: Float64Array.from(layout.varying.flatMap((name) => Array(stride).fill(params[name]))),
  };
}
