// A random walk is made before it meets a model, so its names may stand for whole arrays.
import { isList, isRecord } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { arrayNamed, flatNames, owners } from "../../../model/arrays/names";
import { expandRecord, shapeOf } from "../../../model/arrays/values";
import { semidefiniteRoot } from "../../../numeric/covariance-root";
import type { RandomWalk } from "./proposals";

type Rows = Readonly<Record<string, unknown>>;

/**
 * The rows of `rwVar`, with a row for each element of an array whose own entry is a list of
 * variances or a covariance matrix. A row under a flat name wins.
 */
export function flatRows(rwVar: Rows): Rows {
  const elementsOf = (name: string): string[] | undefined => {
    const own = isRecord(rwVar[name]) ? rwVar[name][name] : undefined;
    return isList(own) ? flatNames(name, shapeOf(name, own).slice(0, 1)) : undefined;
  };
  const known = [...new Set(Object.keys(rwVar).flatMap((name) => elementsOf(name) ?? name))];
  const rows = Object.entries(rwVar).flatMap(([a, row]): [string, unknown][] => {
    if (!isRecord(row)) return [[a, row]];
    const elements = elementsOf(a);
    if (!elements) return [[a, expandRecord("rwVar", row, known)]];
    const entryAt = (i: number, [b, value]: [string, unknown]): [string, unknown] => {
      if (!isList(value)) return [b, value];
      if (value.length === elements.length)
        return [b === a && !isList(value[i]) ? elements[i] : b, value[i]];
      throw new PompError(`rwVar.${a}.${b} must have an entry for each element of "${a}"`);
    };
    return elements.map((element, i) => {
      const entries = Object.entries(row).map((entry) => entryAt(i, entry));
      const own = Object.hasOwn(rwVar, element) ? rwVar[element] : Object.fromEntries(entries);
      return [element, isRecord(own) ? expandRecord("rwVar", own, known) : own];
    });
  });
  return Object.fromEntries(rows);
}

/**
 * The walk under the flat names in `known`. The elements of an array take independent steps of the
 * array's variance, and each has the array's covariance with any other parameter.
 */
export function flatWalk(walk: RandomWalk, known: readonly string[]): RandomWalk {
  if (!walk.names.some((name) => arrayNamed(name, known))) return walk;
  const owner = owners([...walk.names, ...(walk.held ?? [])], known);
  const moves = walk.names.flatMap((name, place) =>
    (arrayNamed(name, known)?.elements ?? [name])
      .filter((flat) => owner.get(flat) === name)
      .map((flat) => ({ flat, place })),
  );
  const covariance = moves.map((a) =>
    moves.map((b) => (a !== b && a.place === b.place ? 0 : walk.covariance[a.place][b.place])),
  );
  if (moves.length > 0 && !semidefiniteRoot(Float64Array.from(covariance.flat()), moves.length)) {
    throw new PompError("the covariance matrix is not positive semidefinite", {
      hint: "A covariance with an array holds for each of its elements. Lower it, or use flat names.",
    });
  }
  return { ...walk, names: moves.map(({ flat }) => flat), covariance };
}
