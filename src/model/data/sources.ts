import { invalid, isList, isRecord } from "../../base/check";
import { PompError } from "../../base/errors";
import { counted } from "../../base/text";
import type { RawColumn } from "./cells";
import { isoText } from "./civil";

/** What pomp-ts uses of an Arquero table. */
export interface ArqueroTable {
  columnNames(): string[];
  array(name: string): ArrayLike<unknown>;
}

export interface ArrowField {
  readonly name: string;
  readonly type: {
    readonly typeId?: number;
    readonly scale?: number;
    readonly children?: readonly ArrowField[] | null;
  };
}

/** What pomp-ts uses of an Apache Arrow table. */
export interface ArrowTable {
  readonly schema: { readonly fields: readonly ArrowField[] };
  getChildAt(index: number): Iterable<unknown> | null;
}

/** A table: an array of rows, an object of columns, or an Arquero or Arrow table. */
export type Data =
  readonly object[] | Readonly<Record<string, ArrayLike<unknown>>> | ArqueroTable | ArrowTable;

/** The names in a row type whose values may be numbers. */
type NumericKeys<Row> = {
  [K in keyof Row & string]-?: 0 extends 1 & Row[K]
    ? K
    : NonNullable<Row[K]> extends string | Date
      ? never
      : K;
}[keyof Row & string];

/** The names of a table's numeric columns, as far as its type tells; otherwise `string`. */
export type ColumnNames<D> = D extends ArqueroTable | ArrowTable
  ? string
  : D extends readonly (infer Row)[]
    ? NumericKeys<Row>
    : NumericKeys<{ [K in keyof D]: D[K] extends ArrayLike<infer Cell> ? Cell : never }>;

const ARROW_TYPES = { decimal: 7, date: 8, timestamp: 10, list: 12, fixedSizeList: 16 };

function isArquero(data: object): data is ArqueroTable {
  const { columnNames, array } = data as Partial<ArqueroTable>;
  return typeof columnNames === "function" && typeof array === "function";
}

function isArrow(data: object): data is ArrowTable {
  const { getChildAt, schema } = data as Partial<ArrowTable>;
  return typeof getChildAt === "function" && Array.isArray(schema?.fields);
}

/** True for a whole table, as distinct from one row of a table. */
export function isTable(value: unknown): boolean {
  if (!isRecord(value)) return Array.isArray(value) && isRecord(value[0]);
  const columns = Object.values(value);
  return isArquero(value) || isArrow(value) || (columns.length > 0 && columns.every(isList));
}

/** Arrow hands out dates as bare milliseconds, and decimals without their point. */
function arrowCell(cell: unknown, { typeId, scale = 0, children }: ArrowField["type"]): unknown {
  if (cell === null || cell === undefined) return null;
  if (typeId === ARROW_TYPES.date || typeId === ARROW_TYPES.timestamp) return isoText(Number(cell));
  if (typeId === ARROW_TYPES.decimal && typeof cell === "object") {
    return Number(`${String(cell)}e${-scale}`);
  }
  if (typeId === ARROW_TYPES.list || typeId === ARROW_TYPES.fixedSizeList) {
    return Array.from(cell as Iterable<unknown>, (it) => arrowCell(it, children?.[0].type ?? {}));
  }
  return cell;
}

function arrowColumns(table: ArrowTable): RawColumn[] {
  return table.schema.fields.map(({ name, type }, j) => ({
    name,
    cells: Array.from(table.getChildAt(j) ?? [], (cell) => arrowCell(cell, type)),
  }));
}

/** A name that a row lacks is a missing value there. */
export function rowColumns(rows: readonly unknown[]): RawColumn[] {
  const columns = new Map<string, unknown[]>();
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isRecord(row)) {
      throw invalid(`row ${i + 1}`, "an object such as { time: 1, cases: 4 }", row);
    }
    for (const name of Object.keys(row)) {
      let cells = columns.get(name);
      if (!cells) columns.set(name, (cells = new Array<unknown>(rows.length)));
      cells[i] = row[name];
    }
  }
  return Array.from(columns, ([name, cells]) => ({ name, cells }));
}

function columnsOfAnyLength(data: unknown): RawColumn[] {
  if (Array.isArray(data)) return rowColumns(data);
  if (!isRecord(data) || typeof data.then === "function") {
    const hint = typeof data === "string" ? "To read a file, use readCsv(path)." : undefined;
    const expected = "an array of rows, an object of columns, or an Arquero or Arrow table";
    throw invalid("the data", expected, data, hint);
  }
  if (isArquero(data)) return data.columnNames().map((name) => ({ name, cells: data.array(name) }));
  if (isArrow(data)) return arrowColumns(data);
  return Object.entries(data).map(([name, cells]) => {
    if (isList(cells)) return { name, cells };
    throw invalid(`column "${name}"`, "an array", cells);
  });
}

/** Refuses columns of different lengths, and a name that is used twice. */
export function checkShape(columns: readonly RawColumn[]): void {
  const seen = new Set<string>();
  for (const column of columns) {
    if (seen.has(column.name)) throw new PompError(`two columns are called "${column.name}"`);
    seen.add(column.name);
    if (column.cells.length === columns[0].cells.length) continue;
    throw new PompError("the columns differ in length", {
      details: [columns[0], column].map((c) => `"${c.name}": ${counted(c.cells.length, "value")}`),
      hint: "Give every column a value in every row, with null where one is missing.",
    });
  }
}

/** The columns of any kind of table: at least one, with at least one row. Nothing is copied yet. */
export function columnsOf(data: unknown): RawColumn[] {
  const columns = columnsOfAnyLength(data);
  checkShape(columns);
  if (columns.length === 0 || columns[0].cells.length === 0) {
    throw new PompError("the table has no rows");
  }
  return columns;
}
