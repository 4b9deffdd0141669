// Flows as one ordinary component, which the compiler and both backends take like any other.
import { PompError } from "../../base/errors";
import { isSlipFor, nearestName } from "../../base/suggest";
import { expandNames, wholeNames } from "../../model/arrays/names";
import { flowName, flowsOf } from "../../model/flows";
import type { Component } from "../../model/types";
import { givenAt } from "../array-inputs";
import { checkSiteNames } from "../check-names";
import type { Context, Result, Site } from "../site";
import { explainFlows } from "./explain";
import { planOf } from "./plan";
import { componentOf, type Plan, type RoutineName } from "./routines";

/** Makes the site of a component. Only a step draws, and reads `dt`. */
type SiteMaker = (label: string, component: Component, result: Result, isStep: boolean) => Site;

const READS_NOTHING: Component = () => 0;

/** Refuses an accumulator that individuals leave, and one that a misspelt count has left idle. */
function checkAccumulators({ layout, definition }: Context, { exits, balances }: Plan): void {
  const { states } = layout;
  const reset = new Set(expandNames(definition.accumvars, states));
  const left = exits.map(({ state }) => states[state]).find((name) => reset.has(name));
  if (left !== undefined) {
    throw new PompError(`"${left}" is both in accumvars and a compartment that individuals leave`, {
      hint: "An accumulator starts again from 0 at each observation, which would lose them. Give a flow a count instead.",
    });
  }
  const idle = states.filter((name, j) => reset.has(name) && balances[j].gains.length === 0);
  for (const count of definition.impliedAccumvars ?? []) {
    const meant = wholeNames(idle).find(
      (name) => isSlipFor(count, name) && nearestName(count, [name]),
    );
    if (meant === undefined) continue;
    throw new PompError(
      `a flow has the count "${count}", but nothing adds to the accumulator "${meant}"`,
      {
        hint: `Did you mean "${meant}"? If not, leave it out of accumvars.`,
      },
    );
  }
}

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

  checkAccumulators(context, plan);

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
