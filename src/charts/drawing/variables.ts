import { checkCount, checkNames } from "../../base/check";
import { PompError } from "../../base/errors";
import { indexOfName } from "../../base/suggest";

/** What `plot()` takes wherever it draws a panel a variable. */
export interface PanelOptions {
  /** The variables to draw, in this order. */
  readonly variables?: string | readonly string[];
  /** The number of columns of panels. Time series have 1 for up to four panels, otherwise 2. */
  readonly nc?: number;
}

export const PANEL_OPTIONS = ["variables", "nc"] as const;

/** The items that `variables` names, in its order, or else `standard`. */
export function chooseVariables<T extends { readonly name: string }>(
  all: readonly T[],
  { variables }: PanelOptions,
  standard: readonly T[] = all,
): readonly T[] {
  if (variables === undefined) return standard;
  const known = all.map(({ name }) => name);
  const names = checkNames("variables", variables);
  if (names.length === 0) throw new PompError("variables must name at least one variable");
  return names.map((name) => all[indexOfName("variable", name, known)]);
}

export function chooseColumns({ nc }: PanelOptions): number | undefined {
  return nc === undefined ? undefined : checkCount("nc", nc);
}

/** Columns for `count` small panels: the user's `nc`, or as few as fill rows of up to four. */
export function gridColumns(count: number, options: PanelOptions): number {
  const standard = Math.ceil(count / Math.ceil(count / (count > 9 ? 4 : count === 4 ? 2 : 3)));
  return Math.max(1, Math.min(chooseColumns(options) ?? standard, count) || 1);
}
