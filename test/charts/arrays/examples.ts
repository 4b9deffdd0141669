import { filterChart } from "#lib/charts/filters/pfilter";
import { probesChart } from "#lib/charts/matching/probe";
import { covariatesChart, modelChart } from "#lib/charts/model/model";
import { posteriorChart } from "#lib/charts/posterior/posterior";
import { simulationsChart } from "#lib/charts/simulation/simulate";
import { flatNames } from "#lib/model/arrays/names";
import { placesIn } from "#lib/model/arrays/places";
import { probePlaces } from "#lib/probes/places";
import { columns, modelOf, series, spread } from "../examples";

export const towns = (count) => Array.from({ length: count }, (_, i) => `town ${count - i}`);

/** An outbreak that comes later to each element, with its peak of `size(i)`. */
const wave = (i, count, length, size) =>
  series(length, (k) => {
    const peak = length * (0.25 + (0.5 * i) / count);
    return Math.round(size(i) * Math.exp(-(((k - peak) / (length / 6)) ** 2)));
  });

/** A model with the observable `cases`, which has one list of labels for each dimension. */
export function outbreaks(lists, { length = 6, size = (i) => 100 + (i % 7) * 10, ...more } = {}) {
  const shape = lists.map((list) => list.length);
  const names = flatNames("cases", shape);
  const obs = names.map((name, i) => [name, wave(i, names.length, length, size)]);
  const by = lists.map((labels, d) => ({ name: ["town", "age"][d], labels }));
  return modelOf(
    series(length, (k) => k + 1),
    obs,
    { arrays: ["cases"], by, ...more },
  );
}

/** The model's data under 21 simulations, of which the `k`th is `k / 10` times the data. */
export function simulated(model) {
  const variables = model.obs.names.map((name, j) => {
    const data = model.obs.values[j];
    const runs = Array.from({ length: 21 }, (_, k) => data.map((y) => (y * k) / 10));
    return { name, data, runs };
  });
  return { ...model, variables };
}

/** Two chains of `beta` and of the array `rho`, whose element `i` is even on `i` to `i + 1`. */
export function posteriorOf(labels, draws = 40, more = {}) {
  const names = ["beta", ...flatNames("rho", [labels.length])];
  const params = Object.fromEntries(names.map((name) => [name, 0]));
  const chain = (c) =>
    names.map((_, p) => spread(draws, 7 * c + 3 * p).map((u) => u + Math.max(0, p - 1)));
  return {
    names,
    chains: [chain(0), chain(1)],
    prior: columns(names.map((name) => [name, spread(50).map((u) => u * (labels.length + 1))])),
    places: placesIn({ params, arrays: ["rho"], labels: { shared: [labels], named: {} } }),
    ...more,
  };
}

/** The mean of each element, which the model misses for the last. */
export function probed(model) {
  const labels = model.obs.names.map((name) => `mean(${name})`);
  const last = labels.length - 1;
  return {
    labels,
    datvals: labels.map((_, i) => (i === last ? 2 : 0.6)),
    simvals: labels.map((_, i) => spread(20, i)),
    pvals: labels.map((_, i) => (i === last ? 0.01 : 0.8)),
    places: probePlaces(model, labels),
  };
}

/** One chart of every kind for arrays. Each has `labels` among its own. */
export function arrayExamples(labels) {
  const padded = (count) => [...labels, ...towns(count - labels.length)];
  const [few, many] = [outbreaks([labels]), outbreaks([padded(17)], { length: 3 })];
  const calendar = { origin: Date.UTC(2020, 2, 1), unit: "week" };
  const { obs, times, by } = many;
  const moments = { forecastMean: few.obs, forecastVar: few.obs };
  return {
    coloured: modelChart(few),
    "coloured-rows": modelChart(outbreaks([["east", "west"], labels], { length: 3 })),
    facets: simulationsChart(simulated(few)),
    "filter-facets": filterChart({ model: few, condLogLik: few.times, ...moments }),
    map: modelChart(many),
    "maps-beside": simulationsChart(simulated(many)),
    "map-dated": covariatesChart({
      timeName: "date",
      times,
      calendar,
      columns: obs,
      order: "constant",
      arrays: ["cases"],
      by,
    }),
    intervals: posteriorChart(posteriorOf(labels, 8)),
    "intervals-upright": posteriorChart(posteriorOf(padded(17), 8), { type: "posterior" }),
    "probe-intervals": probesChart(probed(outbreaks([padded(13)]))),
  };
}
