import { failure, twoCovariances } from "../../failure";
import { resultWidth } from "../../run/results";
import type { BlockLoop, Site } from "../../site";
import { isTimeless } from "../../components";
import type { Block } from "../../types";
import { draws } from "./component";
import { checkBlock, checkColumns, checkLength, driver, settle } from "./driver";
import type { NativeModel } from "./model";

/** C code may set one of a pair of covariances, as a function may, but not two that differ. */
function symmetrise(site: Site, block: Block, now: Float64Array, out: Float64Array): void {
  const { obs } = site.context.layout;
  const { start, count, stride } = block;
  obs.forEach((first, a) =>
    obs.slice(0, a).forEach((second, b) => {
      const [here, there] = [a * obs.length + b, b * obs.length + a].map((j) => j * stride);
      for (let i = start; i < start + count; i++) {
        const [x, y] = [out[here + i] || out[there + i], out[there + i] || out[here + i]];
        if (Math.abs(x - y) > 1e-8 * Math.abs(x)) {
          throw failure(site, twoCovariances(first, second, x, y), { block, i, now });
        }
        out[here + i] = out[there + i] = x;
      }
    }),
  );
}

/** The loop of the model's component `id`. */
export function blockLoopOf(model: NativeModel, id: number): BlockLoop {
  const evaluate = driver("evaluate");
  const { site } = model.compiled[id];
  const component = model.components[id];
  const width = resultWidth(site);
  const isRandom = draws(site);
  const timed = !isTimeless(site.workhorse);
  const loop: BlockLoop = (block, now, out, rng, next) => {
    const { start, count, stride, x, params, varying } = block;
    if (timed) checkBlock(model, block);
    else checkLength(params, count * model.context.layout.params.length);
    if (next) checkColumns(block, next, model.context.layout.states.length);
    if (timed) checkColumns(block, out, width);
    else checkLength(out, count * width);
    // prettier-ignore
    const status = evaluate(
      model.struct, component, start, count, stride, x, params, varying, next ?? null,
      timed ? now : null, out, isRandom ? rng.state : null,
    );
    settle(model, status, timed ? now : undefined);
    if (site.result.kind === "covariance") symmetrise(site, block, now, out);
  };
  return Object.assign(loop, { takesSets: !timed });
}
