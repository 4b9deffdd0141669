import type { Chain } from "../../driver/iterate";
import { ROW } from "./kernel";
import type { PmcmcOutcome } from "./pmcmc";

/** Views of one traced state's trajectory from `t0` on, for each row of a chain from `first`. */
export function trajectoriesOf(
  { names, model }: PmcmcOutcome,
  { trace, iterations }: Chain<unknown>,
  state: number,
  first = 0,
): Float64Array[] {
  const [width, length] = [trace.length / (iterations + 1), model.times.length + 1];
  return Array.from({ length: iterations + 1 - first }, (_, i) => {
    const from = (first + i) * width + names.length + ROW.path + state * length;
    return trace.subarray(from, from + length);
  });
}
