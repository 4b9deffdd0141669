// Flows as one ordinary component, which the compiler and both backends take like any other.
import { flowName, flowsOf } from "../../model/flows";
import type { Component } from "../../model/types";
import { givenAt } from "../array-inputs";
import { checkSiteNames } from "../check-names";
import type { Context, Result, Site } from "../site";
import { explainFlows } from "./explain";
import { planOf } from "./plan";
import { componentOf, type RoutineName } from "./routines";

/** Makes the site of a component. Only a step draws, and reads `dt`. */
type SiteMaker = (label: string, component: Component, result: Result, isStep: boolean) => Site;

const READS_NOTHING: Component = () => 0;

/** The one site that runs all of a model's flows, as a step, as the rates of events, or as a field. */
export function flowSite(context: Context, routine: RoutineName, makeSite: SiteMaker): Site {
  const { layout, definition } = context;
  const flows = flowsOf(definition);
  const label = routine === "field" ? "skeleton" : "rprocess";
  // Each flow has a site of its own too, which never runs but checks its names and words its errors.
  const parts = flows.map((flow, f) => {
    const rate = typeof flow.rate === "function" ? flow.rate : READS_NOTHING;
    return makeSite(`${label} (${flowName(flow, f)})`, rate, { kind: "rate" }, false);
  });
  parts.forEach(checkSiteNames);
  const named = parts.flatMap((part) => givenAt(part).arrays.map(({ name }) => name));
  const arrays = [...new Set([...(layout.arrays ?? []), ...named])];
  const plan = planOf(flows, parts, arrays);

  const absent = routine === "step" ? "keep" : "error";
  const result: Result =
    routine === "eventRates"
      ? { kind: "rate", count: plan.flows.reduce((sum, { moves }) => sum + moves.length, 0) }
      : { kind: "record", role: "state", names: layout.states, absent };
  const site: Site = {
    ...makeSite(label, componentOf(routine, plan), result, routine === "step"),
    context: { ...context, layout: { ...layout, arrays } },
    explain: (moment) => explainFlows({ flows, parts, plan }, site, moment),
  };
  return site;
}
