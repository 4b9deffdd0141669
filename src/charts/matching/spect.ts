import { NO_PLACES, type Places } from "../../model/arrays/places";
import { variablesChart } from "../arrays/variables-chart";
import { dataLayer, quantileLayers } from "../drawing/bands";
import type { Heading } from "../drawing/figure";
import {
  chooseColumns,
  chooseGroups,
  itemsOf,
  mapGroups,
  type PanelOptions,
} from "../drawing/variables";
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
  readonly places?: Places;
}

/** The data's power spectrum over quantile bands of the simulations'. */
export function spectraChart(
  { frequencies, per = "observation", variables, places = NO_PLACES }: Spectra,
  options: PanelOptions = {},
  heading: Heading = {},
): Spec {
  const chosen = chooseGroups(variables, options, places);
  const count = itemsOf(chosen).length;
  const groups = mapGroups(chosen, ({ name, data, runs }) => ({
    name,
    quantity: "log10 power",
    layers: [...quantileLayers(frequencies, runs, count), dataLayer(frequencies, data)],
  }));
  const across = { title: `frequency (cycles per ${per})` };
  return variablesChart({ ...heading, across, groups, places, nc: chooseColumns(options) });
}
