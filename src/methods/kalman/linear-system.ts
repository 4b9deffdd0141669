import type { Matrix } from "ml-matrix";
import { checkNumber, checkNumbers, invalid, isList, isRecord } from "../../base/check";
import { PompError } from "../../base/errors";
import { lazyModule } from "../../base/lazy";
import { quoted } from "../../base/text";
import { stateStartedBy } from "../../hitch/layout";
import { hasComponent, workhorses } from "../../hitch/workhorses";
import type { GivenParams } from "../../model/arrays/types";
import { flattenParams } from "../../model/params";
import type { Model } from "../../model/types";
import { isCovariance } from "../../numeric/covariance-root";
import { createRng } from "../../random/rng";
import { isRandomStart, newBlock } from "../driver/harness";

const matrices = lazyModule<typeof import("ml-matrix")>("ml-matrix");

/** An array of rows. One number stands for that multiple of the identity. */
export type MatrixOption = number | readonly (readonly number[])[];

export interface KalmanFilterOptions {
  /** The mean of the states at `t0`, by name. Default: what `rinit` gives. */
  X0?: GivenParams | readonly number[] | number;
  /** The covariance of the states at `t0`. Default: 0, so that `X0` is known exactly. */
  P0?: MatrixOption;
  /** The transition: the states' mean is `A` times the states one row before. */
  A?: MatrixOption;
  /** The covariance of the process noise in one transition. */
  Q?: MatrixOption;
  /** The link: the observables' mean is `C` times the states. It has a row for each observable. */
  C?: MatrixOption;
  /** The covariance of the measurement noise. */
  R?: MatrixOption;
  /**
   * An observable is left out if the others explain all but this share of its variance. By default,
   * only one that they fix exactly is left out.
   */
  tol?: number;
}

/** A linear Gaussian model as plain data, with each matrix as an array of rows. */
export interface LinearSystem {
  readonly states: readonly string[];
  readonly A: number[][];
  readonly Q: number[][];
  readonly C: number[][];
  readonly R: number[][];
}

/** A normal distribution. The mean is a column. */
export interface Normal {
  readonly mean: Matrix;
  readonly covariance: Matrix;
}

export function toMatrix(rows: readonly (readonly number[])[]): Matrix {
  return new (matrices().Matrix)(rows as number[][]);
}

export function normalOf(mean: readonly number[], covariance: number[][]): Normal {
  return { mean: toMatrix(mean.map((x) => [x])), covariance: toMatrix(covariance) };
}

/** The distribution of `link` times a normal variable, plus noise of covariance `noise`. */
export function propagate({ mean, covariance }: Normal, link: Matrix, noise: Matrix): Normal {
  const spread = link.mmul(covariance).mmul(link.transpose()).add(noise);
  // Rounding would otherwise let the two triangles drift apart.
  return { mean: link.mmul(mean), covariance: spread.add(spread.transpose()).div(2) };
}

function readMatrix(
  name: string,
  value: unknown,
  rows: readonly string[],
  columns: readonly string[],
): number[][] {
  const hint = `Its rows stand for ${quoted(rows)}, and its columns for ${quoted(columns)}.`;
  if (value === undefined) throw new PompError(`${name} is needed`, { hint });
  if (typeof value === "number" && rows.length === columns.length) {
    checkNumber(name, value);
    return rows.map((_, i) => columns.map((_, j) => (i === j ? value : 0)));
  }
  const fits = (list: unknown, { length }: readonly string[]): list is ArrayLike<unknown> =>
    isList(list) && list.length === length;
  if (!fits(value, rows) || !Array.from(value).every((row) => fits(row, columns))) {
    throw invalid(name, `a ${rows.length} by ${columns.length} array of rows`, value, hint);
  }
  return Array.from(value, (row, i) => checkNumbers(`${name}[${i}]`, row));
}

function readCovariance(name: string, value: unknown, names: readonly string[]): number[][] {
  const rows = readMatrix(name, value, names, names);
  if (isCovariance(rows.flat(), names.length)) return rows;
  throw invalid(
    name,
    "a covariance matrix",
    value,
    "It must be symmetric and positive semidefinite.",
  );
}

function initialStates(model: Model): { states: readonly string[]; mean: number[] } {
  if (!hasComponent(model, "rinit") && !Object.keys(model.params).some(stateStartedBy)) {
    throw new PompError("X0 is needed, since the model has no rinit", {
      hint: "Give the states at t0 by name, such as X0: { level: 0 }.",
    });
  }
  const horses = workhorses(model, { needs: ["rinit"] });
  if (isRandomStart(horses, model)) {
    throw new PompError("X0 is needed, since rinit is random", {
      hint: "Give the mean of the states at t0 as X0, and their covariance as P0.",
    });
  }
  const block = newBlock(horses.layout, model.params, 1);
  horses.rinit(block, model.t0, createRng(0));
  return { states: horses.layout.states, mean: Array.from(block.x) };
}

function readStart(model: Model, X0: unknown): { states: readonly string[]; mean: number[] } {
  if (X0 === undefined) return initialStates(model);
  const named = isRecord(X0) ? flattenParams("X0", X0).flat : undefined;
  const mean = checkNumbers("X0", named ? Object.values(named) : X0);
  if (mean.length === 0) throw invalid("X0", "at least one state", X0);
  const numbered = mean.map((_, j) => (mean.length === 1 ? "X" : `X${j + 1}`));
  return { states: named ? Object.keys(named) : numbered, mean };
}

/** Checks the matrices against each other and against the data. */
export function readSystem(
  model: Model,
  options: KalmanFilterOptions,
): { system: LinearSystem; start: { mean: number[]; covariance: number[][] } } {
  const { states, mean } = readStart(model, options.X0);
  const { names } = model.obs;
  const system = {
    states,
    A: readMatrix("A", options.A, states, states),
    Q: readCovariance("Q", options.Q, states),
    C: readMatrix("C", options.C, names, states),
    R: readCovariance("R", options.R, names),
  };
  return { system, start: { mean, covariance: readCovariance("P0", options.P0 ?? 0, states) } };
}
