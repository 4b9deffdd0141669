import { resultWidth } from "../../run/results";
import type { Kernel } from "../../site";
import { isTimeless } from "../../sites";
import { draws } from "./component";
import { checkBlock, checkColumns, checkLength, driver, settle } from "./driver";
import type { NativeModel } from "./model";

/** The kernel of the model's component `id`. */
export function kernelOf(model: NativeModel, id: number): Kernel {
  const evaluate = driver("evaluate");
  const { site } = model.compiled[id];
  const component = model.components[id];
  const width = resultWidth(site);
  const isRandom = draws(site);
  const timed = !isTimeless(site.workhorse);
  const kernel: Kernel = (block, now, out, rng, next) => {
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
  };
  return Object.assign(kernel, { takesSets: !timed });
}
