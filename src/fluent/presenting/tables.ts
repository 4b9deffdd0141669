import type { SummaryTable } from "../../charts/view";

/** A table with a row for each named record, and the given fields as its columns. */
export function tableOf<Field extends string>(
  heading: string,
  records: Readonly<Record<string, Readonly<Record<Field, number>>>>,
  fields: readonly Field[],
  caption?: string,
): SummaryTable {
  return {
    caption,
    columns: [heading, ...fields],
    rows: Object.entries(records).map(([name, record]) => [
      name,
      ...fields.map((field) => record[field]),
    ]),
  };
}
