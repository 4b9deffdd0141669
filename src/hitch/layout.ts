import { isRecord } from "../base/check";
import { PompError } from "../base/errors";
import { indexOfName, nearestName } from "../base/suggest";
import { quoted } from "../base/text";
import type { Model } from "../model/types";
import { createRng } from "../random/rng";
import { analyse } from "./analysis/analyse";
import { isMeasureName, missingComponent } from "./components";
import { failure, notRecord } from "./failure";
import { snippetsIn } from "./native/snippet";
import { addressedStates, withSeries } from "./native/snippets/states";
import { makeClock } from "./run/clock";
import { inputMaker, NO_RNG } from "./run/inputs";
import { isEcho } from "./run/results";
import { checkRoles, isTimeless, sitesOf } from "./sites";
import type { Layout, WorkhorseName, WorkhorseRequest } from "./types";

/** The state that a parameter such as `X_0` starts by default. */
export function stateStartedBy(parameter: string): string | undefined {
  return /^(.+)[_.]0$/s.exec(parameter)?.[1];
}

/** What a component returns for the model's parameters at `t0`, on a stream that is thrown away. */
function trial(
  model: Model,
  layout: Layout,
  workhorse: WorkhorseName,
  states: Readonly<Record<string, unknown>> = {},
): Record<string, unknown> {
  const { definition, calendar } = model;
  const context = { definition, calendar, layout: { ...layout, varying: [] } };
  const [site] = sitesOf(context, workhorse);
  if (typeof site?.component !== "function") return {};
  const x = Float64Array.from(layout.states, (name) => Number(states[name] ?? 1));
  const params = Float64Array.from(layout.params, (name) => model.params[name]);
  const block = { start: 0, count: 1, stride: 1, x, params, varying: new Float64Array(0) };
  const now = makeClock(context).at(
    workhorse === "rinit" ? model.t0 : (model.times[0] ?? model.t0),
  );
  try {
    const rng = site.random ? createRng(0) : NO_RNG;
    const returned = site.component(inputMaker(site)(block, 0, now), rng);
    if (!isRecord(returned) || returned instanceof Promise || "logDensity" in returned) {
      throw notRecord(returned, workhorse === "rinit" ? "state" : "observable");
    }
    // Only a spread of `v` hands back every input; a single one is a name in two roles.
    const spread = [...site.scope.keys()].every((name) => Object.hasOwn(returned, name));
    const isNew = ([name, value]: [string, unknown]): boolean =>
      !(spread && isEcho(site, name, value, block, 0, now));
    return Object.fromEntries(Object.entries(returned).filter(isNew));
  } catch (error) {
    throw failure(site, error, { block, i: 0, now });
  }
}

/** The names that a component returns: from its text if that tells, or else from a trial. */
export function returnedNames(model: Model, layout: Layout, workhorse: WorkhorseName): string[] {
  const { definition, calendar } = model;
  const [site] = sitesOf({ definition, calendar, layout }, workhorse);
  if (typeof site?.component !== "function") return [];
  const returns = analyse(site.component)?.returns;
  if (returns?.complete) return [...returns.names];
  const states = isMeasureName(workhorse) ? trial(model, layout, "rinit") : {};
  return Object.keys(trial(model, layout, workhorse, states));
}

function findStates(model: Model, layout: Layout, needs: readonly WorkhorseName[]): string[] {
  const { components, statenames } = model.definition;
  if (statenames.length > 0 || needs.every(isTimeless)) return [...statenames];
  if (typeof components.rinit === "function") return returnedNames(model, layout, "rinit");
  if (components.rinit !== undefined) {
    throw new PompError("rinit is C code, so the states cannot be found from it", {
      hint: 'Name them with .with({ statenames: ["S", "I"] }).',
    });
  }
  const started = new Set(layout.params.flatMap((name) => stateStartedBy(name) ?? []));
  if (started.size > 0) return [...started];
  if (components.rprocess && needs.includes("rinit")) throw missingComponent("rinit");
  return [...model.states.names];
}

/** The states as `rinit` or the `X_0` parameters give them, whatever `statenames` lists. */
function suppliedStates(model: Model, layout: Layout): string[] | undefined {
  const { components, userdata } = model.definition;
  const taken = [...layout.params, ...layout.covars, ...layout.obs, ...Object.keys(userdata)];
  const isFree = (name: string): boolean => ![...taken, "t", "dt"].includes(name);
  if (components.rinit === undefined) {
    return Object.keys(model.params)
      .flatMap((name) => stateStartedBy(name) ?? [])
      .filter(isFree);
  }
  if (typeof components.rinit !== "function") return undefined;
  try {
    return returnedNames(model, layout, "rinit").filter(isFree);
  } catch (error) {
    // A run that calls rinit reports the failure, with true values.
    if (error instanceof PompError) return undefined;
    throw error;
  }
}

/** As in R pomp, `statenames` need list only the first state of an array that a snippet uses. */
function withSnippetArrays(model: Model, layout: Layout, needs: readonly WorkhorseName[]): Layout {
  const { components, native } = model.definition;
  if (snippetsIn(components).length === 0) return layout;
  const addressed = needs.every(isTimeless) ? [] : addressedStates(model.definition);
  const given = addressed.length > 0 ? suppliedStates(model, layout) : undefined;
  const known = { ...layout, supplied: { params: Object.keys(model.params), states: given } };
  // The routines of a library count on the places that statenames gives.
  if (!given || native.PACKAGE !== undefined) return known;
  const listed = layout.states;
  if (!components.rinit) return { ...known, states: withSeries(listed, addressed, given) };
  const hasMore = given.length > listed.length && listed.every((name) => given.includes(name));
  return hasMore ? { ...known, states: given } : known;
}

/** The names that the measurement model returns, or undefined if they cannot be told. */
function measuredNames(model: Model, layout: Layout): string[] | undefined {
  try {
    const names = (["rmeasure", "emeasure", "dmeasure"] as const)
      .filter((name) => name !== "dmeasure" || !model.definition.components.dmeasure)
      .flatMap((name) => returnedNames(model, layout, name));
    return names.length > 0 ? [...new Set(names)] : undefined;
  } catch (error) {
    // With names to go on, the run itself reports the failure, if it is one, with true values.
    if (layout.obs.length > 0) return undefined;
    throw error;
  }
}

function findObservables(model: Model, layout: Layout, needs: readonly WorkhorseName[]): string[] {
  const returned = needs.some(isMeasureName) ? measuredNames(model, layout) : undefined;
  if (returned === undefined) return [...layout.obs];
  const unmodelled = model.obs.names.filter((name) => !returned.includes(name));
  const extra = returned.filter((name) => !layout.obs.includes(name));
  for (const name of extra) {
    const near = nearestName(name, unmodelled);
    // Any two single letters are one edit apart.
    if (near !== undefined && (name.length > 1 || near.toLowerCase() === name.toLowerCase())) {
      throw new PompError(`the measurement model returns "${name}", which is not in the data`, {
        hint: `Did you mean "${near}"? If "${name}" is an observable of its own, list it in obsnames.`,
      });
    }
  }
  const scored = needs.includes("dmeasure") && !model.definition.components.dmeasure;
  if (scored && unmodelled.length > 0 && unmodelled.length === model.obs.names.length) {
    throw new PompError(
      `measure returns ${quoted(returned)}, but the data hold ${quoted(unmodelled)}`,
      {
        hint: "Return a distribution under the name of each column that is to be scored.",
      },
    );
  }
  return [...layout.obs, ...extra];
}

/** Works out, and checks, the names behind a model's arrays. */
export function layoutOf(model: Model, { needs, varying = [] }: WorkhorseRequest): Layout {
  const { paramnames, obsnames, covar, userdata, accumvars } = model.definition;
  const unset = paramnames.filter((name) => !Object.hasOwn(model.params, name));
  if (unset.length > 0) {
    throw new PompError(`paramnames lists ${quoted(unset)}, for which params holds no value`, {
      hint: `Give each a value with .with({ params: { ${unset[0]}: … } }).`,
    });
  }
  const params = [...new Set([...paramnames, ...Object.keys(model.params)])];
  for (const name of varying) indexOfName("parameter", name, params);

  const declared: Layout = {
    states: [],
    params,
    varying: [...varying],
    obs: [...new Set([...model.obs.names, ...obsnames])],
    covars: covar?.columns.names ?? [],
  };
  const states = findStates(model, declared, needs);
  const stated = withSnippetArrays(model, { ...declared, states }, needs);
  const layout = { ...stated, obs: findObservables(model, stated, needs) };

  const roles = {
    state: layout.states,
    parameter: layout.params,
    covariate: layout.covars,
    observable: layout.obs,
    userdata: Object.keys(userdata),
    time: ["t", "dt"],
  };
  checkRoles(
    Object.entries(roles).flatMap(([role, names]) =>
      names.map((name) => [name, { role }] as const),
    ),
  );
  if (needs.includes("rprocess")) {
    for (const name of accumvars) indexOfName("state in accumvars", name, layout.states);
  }
  return layout;
}
