import { PompError } from "../../base/errors";
import type { PanelOptions } from "../../charts/drawing/variables";
import { flowsChart } from "../../charts/model/flows";
import type { Spec } from "../../charts/view";
import { startedLayout } from "../../hitch/flows/check";
import { flowsOf } from "../../model/flows";
import type { Model } from "../../model/types";

/** A model's flows as a chart. Its states need not be known, but tell which boxes are arrays. */
export function flowDiagram(model: Model, { variables, nc }: PanelOptions): Spec {
  const flows = flowsOf(model.definition);
  if (flows.length === 0) {
    throw new PompError("the model has no flows to draw", {
      hint: "Give its process as rprocess: compartments([{ from, to, rate }], { deltaT }).",
    });
  }
  if (variables !== undefined || nc !== undefined) {
    throw new PompError("a diagram of flows has no panels, so it takes neither variables nor nc");
  }
  return flowsChart(model, flows, startedLayout(model)?.states ?? model.states.names);
}
