import { checkBoolean } from "../../base/check";
import { bandLayers, dataLayer, quantileLayers } from "../drawing/bands";
import type { Heading } from "../drawing/figure";
import type { Layer } from "../drawing/layers";
import { extent } from "../drawing/ranges";
import { chooseColumns, chooseVariables, type PanelOptions } from "../drawing/variables";
import type { TimeAxis } from "../model/model";
import { seriesChart } from "../panels/series";
import type { Spec } from "../view";

export interface SimulatedVariable {
  readonly name: string;
  /** One series a simulation, along `times`. */
  readonly runs: readonly ArrayLike<number>[];
  /** A series for each of the bands' `PROBABILITIES`, to draw in place of those of the runs. */
  readonly quantiles?: readonly ArrayLike<number>[];
  /** The observations, along `dataTimes`. */
  readonly data?: ArrayLike<number>;
  /** A state is drawn only on request, or when there is no observable. */
  readonly state?: boolean;
}

export interface Simulated extends TimeAxis {
  readonly variables: readonly SimulatedVariable[];
  /** The times of the data, where they differ from `times`, as in a forecast. */
  readonly dataTimes?: ArrayLike<number>;
}

export interface SimulationsOptions extends PanelOptions {
  /** Draws the states as well as the observables. */
  readonly states?: boolean;
}

/** With fewer simulations, the outer quantiles would be little more than the extremes. */
const FEWEST_FOR_BANDS = 20;

/** The data over quantile bands of the simulations, or over their lines if they are few. */
export function simulationsChart(
  { timeName, times, calendar, variables, dataTimes = times }: Simulated,
  options: SimulationsOptions = {},
  heading: Heading = {},
): Spec {
  const observables = variables.filter(({ state }) => !state);
  const everything = checkBoolean("states", options.states ?? false) || observables.length === 0;
  const chosen = chooseVariables(variables, options, everything ? variables : observables);
  const simulated = (runs: SimulatedVariable["runs"]): Layer[] => {
    if (runs.length >= FEWEST_FOR_BANDS) return quantileLayers(times, runs, chosen.length);
    const [first, ...others] = runs.map((y) => ({ x: times, y }));
    const look = { label: "simulation", width: 1, opacity: runs.length > 3 ? 0.55 : 0.9 };
    return first ? [{ kind: "line", ...first, others, ...look }] : [];
  };
  const panels = chosen.map(({ name, runs, quantiles, data }) => {
    const observed = data && extent([data])[0] < Infinity ? [dataLayer(dataTimes, data)] : [];
    const spread = quantiles ? bandLayers(times, quantiles) : simulated(runs);
    return { name, layers: [...spread, ...observed] };
  });
  const across = { title: timeName, calendar };
  return seriesChart({ ...heading, across, panels, nc: chooseColumns(options) });
}
