import { counted } from "../../base/text";
import type { SummaryTable, View } from "../../charts/view";
import { namesRead } from "../../hitch/analysis/analyse";
import { formatTime } from "../../model/calendar";
import { joinColumns, zipRecord } from "../../model/columns";
import { summariseSeries, type SeriesSummary } from "../../model/series-summary";
import { priorsToShow } from "../../hitch/run/prior-entries";
import type { Component, Components, Model, Prior } from "../../model/types";
import { isStub } from "../../values/stubs";
import { tableOf } from "../presenting/tables";
import { COMPONENT_NAMES } from "./components";

export interface ModelSummary {
  /** The number of observation times. */
  readonly times: number;
  readonly t0: number;
  readonly variables: Record<string, SeriesSummary>;
  readonly params: Record<string, number>;
  /** What each component that was given is, in a few words. */
  readonly components: Record<string, string>;
}

function formOf(component: Component): string {
  if (typeof component === "function") return "function";
  return typeof component === "string" ? `compiled routine ${component}` : "C snippet";
}

function describeComponent(components: Components, name: keyof Components): string {
  const { rprocess, skeleton, prior, partrans } = components;
  if (name === "rprocess" && rprocess) {
    if (rprocess.kind === "gillespie")
      return `gillespie, ${counted(rprocess.events.length, "event")}`;
    const step = "deltaT" in rprocess ? `, deltaT ${Number(rprocess.deltaT.toPrecision(4))}` : "";
    return `${rprocess.kind}${step}, ${formOf(rprocess.step)}`;
  }
  if (name === "skeleton" && skeleton) return `${skeleton.kind}, ${formOf(skeleton.f)}`;
  if (name === "prior" && prior) return Object.keys(prior).join(", ");
  if (name === "partrans" && partrans) {
    const { log, logit, barycentric, toEst } = partrans;
    const groups = [
      ["log", log],
      ["logit", logit],
      ...barycentric.map((group) => ["barycentric", group]),
    ] as [string, string[]][];
    const parts = groups
      .filter(([, names]) => names.length > 0)
      .map(([how, names]) => `${how}(${names.join(", ")})`);
    return [...parts, ...(toEst ? ["custom"] : [])].join(", ");
  }
  return formOf(components[name] as Component);
}

export function summariseModel({
  times,
  t0,
  obs,
  states,
  params,
  definition,
}: Model): ModelSummary {
  const { components, accumvars, covar, userdata, backend } = definition;
  const given = COMPONENT_NAMES.filter((name) => components[name] !== undefined);
  const settings = {
    accumvars: accumvars.join(", "),
    covar: covar ? `${covar.columns.names.join(", ")} (${covar.order})` : "",
    userdata: Object.keys(userdata).join(", "),
    backend: backend === "js" ? "" : backend,
  };
  const { names, values } = joinColumns(obs, states);
  return {
    times: times.length,
    t0,
    variables: zipRecord(names, values.map(summariseSeries)),
    params: { ...params },
    components: Object.fromEntries([
      ...given.map((name) => [name, describeComponent(components, name)]),
      ...Object.entries(settings).filter(([, text]) => text !== ""),
    ]),
  };
}

function describePrior(entry: Prior[string] | undefined): string {
  if (typeof entry !== "function")
    return String(entry ?? "")
      .replaceAll("dist.", "")
      .replace("[object Object]", "custom");
  const parents = isStub(entry) ? [] : [...(namesRead(entry) ?? [])];
  return `depends on ${parents.join(", ") || "other parameters"}`;
}

function parameterTable({ params, definition }: Model): SummaryTable {
  const priors = priorsToShow({ params, definition });
  const names = [...new Set([...Object.keys(params), ...priors.keys()])];
  const value = (name: string): number | string =>
    Object.hasOwn(params, name) ? params[name] : "";
  const prior = (name: string): string => describePrior(priors.get(name));
  return priors.size > 0
    ? {
        columns: ["parameter", "value", "prior"],
        rows: names.map((name) => [name, value(name), prior(name)]),
      }
    : { columns: ["parameter", "value"], rows: names.map((name) => [name, value(name)]) };
}

/** `day 1 to 32`. */
export function timeSpan({ timeName, times, calendar }: Model): string {
  return `${timeName} ${formatTime(times[0], calendar)} to ${formatTime(times[times.length - 1], calendar)}`;
}

export function modelView(model: Model): View {
  const { variables, components } = summariseModel(model);
  const tables: SummaryTable[] = [
    tableOf("variable", variables, ["n", "missing", "mean", "sd", "min", "max"]),
    parameterTable(model),
    { columns: ["component", "given as"], rows: Object.entries(components) },
  ];
  const what = model.states.names.length > 0 ? "Simulated model" : "Model";
  return {
    title: `${what}: ${counted(model.times.length, "time")}, ${timeSpan(model)}, t0 ${formatTime(model.t0, model.calendar)}`,
    tables: tables.filter((table) => table.rows.length > 0),
  };
}
