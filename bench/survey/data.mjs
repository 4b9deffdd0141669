import { covariateTable, pomp, probeMean } from "pomp-ts";

const numbered = (columns) =>
  Object.values(columns)[0].map((_, i) => ({
    time: i + 1,
    ...Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]])),
  }));

/** A model of `columns`, seen at times 1, 2, …, with any `covariates` given at the same times. */
export function observed(columns, covariates) {
  const model = pomp(numbered(columns), { times: "time", t0: 0 });
  if (!covariates) return model;
  const rows = numbered(covariates);
  const covar = covariateTable([{ ...rows[0], time: 0 }, ...rows], { times: "time" });
  return model.with({ covar });
}

/** A model of one row, whose observables are `y0`, `y1`, …, and a probe for each. */
export function oneRow(values) {
  const names = values.map((_, j) => `y${j}`);
  return {
    data: observed(Object.fromEntries(names.map((name, j) => [name, [values[j]]]))),
    probes: names.map((name) => probeMean(name)),
  };
}

/** A probe that is a weighted sum of the series `y`. */
export function weightedSum(weights) {
  return ({ y }) => {
    let total = 0;
    for (let i = 0; i < y.length; i++) total += weights[i] * y[i];
    return total;
  };
}

/** The record `{ [letter + 0]: values[0], … }`. */
export const lettered = (letter, values) =>
  Object.fromEntries(values.map((value, j) => [letter + j, value]));
