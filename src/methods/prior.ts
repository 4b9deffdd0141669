import { hasComponent, workhorses } from "../hitch/workhorses";
import { splitRows } from "../model/columns";
import { paramVector } from "../model/params";
import type { Columns, Model } from "../model/types";
import { streamOf } from "../random/streams";
import type { Run } from "./run";

/** The model with a stand-in value for each parameter that has a `prior` but no value yet. */
export function withPriorParams(model: Model): Model {
  const absent = Object.entries(model.definition.components.prior ?? {}).filter(
    ([name]) => !Object.hasOwn(model.params, name),
  );
  if (absent.length === 0) return model;
  const drawn = absent.map(([name, prior]) => [name, prior.sample(streamOf(0, "stand-in", name))]);
  return { ...model, params: { ...model.params, ...Object.fromEntries(drawn) } };
}

/** Draws of the parameters that the prior varies, by default the same at every call; none without a prior. */
export function priorDraws(model: Model, count: number, rng = streamOf(0, "prior draws")): Columns {
  if (!hasComponent(model, "rprior")) return { names: [], values: [] };
  const horses = workhorses(model, { needs: ["rprior"] });
  const names = horses.layout.params;
  const given = paramVector(names, model.params);
  const rows = new Float64Array(count * names.length);
  for (let i = 0; i < count; i++) {
    const row = rows.subarray(i * names.length, (i + 1) * names.length);
    row.set(given);
    horses.rprior(row, rng);
  }
  const { values } = splitRows(names, rows);
  const varied = names.flatMap((_, j) => (values[j].some((x) => x !== values[j][0]) ? [j] : []));
  return { names: varied.map((j) => names[j]), values: varied.map((j) => values[j]) };
}

/** Says so when a chain will not sample the posterior that the model's prior suggests. */
export function warnOfPriorGaps(model: Model, estimated: readonly string[], run: Run): void {
  if (hasComponent(model, "rprior") && !hasComponent(model, "dprior")) {
    run.warn(
      "The model has rprior but no dprior, so the chains use a flat prior. Give dprior too.",
    );
  }
  const { prior = {} } = model.definition.components;
  for (const name of Object.keys(prior).filter((name) => !estimated.includes(name))) {
    run.warn(`"${name}" has a prior, but the proposal does not move it, so it stays fixed.`);
  }
}
