import { priorDraws } from "../../methods/posterior/prior";
import type { Columns, Model } from "../../model/types";
import { isStub } from "../../values/stubs";

/** Enough for a smooth outline behind a posterior. */
const DRAWS = 30_000;

/** Draws of the prior for a chart; none if that would take code from a file that is not trusted. */
export function priorToDraw(model: Model): Columns | undefined {
  const { prior, rprior, removed } = model.definition.components;
  if (rprior !== undefined)
    return typeof rprior === "function" && isStub(rprior) ? undefined : priorDraws(model, DRAWS);
  if (!prior || removed?.includes("rprior") || model.definition.components.dprior) return undefined;
  // Only the prior is kept, so that no other component has to be ready to run.
  const definition = {
    ...model.definition,
    components: { prior },
    backend: "js" as const,
    accumvars: [],
    statenames: [],
  };
  const runnable = Object.values(prior).every((distribution) => !isStub(distribution.sample));
  return runnable ? priorDraws({ ...model, definition }, DRAWS) : undefined;
}
