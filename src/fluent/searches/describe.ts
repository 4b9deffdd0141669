import { counted } from "../../base/text";
import type { PanelOptions } from "../../charts/drawing/variables";
import { searchChart } from "../../charts/searches/optimum";
import type { Spec, SummaryTable } from "../../charts/view";
import { bestTrial, type Optimum } from "../../methods/searches/optimiser";
import type { Places } from "../../model/arrays/places";
import { zipRecord } from "../../model/columns";
import { distinct } from "../presenting/rows";

/** One row for each call: its number, its value, the best value so far, and the parameters. */
export function searchRows({ shape, trials }: Optimum): Record<string, number>[] {
  const names = distinct([...shape.names, "call", "value", "best"]);
  const order = [...names.slice(-3), ...shape.names];
  return trials.map(({ params, value, best }, i) =>
    zipRecord(order, [i + 1, value, trials[best].value, ...params]),
  );
}

export function drawSearch(
  { shape, trials }: Optimum,
  options: PanelOptions,
  { caption, places }: { readonly caption?: string; readonly places?: Places } = {},
): Spec {
  const [name] = distinct([...shape.names, "value"]).slice(-1);
  const path = {
    places,
    best: trials.map(({ best }) => best),
    objective: { name, caption, values: trials.map(({ value }) => value) },
    params: shape.names.map((name, j) => ({ name, values: trials.map(({ params }) => params[j]) })),
  };
  return searchChart(path, options);
}

/** How the search ended, as a sentence. */
export function searchVerdict({ method, trials, convergence }: Optimum): string {
  const calls = counted(trials.length, "call");
  if (method === "nelderMead") {
    return `Nelder–Mead ${convergence === 0 ? "converged" : "stopped without converging"} after ${calls}.`;
  }
  const found = trials[trials.length - 1].best + 1;
  return `Simulated annealing made ${calls}, and found its best at call ${found}.`;
}

export function estimatesTable(optimum: Optimum, heading: string): SummaryTable {
  const [start, best] = [optimum.trials[0].params, bestTrial(optimum).params];
  return {
    columns: ["parameter", heading, "start"],
    rows: optimum.shape.names.map((name, j) => [name, best[j], start[j]]),
  };
}
