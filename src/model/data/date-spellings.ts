// Spellings of dates that no single cell settles: it takes the whole column, or an option.
import { invalid } from "../../base/check";
import { PompError } from "../../base/errors";
import { badCell, findCell, isMissing, type RawColumn, respelt } from "./cells";
import { DAY, isoText, startOfDay, startOfWeek, type WeekRule } from "./civil";
import { fullYear, monthNumber, parseDate } from "./date-text";
import { numberOf } from "./number-column";
import { checkWeeks, runsPastMonths, weekDates } from "./week-numbers";

/** How to read times that are not written as whole dates. */
export interface SpellingOptions {
  /**
   * Says that the times are week numbers, and by which rule: `"iso"` weeks start on Monday, and the
   * `"mmwr"` weeks of the United States' CDC on Sunday. A week stands for its first day.
   */
  readonly weeks?: "iso" | "mmwr";
  /**
   * Says that numbers such as 43855 are a spreadsheet's dates. Give 1904 for a workbook that counts
   * from that year, as Excel for Mac once did, and `false` for plain numbers.
   */
  readonly serialDates?: boolean | 1900 | 1904;
}

/** A spreadsheet's day number as ISO 8601 text, to the nearest second. */
export function serialText(serial: number, epoch: 1900 | 1904): string {
  // The 1900 system counts a 29 February 1900, which never was.
  const zero =
    epoch === 1904 ? startOfDay(1904, 1, 1) : startOfDay(1899, 12, serial < 60 ? 31 : 30);
  return isoText(zero + 1000 * Math.round((serial * DAY) / 1000));
}

/** The day after 31 December 9999, where spreadsheets end. */
export const SERIAL_END = 2_958_466;

function serialDates(column: RawColumn, epoch: 1900 | 1904): RawColumn {
  return respelt(column, (cell, i) => {
    const serial = numberOf(cell);
    if (serial !== undefined && serial >= 0 && serial < SERIAL_END)
      return serialText(serial, epoch);
    if (serial === undefined && parseDate(String(cell), "dmy")) return cell;
    throw badCell(column, i, "is not a spreadsheet's day number", "Leave serialDates out.");
  });
}

function monthAndYear(cell: unknown): number[] | undefined {
  const parts = typeof cell === "string" && /^([a-z]{3,9})\.?[-/ ]?['’]?(\d\d)$/i.exec(cell.trim());
  return parts && monthNumber(parts[1]) > 0
    ? [monthNumber(parts[1]), fullYear(parts[2])]
    : undefined;
}

/** `Jan-20` could be 20 January. It is a month only if the column moves as months do, and days do not. */
function shortMonths(column: RawColumn): RawColumn | undefined {
  if (findCell(column.cells, (cell) => !isMissing(cell) && !monthAndYear(cell)) >= 0)
    return undefined;
  const months = [...new Set(Array.from(column.cells))].map(monthAndYear).filter((it) => !!it);
  const areMonths = months.some(([month, year], k) => {
    const [monthBefore, yearBefore] = months[k - 1] ?? [month, year];
    const step = Math.abs(12 * (year - yearBefore) + month - monthBefore);
    return year <= 2000 || year > 2031 || (step > 0 && step <= 6);
  });
  if (!areMonths) return undefined;
  return respelt(column, (cell) => {
    const [month, year] = monthAndYear(cell) as number[];
    return isoText(startOfDay(year, month, 1));
  });
}

/** True for text such as 2021-01, 2021-02, or for the first days of those months, as `readCsv` gives them. */
export function couldBeWeeks({ cells }: RawColumn): boolean {
  const numberIn = (cell: unknown): string | undefined =>
    typeof cell === "string" ? /^\d{4}[-/](\d\d?)(?:-01)?$/.exec(cell.trim())?.[1] : undefined;
  const first = numberIn(cells[0]);
  return (
    findCell(cells, (cell) => numberIn(cell) === undefined) < 0 &&
    findCell(cells, (cell) => numberIn(cell) !== first) >= 0
  );
}

function declaredWeeks(column: RawColumn, rule: WeekRule): RawColumn {
  const codes = couldBeWeeks(column)
    ? respelt(column, (cell) => String(cell).trim().slice(0, 7))
    : column;
  const dates = weekDates(codes, rule);
  if (dates) return dates;
  const startsWeek = (cell: unknown): boolean => {
    const day = parseDate(String(cell), "ymd")?.clock;
    return day !== undefined && day === startOfWeek(day, rule);
  };
  const other = findCell(column.cells, (cell) => !startsWeek(cell));
  if (other < 0) return column;
  throw new PompError(
    `weeks is for week numbers, but column "${column.name}" holds something else`,
    {
      hint: 'Write weeks as "2020-W05", or name two columns, as in times: ["year", "week"]. If readCsv has turned them into dates, give the option weeks to it instead.',
    },
  );
}

/** True if the column as a whole is dates, although its first cell alone may not be one. */
export function spellsDates(column: RawColumn): boolean {
  return runsPastMonths(column) || shortMonths(column) !== undefined;
}

/** The column with such dates as ISO 8601 text. Any other column comes back as it is. */
export function inFullDates(column: RawColumn, options: SpellingOptions): RawColumn {
  const weeks = checkWeeks(options.weeks);
  const { serialDates: epoch = false } = options;
  if (![true, false, 1900, 1904].includes(epoch)) {
    throw invalid("serialDates", "true, false, 1900 or 1904", epoch);
  }
  if (column.parts) return column;
  if (epoch) return serialDates(column, epoch === true ? 1900 : epoch);
  if (weeks) return declaredWeeks(column, weeks);
  return (runsPastMonths(column) ? weekDates(column, "iso") : shortMonths(column)) ?? column;
}
