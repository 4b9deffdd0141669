import { counted, formatCount } from "../base/text";
import { dataLayer, quantileLayers } from "./bands";
import type { Heading } from "./figure";
import type { Layer } from "./layers";
import type { TimeAxis } from "./model-charts";
import { extent } from "./ranges";
import { seriesChart } from "./series-panel";
import { evenIndices } from "./thin";
import { chooseColumns, chooseVariables, type PanelOptions } from "./variables";
import type { Spec } from "./view";

export interface SimulatedVariable {
  readonly name: string;
  /** One series a simulation, along `times`. */
  readonly runs: readonly ArrayLike<number>[];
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
const MOST_TIMES = 2000;
/** Values that a chart sorts: about half a second's work. */
const MOST_VALUES = 5e6;

/** The data over quantile bands of the simulations, or over their lines if they are few. */
export function simulationsChart(
  { timeName, times, calendar, variables, dataTimes = times }: Simulated,
  options: SimulationsOptions = {},
  { title, notes = [] }: Heading = {},
): Spec {
  const observables = variables.filter(({ state }) => !state);
  const everything = options.states || observables.length === 0;
  const chosen = chooseVariables(variables, options, everything ? variables : observables);
  const at = evenIndices(times.length, MOST_TIMES);
  const mostRuns = Math.max(200, Math.floor(MOST_VALUES / at.length / chosen.length));
  const said = [...notes];

  const simulated = (runs: SimulatedVariable["runs"]): Layer[] => {
    if (runs.length < FEWEST_FOR_BANDS) {
      const look = { label: "simulation", width: 1, opacity: runs.length > 3 ? 0.45 : 0.8 };
      return runs.map((y) => ({ kind: "line", x: times, y, ...look }));
    }
    const used = evenIndices(runs.length, mostRuns).map((i) => runs[i]);
    if (used.length < runs.length) {
      said.push(
        `Bands are drawn from ${formatCount(used.length)} of the ${counted(runs.length, "simulation")}.`,
      );
    }
    if (at.length < times.length) {
      said.push(
        `Bands are drawn at ${formatCount(at.length)} of the ${counted(times.length, "time")}.`,
      );
    }
    return quantileLayers(times, used, at);
  };
  const panels = chosen.map(({ name, runs, data }) => {
    const observed = data && extent([data])[0] < Infinity ? [dataLayer(dataTimes, data)] : [];
    return { name, layers: [...simulated(runs), ...observed] };
  });
  const across = { title: timeName, calendar };
  return seriesChart({ title, notes: said, across, panels, nc: chooseColumns(options) });
}
