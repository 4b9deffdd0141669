import { dataLayer, quantileLayers } from "../drawing/bands";
import type { Heading } from "../drawing/figure";
import { seriesChart } from "../panels/series";
import { chooseColumns, chooseVariables, type PanelOptions } from "../drawing/variables";
import type { Spec } from "../view";

export interface Spectra {
  readonly frequencies: ArrayLike<number>;
  /** The span of time in which `frequencies` count cycles. The default is "observation". */
  readonly per?: string;
  /** Base-10 logarithms of power along `frequencies`: the data's, and one series a simulation. */
  readonly variables: readonly {
    readonly name: string;
    readonly data: ArrayLike<number>;
    readonly runs: readonly ArrayLike<number>[];
  }[];
}

/** The data's power spectrum over quantile bands of the simulations'. */
export function spectraChart(
  { frequencies, per = "observation", variables }: Spectra,
  options: PanelOptions = {},
  heading: Heading = {},
): Spec {
  const chosen = chooseVariables(variables, options);
  const panels = chosen.map(({ name, data, runs }) => ({
    name: "log10 power",
    caption: name,
    layers: [...quantileLayers(frequencies, runs, chosen.length), dataLayer(frequencies, data)],
  }));
  const across = { title: `frequency (cycles per ${per})` };
  return seriesChart({ ...heading, across, panels, nc: chooseColumns(options) });
}
