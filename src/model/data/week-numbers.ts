// Weeks written as a year and a number: 2020-W05, 2020-05 or 202005.
import { checkChoice } from "../../base/check";
import { badCell, findCell, isMissing, type RawColumn, respelt } from "./cells";
import { DAY, isoText, startOfDay, startOfWeek, type WeekRule } from "./civil";

const RULE_NAMES = { iso: "ISO", mmwr: "MMWR" };
const MARKED = /^(\d{4})[- ]?w(\d\d?)$/i;
const DASHED = /^(\d{4})[-/](\d\d?)$/;
const BARE = /^(\d{4})(\d\d)$/;

export function checkWeeks(value: unknown): WeekRule | undefined {
  return value === undefined ? undefined : checkChoice("weeks", value, ["iso", "mmwr"] as const);
}

/** The start of a week, or NaN if the year has no such week. Under both rules week 1 holds 4 January. */
export function validWeek(year: number, week: number, rule: WeekRule): number {
  const first = (of: number): number => startOfWeek(startOfDay(of, 1, 4), rule);
  const start = first(year) + 7 * (week - 1) * DAY;
  return week >= 1 && start < first(year + 1) ? start : NaN;
}

/** The first day of the week that row `i` names, as ISO 8601 text. */
export function weekText(
  column: RawColumn,
  i: number,
  [year, week]: readonly number[],
  rule: WeekRule,
): string {
  const start = validWeek(year, week, rule);
  if (!Number.isNaN(start)) return isoText(start);
  const other = rule === "iso" ? "mmwr" : "iso";
  const hint = Number.isNaN(validWeek(year, week, other))
    ? "Weeks count from 1 to 52 or 53. The days around New Year take the year of their week."
    : `It is one under the ${RULE_NAMES[other]} rule: set the option weeks to "${other}".`;
  throw badCell(column, i, `is not a week of ${year} under the ${RULE_NAMES[rule]} rule`, hint);
}

function yearAndNumber(cell: unknown, forms: readonly RegExp[]): number[] | undefined {
  if (typeof cell !== "string" && typeof cell !== "number") return undefined;
  const text = String(cell).trim();
  return forms
    .find((form) => form.test(text))
    ?.exec(text)
    ?.slice(1)
    .map(Number);
}

function isAllIn({ cells }: RawColumn, forms: readonly RegExp[]): boolean {
  const isOther = (cell: unknown): boolean => !isMissing(cell) && !yearAndNumber(cell, forms);
  return findCell(cells, isOther) < 0 && findCell(cells, (cell) => !isMissing(cell)) >= 0;
}

/** True for a column such as 2021-12, 2021-13, which cannot be months, nor seasons such as 2019-20. */
export function runsPastMonths(column: RawColumn): boolean {
  if (!isAllIn(column, [DASHED])) return false;
  const highest = new Map<number, number>();
  for (const cell of new Set(Array.from(column.cells))) {
    const [year, number] = yearAndNumber(cell, [DASHED]) ?? [];
    if (year !== undefined) highest.set(year, Math.max(number, highest.get(year) ?? 0));
  }
  const years = [...highest];
  const isSeasons = years.length > 1 && years.every(([year, n]) => n === (year + 1) % 100);
  // Among months, a slip leaves years that end at 12 or just after.
  const endsEarly = years.some(([year, n]) => n <= 13 && highest.has(year + 1));
  return (
    !isSeasons && !endsEarly && years.some(([, n]) => n > 12) && years.every(([, n]) => n < 54)
  );
}

/** A column of week numbers as the dates on which the weeks start; undefined for any other column. */
export function weekDates(column: RawColumn, rule: WeekRule): RawColumn | undefined {
  const forms = [MARKED, DASHED, BARE];
  if (!isAllIn(column, forms)) return undefined;
  return respelt(column, (cell, i) =>
    weekText(column, i, yearAndNumber(cell, forms) as number[], rule),
  );
}

/** True for text such as `2020-W05`. */
export function isWeekText(cell: unknown): boolean {
  return yearAndNumber(cell, [MARKED]) !== undefined;
}
