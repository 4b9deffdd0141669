// What can be said of flows' names when they are given, before the rest of the model need be there.
import { PompError } from "../../base/errors";
import { isSlipFor, nearestName } from "../../base/suggest";
import { splitFlatName, wholeNames } from "../../model/arrays/names";
import { flowsOf } from "../../model/flows";
import type { Model } from "../../model/types";
import { analyse } from "../analysis/analyse";
import { namesReadBy, readersOf } from "../analysis/readers";
import { layoutOf } from "../layout";
import type { Layout } from "../types";
import { eachFlow, endsOf, unknownState, wire, withCounts } from "./wiring";

const wholeName = (name: string): string => splitFlatName(name)?.name ?? name;

/** The layout as `rinit` alone gives it, unless that needs values which are not there yet. */
export function startedLayout(model: Model): Layout | undefined {
  const components = { ...model.definition.components, rprocess: undefined };
  try {
    return layoutOf(
      { ...model, definition: { ...model.definition, components } },
      { needs: ["rinit"] },
    );
  } catch (error) {
    if (error instanceof PompError) return undefined;
    throw error;
  }
}

function checkStates(model: Model): string[] {
  const { definition } = model;
  const flows = flowsOf(definition);
  // Without an rinit, one or more parameters such as `S_0` may still be to come.
  if (definition.components.rinit === undefined) return [];
  // Until rinit has all that it reads, its text may tell the states' names but not their shapes.
  const values = [...wholeNames(Object.keys(model.params)), ...Object.keys(definition.userdata)];
  const needed = analyse(definition.components.rinit)?.inputs.required ?? [];
  const layout = [...needed].every((name) => values.includes(name)) && startedLayout(model);
  if (layout) {
    const { states } = withCounts(definition, layout);
    wire(flows, states);
    return wholeNames(states);
  }
  const { names = [], complete } = analyse(definition.components.rinit)?.returns ?? {};
  const known = names.map(wholeName);
  eachFlow(complete ? flows : [], (flow) => {
    const unknown = endsOf(flow).find((name) => !known.includes(wholeName(name)));
    if (unknown !== undefined) throw unknownState(unknown, known);
  });
  return known;
}

/**
 * Refuses ends and counts that do not fit the states of `rinit`. Any other name may be a parameter that
 * comes later, so it is refused only if it looks like a slip for a value that nothing else reads.
 */
export function checkFlows(model: Model): void {
  const { covar, userdata, components } = model.definition;
  const flows = flowsOf(model.definition);
  if (flows.length === 0) return;
  const given = [
    ...wholeNames([...Object.keys(model.params), ...(covar?.columns.names ?? [])]),
    ...Object.keys({ ...userdata, ...components.prior }),
  ];
  const known = new Set([...given, ...checkStates(model), ...flows.flatMap(endsOf)].map(wholeName));
  const read = new Set(readersOf(components).flatMap((names) => [...(names ?? [])].map(wholeName)));
  const idle = given.filter((name) => !read.has(name));
  eachFlow(flows, (flow) => {
    for (const name of (namesReadBy(flow) ?? []).map(wholeName)) {
      const meant = known.has(name) ? undefined : nearestName(name, idle);
      if (meant === undefined || !isSlipFor(name, meant)) continue;
      throw new PompError(`it reads "${name}", which the model does not have`, {
        hint: `Did you mean "${meant}", which nothing reads? If not, give "${name}" a value in the same .with() as the flows.`,
      });
    }
  });
}
