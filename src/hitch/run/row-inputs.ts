import { inputsAt, type RowInputs } from "../../model/inputs";
import type { Model } from "../../model/types";
import type { Horses } from "../assemble";
import type { Block, Layout } from "../types";

type Measuring = Pick<Horses, "rmeasure" | "dmeasure" | "emeasure" | "vmeasure">;

/** Measurements that give missing values at a row that has nothing to measure with. */
export function skippingBlankRows(parts: Measuring, { obs }: Layout): Measuring {
  const skips = (
    inputs: RowInputs | undefined,
    block: Block,
    out: Float64Array,
    width: number,
  ): boolean => {
    if (inputs?.length !== 0) return false;
    const { start, count, stride } = block;
    for (let j = 0; j < width; j++) out.fill(NaN, j * stride + start, j * stride + start + count);
    return true;
  };
  return {
    rmeasure(block, t, out, rng, inputs) {
      if (!skips(inputs, block, out, obs.length)) parts.rmeasure(block, t, out, rng, inputs);
    },
    dmeasure(block, t, y, out, inputs) {
      const isEmpty = inputs?.length === 0 && y.every(Number.isNaN);
      if (isEmpty) out.fill(0, block.start, block.start + block.count);
      else parts.dmeasure(block, t, y, out, inputs);
    },
    emeasure(block, t, out, inputs) {
      if (!skips(inputs, block, out, obs.length)) parts.emeasure(block, t, out, inputs);
    },
    vmeasure(block, t, out, inputs) {
      if (!skips(inputs, block, out, obs.length ** 2)) parts.vmeasure(block, t, out, inputs);
    },
  };
}

/** Measurements that find their inputs in a model's data by the time, unless they are given them. */
export function findingInputs(parts: Measuring, model: Model): Measuring {
  return {
    rmeasure: (block, t, out, rng, inputs = inputsAt(model, t)) =>
      parts.rmeasure(block, t, out, rng, inputs),
    dmeasure: (block, t, y, out, inputs = inputsAt(model, t)) =>
      parts.dmeasure(block, t, y, out, inputs),
    emeasure: (block, t, out, inputs = inputsAt(model, t)) => parts.emeasure(block, t, out, inputs),
    vmeasure: (block, t, out, inputs = inputsAt(model, t)) => parts.vmeasure(block, t, out, inputs),
  };
}
