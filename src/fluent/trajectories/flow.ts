import { checkOptions } from "../../base/check";
import { inVerb, PompError } from "../../base/errors";
import { flowOf, readOdeControl, type FlowSettings } from "../../methods/trajectories/flow";
import type { Time } from "../../model/calendar";
import { zipRecord } from "../../model/columns";
import { withTimezero } from "../../model/retime";
import type { Model } from "../../model/types";
import { printWarning } from "../../notebook/messages";
import { column } from "../../numeric/linalg";
import { CallTimes } from "../workhorses/call-times";
import { particlesOver, startOf } from "../workhorses/calls";
import type { ParticleValues, WorkhorseOptions } from "../workhorses/options";

export interface FlowOptions extends WorkhorseOptions, FlowSettings {
  /** The states at `t0`: one record, or an array of them. */
  x0: ParticleValues;
  /** Default: the model's. */
  t0?: Time;
  /** One time or several. Default: the model's. */
  times?: Time | readonly Time[];
}

/** The whole of `flow`. */
export function callFlow<T>(model: Model, options: FlowOptions): T {
  return inVerb("flow", () => {
    checkOptions(options ?? {}, ["x0", "t0", "times", "params", "odeControl"]);
    if (options?.x0 === undefined) {
      throw new PompError("x0 is needed", { hint: "To start from rinit, call trajectory()." });
    }
    const settings = readOdeControl(options.odeControl);
    const when = new CallTimes(model, options.times);
    const { times } = when;
    const { t0 } = withTimezero({ ...model, times }, startOf(model, { ...options }));
    const request = {
      needs: ["skeleton"] as const,
      params: options.params,
      x: options.x0,
      results: times.length,
    };
    const particles = particlesOver(model, request, [t0, times[times.length - 1]]);
    const { horses, block } = particles;
    particles.load("x0", options.x0);
    let warned = false;
    function warn(text: string): void {
      warned = true;
      printWarning(`flow: ${text}`);
    }
    const paths = Array.from({ length: block.count }, (_, i) => {
      const [x, varying] = [block.x, block.varying].map((values) => column(values, block.count, i));
      return flowOf(model, horses, settings, {
        block: { ...block, count: 1, stride: 1, x, varying },
        t0,
        times,
        warn: warned ? undefined : warn,
      });
    });
    return when.each((_, k) =>
      particles.each((i) =>
        particles.nested(
          zipRecord(
            paths[i].names,
            paths[i].values.map((series) => series[k]),
          ),
        ),
      ),
    ) as T;
  });
}
