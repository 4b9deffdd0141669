import { checkIndex } from "../../base/check";
import { inVerb } from "../../base/errors";
import { counted, formatNumber } from "../../base/text";
import { PANEL_OPTIONS, type PanelOptions } from "../../charts/drawing/variables";
import { trajectoryChart } from "../../charts/trajectories/trajectory";
import type { Spec, View } from "../../charts/view";
import type {
  FittedTrajectory,
  TrajectoriesOutcome,
  TrajectoryOutcome,
} from "../../methods/trajectories/trajectory";
import type { Chart } from "../../notebook/chart";
import { presented } from "../../notebook/displayable";
import type { Row } from "../core/base";
import { chartOf } from "../core/chart";
import { registerKind, wrap } from "../core/kinds";
import { checkRows } from "../core/rows";
import { timeSpan } from "../model/describe";
import { Verbs } from "../verbs";
import {
  logLikOrNaN,
  trajectoryRows,
  type TrajectoryResult,
  type TrajectorySummary,
} from "./trajectory-result";

export interface TrajectoriesSummary {
  /** The number of trajectories. */
  readonly length: number;
  readonly trajectories: TrajectorySummary[];
}

const MOST_ROWS = 12;
const MOST_IN_LABEL = 3;

function trajectoryAt(outcome: TrajectoriesOutcome, i: number): TrajectoryOutcome {
  const { model, paths, options, seed, warnings } = outcome;
  const { params, states, ...fit } = paths[i];
  const own = { odeControl: options.odeControl };
  return {
    kind: "trajectory",
    model: { ...model, params, states },
    options: own,
    seed,
    warnings,
    ...fit,
  };
}

function varyingIn(paths: readonly FittedTrajectory[]): string[] {
  const [{ params: first }] = paths;
  return Object.keys(first).filter((name) =>
    paths.some(({ params }) => params[name] !== first[name]),
  );
}

function draw({ model, paths }: TrajectoriesOutcome, options: PanelOptions): Spec {
  const varying = varyingIn(paths).slice(0, MOST_IN_LABEL);
  const labelled = paths.map((path, i) => {
    const values = varying.map((name) => `${name} = ${formatNumber(path.params[name])}`);
    return { ...path, label: `${i}: ${values.join(", ") || "trajectory"}` };
  });
  return trajectoryChart(model, labelled, options);
}

function summaryView({ model, paths }: TrajectoriesOutcome): View {
  const varying = varyingIn(paths);
  const scored = paths.some((path) => !Number.isNaN(logLikOrNaN(path)));
  const rows = paths
    .slice(0, MOST_ROWS)
    .map((path, i) => [
      i,
      ...varying.map((name) => path.params[name]),
      ...path.states.values.map((series) => series[series.length - 1]),
      ...(scored ? [logLikOrNaN(path)] : []),
    ]);
  const last = paths[0].states.names.map((name) => `last ${name}`);
  return {
    title: `${counted(paths.length, "trajectory", "trajectories")}, ${timeSpan(model)}`,
    tables: [
      {
        caption: paths.length > MOST_ROWS ? `The first ${MOST_ROWS}` : undefined,
        columns: [".id", ...varying, ...last, ...(scored ? ["logLik"] : [])],
        rows,
      },
    ],
  };
}

/**
 * A trajectory for each of many sets of parameters, by `.at(i)` or by iterating.
 *
 * @example
 * const skeleton = map(({ N, r }) => ({ N: r * N * Math.exp(-N) }));
 * const params = [5, 10, 20].map((r) => ({ r, N_0: 1 }));
 * [...pomp({ time: [100, 101] }, { t0: 0 }).trajectory({ skeleton, params })].map((path) => path.states("N"));
 */
export class Trajectories<Known = unknown> extends Verbs<Known, TrajectoriesOutcome> {
  /** The number of trajectories. */
  get length(): number {
    return this.outcome.paths.length;
  }

  /** One trajectory. A negative index counts back from the end. */
  at(index: number): TrajectoryResult<Known> {
    return inVerb("at", () => wrap(trajectoryAt(this.outcome, checkIndex(index, this.length))));
  }

  *[Symbol.iterator](): IterableIterator<TrajectoryResult<Known>> {
    for (let i = 0; i < this.length; i++) yield this.at(i);
  }

  /** One row for each trajectory and time. `.id` is the index that `at` takes. */
  toRows(): Row[] {
    const { model, paths } = this.outcome;
    const rows = paths.length * model.times.length;
    const width = 2 + paths[0].states.names.length + 2 * model.obs.names.length;
    checkRows(rows, width);
    return paths.flatMap((_, i) => trajectoryRows(trajectoryAt(this.outcome, i), { ".id": i }));
  }

  /** The summary of each trajectory. */
  summary(): TrajectoriesSummary {
    const trajectories = Array.from(this, (one) => one.summary());
    return presented({ length: this.length, trajectories }, () => summaryView(this.outcome));
  }

  /** The data over each trajectory's means, then a panel for each state. */
  plot(options: PanelOptions = {}): Chart {
    return chartOf(options, PANEL_OPTIONS, () => draw(this.outcome, options));
  }

  protected view(): View {
    return { ...summaryView(this.outcome), chart: () => draw(this.outcome, {}) };
  }
}

registerKind("trajectories", Trajectories);
