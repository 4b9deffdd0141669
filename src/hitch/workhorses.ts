import { PompError } from "../base/errors";
import type { Definition, Model } from "../model/types";
import { assemble, type Horses } from "./assemble";
import type { Offer } from "./backend";
import { checkSiteNames } from "./check-names";
import { WORKHORSE_NAMES } from "./components";
import { jsBackend } from "./js-backend";
import { layoutOf } from "./layout";
import { nativeBackend } from "./native/backend";
import { composedSimulate } from "./run/process";
import { makeSchedule } from "./schedule";
import { sitesOf } from "./sites";
import type { WorkhorseRequest, Workhorses } from "./types";

export { hasComponent } from "./components";

const HORSES = [...WORKHORSE_NAMES.filter((name) => name !== "partrans"), "toEst", "fromEst"];

function unprepared(name: string): () => never {
  return () => {
    throw new PompError(`${name} was called, but is not among the workhorses that were requested`);
  };
}

/** A model's workhorses, made afresh, with the offers of the backends that run them. */
export function prepare(
  model: Model,
  request: WorkhorseRequest,
): { workhorses: Workhorses; offers: Offer[] } {
  const layout = layoutOf(model, request);
  const context = { definition: model.definition, calendar: model.calendar, layout };
  const needs = [...new Set(request.needs)];
  const sites = needs.flatMap((name) => sitesOf(context, name));

  sites.forEach(checkSiteNames);

  const native = nativeBackend({ ...context, sites });
  const js = jsBackend({ ...context, sites: sites.filter((site) => !native?.taken.has(site)) });
  const offers = native ? [js, native] : [js];
  const taken = new Map(offers.flatMap((offer) => [...offer.taken]));

  const parts = Object.fromEntries(
    HORSES.map((name) => [name, unprepared(name)]),
  ) as never as Horses;
  parts.simulate = composedSimulate(context, parts);
  for (const name of needs) {
    const kernels = sites
      .filter((site) => site.workhorse === name)
      .map((site) => taken.get(site)?.kernel);
    if (kernels.every((kernel) => kernel !== undefined)) {
      Object.assign(parts, assemble(context, name, kernels));
    }
  }
  for (const offer of offers) Object.assign(parts, offer.horses?.({ ...parts }));

  const notes = [...new Set(offers.flatMap((offer) => offer.notes ?? []))];
  const timeline: Workhorses["timeline"] = (t0, times, origin) =>
    makeSchedule(context, t0, times, origin);
  return { workhorses: { ...parts, layout, notes, timeline }, offers };
}

const cache = new WeakMap<Definition, Map<string, Workhorses>>();

/**
 * The workhorses that a method needs. They hold neither data nor parameter values, so all models
 * with one definition and the same names share them.
 */
export function workhorses(model: Model, request: WorkhorseRequest): Workhorses {
  const { definition, params, obs, states, calendar } = model;
  const names = [Object.keys(params), obs.names, states.names];
  const key = JSON.stringify([request.needs, request.varying ?? [], names, calendar]);
  let known = cache.get(definition);
  if (!known) cache.set(definition, (known = new Map()));
  let made = known.get(key);
  if (!made) known.set(key, (made = prepare(model, request).workhorses));
  return made;
}
