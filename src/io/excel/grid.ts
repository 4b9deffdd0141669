// A sheet's cells as the text that a CSV file would hold.
import { PompError } from "../../base/errors";
import { SERIAL_END, serialText } from "../../model/data/date-spellings";

/** What pomp-ts uses of a workbook, as the library gives it. */
export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly styles?: readonly { readonly numberFormat?: string }[];
  readonly calculationProperties?: { readonly epoch?: 1900 | 1904 };
}

export interface Sheet {
  readonly name: string;
  readonly hidden?: number;
  readonly merges?: readonly string[];
  readonly cells: Readonly<Record<string, Cell>>;
}

/** A value, a formula and the position of a style. */
interface Cell {
  readonly v?: string | number | boolean | null;
  readonly f?: string | number;
  readonly s?: number;
}

/** The rows that hold something, by their position from 0. A row has holes where it is empty. */
export type Grid = Map<number, string[]>;

/** The row and column of an address such as `B3`, from 0. */
export function positionOf(address: string): [row: number, column: number] {
  const [, letters, digits] = /^([A-Z]+)(\d+)$/i.exec(address) as string[];
  const column = [...letters.toUpperCase()].reduce((n, it) => 26 * n + it.charCodeAt(0) - 64, 0);
  return [Number(digits) - 1, column - 1];
}

/** A format shows a date if it has a code for days, years or months, outside its literal text. */
function showsDate(format = ""): boolean {
  const codes = format.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, "");
  return /[dy]|mmm/i.test(codes) && !/[#?]|standard/i.test(codes);
}

function numberText(value: number, decimal: string): string {
  // With exactly three decimals, it could later be taken for thousands.
  return String(value)
    .replace(/^-?[1-9]\d{0,2}\.\d{3}$/, "$&0")
    .replace(".", decimal);
}

export function gridOf(book: Workbook, sheet: Sheet, epoch: 1900 | 1904, decimal: string): Grid {
  const dated = (book.styles ?? []).map((style) => showsDate(style.numberFormat));
  const textOf = (address: string, { v: value, f: formula, s: style = 0 }: Cell): string => {
    if (typeof value === "number") {
      const isDate = dated[style] && value >= 0 && value < SERIAL_END;
      return isDate ? serialText(value, epoch) : numberText(value, decimal);
    }
    if ((value ?? undefined) === undefined && formula !== undefined) {
      throw new PompError(`cell ${address} has a formula, but no stored value`, {
        hint: "Open the workbook in a spreadsheet program and save it, which stores the values.",
      });
    }
    return String(value ?? "")
      .replace(/\s*[\n\r]\s*/g, " ")
      .trim();
  };
  const grid: Grid = new Map();
  for (const [address, cell] of Object.entries(sheet.cells)) {
    const text = textOf(address, cell);
    if (text === "") continue;
    const [row, column] = positionOf(address);
    if (!grid.has(row)) grid.set(row, []);
    (grid.get(row) as string[])[column] = text;
  }
  return grid;
}
