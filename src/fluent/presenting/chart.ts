import { checkOptions } from "../../base/check";
import { inVerb } from "../../base/errors";
import type { Spec } from "../../charts/view";
import { Chart } from "../../notebook/chart";

/** A whole `plot(options)`: checks the names of the options, then draws. */
export function chartOf(options: unknown, known: readonly string[], draw: () => Spec): Chart {
  return inVerb("plot", () => {
    checkOptions(options, known);
    return new Chart(draw());
  });
}
