import { inVerb } from "../base/errors";
import { denoJupyter } from "./deno";
import { printLine } from "./messages";
import { currentOutbox } from "./outbox";
import { bundlesOf, textOf } from "./showable";

/**
 * Displays each value from anywhere in a notebook's cell: a model, a result, a chart, a plain
 * Vega-Lite specification, or text. Outside a notebook it prints them as text.
 *
 * @example
 * for (const R0 of [1.5, 3]) show(`R0 = ${R0}`, flu.simulate({ params: { R0 }, seed: 1 }));
 */
export function show(...values: unknown[]): void {
  const screen = currentOutbox() ?? denoJupyter();
  for (const value of values) {
    const bundles = screen && inVerb("show", () => bundlesOf(value));
    if (bundles) bundles.forEach((bundle) => screen.display(bundle));
    else printLine(textOf(value));
  }
}
