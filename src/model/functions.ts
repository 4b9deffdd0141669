import type { Component, Components, Process } from "./types";

function partsOf(process: Process): Component[] {
  if ("step" in process) return [process.step];
  if ("events" in process) return process.events.map(({ rate }) => rate);
  return process.flows.flatMap(({ rate }) => (typeof rate === "function" ? rate : []));
}

/** The code of a model, piece by piece. */
export function functionsOf(components: Components): Component[] {
  const { rprocess, skeleton, partrans, prior = {}, removed: _, ...plain } = components;
  const steps = rprocess ? partsOf(rprocess) : [];
  const priors = Object.values(prior).filter((entry) => typeof entry === "function");
  return [...Object.values(plain), ...steps, ...priors, skeleton?.f, partrans?.toEst].filter(
    (component) => component !== undefined,
  );
}
