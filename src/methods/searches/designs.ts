import {
  checkChoice,
  checkCount,
  checkNumber,
  checkNumbers,
  checkOptions,
  invalid,
  isRecord,
} from "../../base/check";
import { PompError, inVerb } from "../../base/errors";
import { checkHeap } from "../../base/limits";
import { indexOfName } from "../../base/suggest";
import { counted } from "../../base/text";
import { zipRecord } from "../../model/columns";
import { checkParams } from "../../model/params";
import type { Params } from "../../model/types";
import { SOBOL_DIMENSIONS, sobolCoordinate } from "../../numeric/sobol";
import { checkSeed, drawSeed, streamOf } from "../../random/streams";
import type { Seed } from "../../random/streams";

/** The corners of a box of parameters. They have the same names, in any order. */
export interface Box {
  lower: Params;
  upper: Params;
}

/** For each parameter, the values to visit. */
export type DesignValues = Readonly<Record<string, number | ArrayLike<number>>>;

/** Rows of parameters, and the seed that gave them if they are random. */
export type Design = Record<string, number>[] & { readonly seed?: number | string };

export interface ProfileDesignOptions extends Box {
  /** How many points in the box for each profiled point. */
  nprof: number;
  /** How the box is filled. Default: `"runif"`. */
  type?: "runif" | "sobol";
  seed?: number | string;
}

function checkRoom(rows: number, columns: number): void {
  checkHeap(`a design of ${counted(rows, "row")}`, rows * (64 + 32 * columns));
}

function checkBox(box: Box): Box {
  const [lower, upper] = [checkParams("lower", box.lower), checkParams("upper", box.upper)];
  for (const name of Object.keys(upper))
    indexOfName("parameter in upper", name, Object.keys(lower));
  for (const name of Object.keys(lower)) {
    checkNumber(`"${name}" in upper`, upper[name], checkNumber(`"${name}" in lower`, lower[name]));
  }
  return { lower, upper };
}

function checkValues(given: unknown): [name: string, values: number[]][] {
  if (!isRecord(given) || Object.keys(given).length === 0) {
    throw invalid("the values", "an object such as { R0: [1, 2, 3] }", given);
  }
  return Object.entries(given).map(([name, entry]) => {
    const values = checkNumbers(name, entry);
    if (values.length === 0) throw invalid(name, "at least one value", entry);
    return [name, values];
  });
}

/** Points in a box: uniform draws if there is a seed, and otherwise Sobol's. */
function fill(box: Box, count: number, seed?: Seed): Record<string, number>[] {
  const { lower, upper } = checkBox(box);
  const names = Object.keys(lower);
  checkRoom(count, names.length);
  if (seed === undefined && names.length > SOBOL_DIMENSIONS) {
    throw new PompError(`a Sobol' design has at most ${SOBOL_DIMENSIONS} parameters`, {
      hint: "Leave out those that are fixed, or use runifDesign.",
    });
  }
  const columns = names.map((name, j) => {
    const rng = seed === undefined ? undefined : streamOf(seed, "design", name);
    const unit = rng
      ? new Float64Array(count).map(() => rng.uniform(0, 1))
      : sobolCoordinate(j, count);
    return unit.map((u) => lower[name] + u * (upper[name] - lower[name]));
  });
  return Array.from({ length: count }, (_, i) =>
    zipRecord(
      names,
      columns.map((column) => column[i]),
    ),
  );
}

function seeded(given: unknown, make: (seed: Seed) => Design): Design {
  const seed = given === undefined ? drawSeed() : checkSeed(given);
  return Object.defineProperty(make(seed), "seed", { value: seed });
}

/**
 * `nseq` points that fill a box evenly, from Sobol's sequence (Bratley and Fox 1988; Joe and Kuo
 * 2003). Nothing is random.
 *
 * @example
 * sobolDesign({ lower: { R0: 1, rho: 0.1 }, upper: { R0: 4, rho: 0.9 }, nseq: 20 });
 */
export function sobolDesign(options: Box & { nseq: number }): Record<string, number>[] {
  return inVerb("sobolDesign", () => {
    checkOptions(options, ["lower", "upper", "nseq"]);
    return fill(options, checkCount("nseq", options.nseq));
  });
}

/**
 * `nseq` independent uniform draws from a box.
 *
 * @example
 * runifDesign({ lower: { R0: 1, rho: 0.1 }, upper: { R0: 4, rho: 0.9 }, nseq: 20, seed: 1 });
 */
export function runifDesign(options: Box & { nseq: number; seed?: number | string }): Design {
  return inVerb("runifDesign", () => {
    checkOptions(options, ["lower", "upper", "nseq", "seed"]);
    return seeded(options.seed, (seed) => fill(options, checkCount("nseq", options.nseq), seed));
  });
}

/** A point of a slice. `slice` names the parameter that moves. */
export type SliceRow = Record<string, number> & { slice: string };

/**
 * Lines through `center`, each of which moves one parameter over the values given for it.
 *
 * @example
 * sliceDesign(flu.coef(), { R0: [1.5, 2, 2.5], rho: [0.3, 0.5, 0.7] });
 */
export function sliceDesign(center: Params, slices: DesignValues): SliceRow[] {
  return inVerb("sliceDesign", () => {
    const point = checkParams("center", center);
    if (Object.hasOwn(point, "slice")) {
      throw new PompError('a parameter cannot be called "slice", which labels the rows');
    }
    return checkValues(slices).flatMap(([name, values]) => {
      indexOfName("parameter", name, Object.keys(point));
      return values.map((value) => ({ ...point, [name]: value, slice: name }) as SliceRow);
    });
  });
}

/** The rows of `profileDesign`. Without a seed, the box is filled with Sobol's points. */
export function profileRows(
  axes: readonly (readonly [name: string, values: readonly number[]])[],
  box: Box,
  nprof: number,
  seed?: Seed,
): Design {
  const both = axes.find(([name]) => Object.hasOwn(checkBox(box).lower, name));
  if (both) throw new PompError(`"${both[0]}" is profiled, so it cannot be in lower and upper too`);
  const count = axes.reduce((product, [, values]) => product * values.length, nprof);
  return fill(box, count, seed).map((others, i) => {
    let place = Math.floor(i / nprof);
    const point = axes.map(([name, values]) => {
      const value = values[place % values.length];
      place = Math.floor(place / values.length);
      return [name, value];
    });
    return { ...Object.fromEntries(point), ...others };
  });
}

/**
 * Starts for a profile likelihood: every combination of the profiled values, the first name moving
 * fastest, each with `nprof` points from a box of the other parameters.
 *
 * @example
 * profileDesign({ R0: [1.5, 2, 2.5] }, { lower: { rho: 0.1 }, upper: { rho: 0.9 }, nprof: 4, seed: 1 });
 */
export function profileDesign(profiled: DesignValues, options: ProfileDesignOptions): Design {
  return inVerb("profileDesign", () => {
    const axes = checkValues(profiled);
    checkOptions(options, ["lower", "upper", "nprof", "type", "seed"]);
    const nprof = checkCount("nprof", options.nprof);
    const type = checkChoice("type", options.type ?? "runif", ["runif", "sobol"]);
    const make = (seed?: Seed): Design => profileRows(axes, options, nprof, seed);
    return type === "sobol" ? make() : seeded(options.seed, make);
  });
}
