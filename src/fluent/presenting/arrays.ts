// A view's tables and sentences, made short enough to read when they hold arrays.
import { formatCount, formatNumber } from "../../base/text";
import type { SummaryTable, View } from "../../charts/view";
import {
  groupByArray,
  placesIn,
  withLabel,
  type Arrayed,
  type Places,
} from "../../model/arrays/places";
import { labelText } from "../../model/arrays/sentences";
import { probePlaces } from "../../probes/places";

type TableRow = SummaryTable["rows"][number];

/** An array with more elements than this is shown in part. */
export const MOST_LISTED = 8;

/** What earns an element its row: the highest score in a column. A score of NaN is higher still. */
const WORST: readonly (readonly [column: string, reason: string, score: (x: number) => number])[] =
  [
    ["rhat", "highest rhat", (x) => x],
    ["ess", "least ess", (x) => -x],
    ["essTail", "least essTail", (x) => -x],
    ["widening", "most widening", (x) => x || 0],
    ["p-value", "least p-value", (x) => -x],
    ["R²", "least R²", (x) => -x],
    ["acf1", "largest acf1", (x) => Math.abs(x) || 0],
  ];

function highest(rows: readonly TableRow[], score: (row: TableRow) => number): number {
  const scores = rows.map(score);
  const undefinedAt = scores.findIndex(Number.isNaN);
  return undefinedAt >= 0 ? undefinedAt : scores.indexOf(scores.reduce((a, b) => Math.max(a, b)));
}

/** The rows to show of one array, each with its reasons: the ends, the extremes and the worst. */
function notable(rows: readonly TableRow[], columns: readonly string[]): Map<number, string[]> {
  const reasons = new Map<number, string[]>([0, 1, rows.length - 1].map((i) => [i, []]));
  const mark = (j: number, reason: string, score: (x: number) => number): void => {
    if (rows.every((row) => Object.is(row[j], rows[0][j]))) return;
    const i = highest(rows, (row) => score(typeof row[j] === "number" ? row[j] : NaN));
    reasons.set(i, [...(reasons.get(i) ?? []), reason]);
  };
  const centre = columns.findIndex(
    (_, j) => j > 0 && rows.some((row) => typeof row[j] === "number"),
  );
  const main = columns.includes("mean") ? columns.indexOf("mean") : centre;
  if (main > 0 && !WORST.some(([column]) => column === columns[main])) {
    mark(main, `least ${columns[main]}`, (x) => (Number.isNaN(x) ? -Infinity : -x));
    mark(main, `greatest ${columns[main]}`, (x) => (Number.isNaN(x) ? -Infinity : x));
  }
  for (const [column, reason, score] of WORST) {
    if (columns.includes(column)) mark(columns.indexOf(column), reason, score);
  }
  return reasons;
}

function compactTable(table: SummaryTable, places: Places): SummaryTable {
  const { columns } = table;
  const groups = groupByArray(table.rows, ([name]) => String(name), places);
  if (!groups.some(({ isArray }) => isArray)) return table;
  const labelled = ([name, ...rest]: TableRow): TableRow => [
    withLabel(String(name), places),
    ...rest,
  ];
  if (groups.every(({ items }) => items.length <= MOST_LISTED))
    return { ...table, rows: table.rows.map(labelled) };

  const rows = groups.flatMap(({ name, items }): TableRow[] => {
    if (items.length <= MOST_LISTED) return items.map((row) => [...labelled(row), ""]);
    const reasons = notable(items, columns);
    const shown = [...reasons]
      .sort(([a], [b]) => a - b)
      .map(([i, why]) => [...labelled(items[i]), why.join(", ")]);
    const left = items.length - shown.length;
    return left > 0
      ? [...shown, [`… ${formatCount(left)} more of ${name}`, ...columns.map(() => "")]]
      : shown;
  });
  return { ...table, columns: [...columns, ""], rows };
}

/** The view with labels beside the names of elements, and long arrays in part. A row starts with its name. */
export function compactView(model: Arrayed, view: View): View {
  const { notes, tables = [] } = view;
  const namesIn = (isProbe: boolean): string[] =>
    tables.flatMap(({ columns, rows }) =>
      (columns[0] === "probe") === isProbe ? rows.map(([name]) => String(name)) : [],
    );
  const [own, probes] = [placesIn(model, namesIn(false)), probePlaces(model, namesIn(true))];
  if (own.size === 0) return view;
  const all = new Map([...probes, ...own]);
  return {
    ...view,
    notes: notes?.map((note) => labelText(note, all)),
    tables: tables.map((table) => compactTable(table, table.columns[0] === "probe" ? probes : own)),
  };
}

/** The most rows that a table may have, if it is to be turned. */
export const MOST_TURNED = 6;

/** A table with a column for each variable, turned so that it has a row for each. */
export function turned({ caption, columns: [first, ...names], rows }: SummaryTable): SummaryTable {
  return {
    caption,
    columns: ["", ...rows.map(([id]) => `${first} ${id}`)],
    rows: names.map((name, j) => [name, ...rows.map((row) => row[j + 1])]),
  };
}

/** `0.1 to 0.5`, or one number if the values read alike. */
export function describeSpan(values: readonly number[], digits?: number): string {
  const ends = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  return [...new Set(ends.map((end) => formatNumber(end, digits)))].join(" to ");
}
