import { quantile } from "../../numeric/quantile";
import type { Heading } from "../drawing/figure";
import { extent } from "../drawing/ranges";
import { chooseColumns, chooseVariables, type PanelOptions } from "../drawing/variables";
import { seriesChart } from "../panels/series";
import { traceSeries } from "../posterior/chains";
import type { Spec } from "../view";

/** One quantity over the iterations of each search. */
export interface SearchTrace {
  readonly name: string;
  readonly chains: readonly Float64Array[];
}

/** The first iterations can be hundreds of log units down, and would flatten the end of the climb. */
function summit({ chains }: SearchTrace): readonly [number, number] | undefined {
  const finite = chains.flatMap((chain) => Array.from(chain).filter(Number.isFinite));
  if (finite.length === 0) return undefined;
  const [lowest, top] = extent([finite]);
  const [bottom] = extent([
    chains.map((chain) => chain[chain.length - 1]),
    [quantile(finite, 0.25)],
  ]);
  return [Math.max(lowest, top - Math.max(20, 3 * (top - bottom))), top];
}

/** The log likelihood and each parameter by iteration, a line a search. `standard` are drawn by default. */
export function mif2Chart(
  logLik: SearchTrace,
  params: readonly SearchTrace[],
  standard: readonly string[],
  options: PanelOptions = {},
  heading: Heading = {},
): Spec {
  const shown = [logLik, ...params.filter(({ name }) => standard.includes(name))];
  const panels = chooseVariables([logLik, ...params], options, shown).map((traced) => ({
    ...traceSeries(traced.name, traced.chains),
    range: traced === logLik ? summit(logLik) : undefined,
  }));
  return seriesChart({
    ...heading,
    across: { title: "iteration" },
    panels,
    nc: chooseColumns(options),
  });
}
