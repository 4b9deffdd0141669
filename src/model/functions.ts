import type { Component, Components } from "./types";

/** The code of a model, piece by piece. */
export function functionsOf(components: Components): Component[] {
  const { rprocess, skeleton, partrans, prior = {}, removed: _, ...plain } = components;
  const steps =
    rprocess?.kind === "gillespie" ? rprocess.events.map(({ rate }) => rate) : [rprocess?.step];
  const priors = Object.values(prior).filter((entry) => typeof entry === "function");
  return [...Object.values(plain), ...steps, ...priors, skeleton?.f, partrans?.toEst].filter(
    (component) => component !== undefined,
  );
}
