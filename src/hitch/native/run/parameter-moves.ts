import { flatTransforms } from "../../../model/arrays/transforms";
import type { Horses } from "../../assemble";
import type { Context } from "../../site";
import { checkColumns, checkLength, driver } from "./driver";

/** `POMP_STREAMS` of runtime/lowered/lane-count.h. */
const STREAMS = 8;

/** Vector forms of the moves of each particle's parameters, which cost more than a simple model. */
export function parameterMoves({ layout, definition }: Context, parts: Horses): Partial<Horses> {
  const [noise, fromScales] = [driver("add_noise"), driver("from_scales")];
  const addNoise: Horses["addNoise"] = (values, start, count, sd, rng) => {
    checkLength(values, start + count);
    noise(values, start, count, sd, rng.state);
  };
  const { partrans } = definition.components;
  const isPlain = partrans && !partrans.fromEst && partrans.barycentric.length === 0;
  if (!isPlain || layout.varying.length === 0) return { addNoise };

  const { log, logit } = flatTransforms(partrans, layout.params);
  const scales = Int32Array.from(layout.varying, (name) =>
    log.includes(name) ? 1 : logit.includes(name) ? 2 : 0,
  );
  return {
    addNoise,
    fromEst(block) {
      const { start, count, stride, varying } = block;
      checkColumns(block, varying, scales.length);
      const whole = count - (count % STREAMS);
      const done = fromScales(varying, start, whole, stride, scales.length, scales) ? whole : 0;
      if (done < count) parts.fromEst({ ...block, start: start + done, count: count - done });
    },
  };
}
