// A model's arrays in its description: a row for each, however many elements it has.
import { formatCount } from "../../base/text";
import type { SummaryTable } from "../../charts/view";
import { labelsOf } from "../../model/arrays/labels";
import type { ArrayVariable } from "../../model/arrays/names";
import { covariatePlaces, type Arrayed, type Place, type Places } from "../../model/arrays/places";
import type { Model } from "../../model/types";
import { MOST_LISTED } from "../presenting/arrays";

/** `S (4)` or `S (2 × 3)`. */
export function withShape({ name, shape }: ArrayVariable): string {
  return `${name} (${shape.map(formatCount).join(" × ")})`;
}

/** All of a short list, and the ends of a long one. */
export function abridged(items: readonly string[], most = MOST_LISTED): string {
  return (
    items.length > most ? [...items.slice(0, most / 2), "…", items[items.length - 1]] : items
  ).join(", ");
}

function describeLabels(owner: Arrayed, { array, dimensions }: Place): string | undefined {
  const lists = labelsOf(owner, array);
  if (lists.every((list) => list.every((label, i) => label === String(i)))) return undefined;
  return `${dimensions && `${dimensions}: `}${lists.map((list) => abridged(list)).join(" × ")}`;
}

/** Each set of labels once, with the arrays that have it. */
export function labelsTable(model: Model, places: Places): SummaryTable {
  const { covar } = model.definition;
  const owners: [Arrayed, Places][] = [[model, places]];
  if (covar) owners.push([{ by: covar.by }, covariatePlaces(covar)]);
  const sharing = new Map<string, string[]>();
  for (const [owner, own] of owners) {
    for (const place of own.values()) {
      const labels = place.position.every((i) => i === 0) && describeLabels(owner, place);
      if (labels) sharing.set(labels, [...(sharing.get(labels) ?? []), place.array.name]);
    }
  }
  return {
    columns: ["arrays", "labels"],
    rows: [...sharing].map(([labels, names]) => [names.join(", "), labels]),
  };
}
