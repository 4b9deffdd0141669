import { DAY, validDay, validWeekDay } from "./civil";

/** The order of day, month and year in a date such as `03/04/2020`. */
export type DateOrder = "dmy" | "mdy" | "ymd";

export const DATE_ORDERS: readonly DateOrder[] = ["dmy", "mdy", "ymd"];

/** What a clock showed, in milliseconds since 1970 on that clock, and how far it is ahead of UTC. */
export interface ParsedDate {
  readonly clock: number;
  readonly offset: number;
}

const MINUTE = 60_000;
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );

const CLOCK =
  /(?:t|,? |, at )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;

/** Two digits stand for 1969 to 2068, as in POSIX. */
export function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 69 ? 2000 : 1900);
}

/** The month with this English name, or its first three letters or more, from 1; otherwise 0. */
export function monthNumber(name: string): number {
  const start = name.toLowerCase().replace(/\.$/, "");
  return start.length < 3 ? 0 : MONTHS.findIndex((full) => full.startsWith(start)) + 1;
}

function namedDay(year: string, name: string, day = "1"): number | undefined {
  const month = monthNumber(name);
  return month > 0 ? validDay(fullYear(year), month, Number(day)) : undefined;
}

function orderedDay([, a, , b, c]: string[], order: DateOrder): number {
  if (order === "ymd") {
    return a.length === 2 && c.length === 2 ? validDay(fullYear(a), +b, +c) : NaN;
  }
  return order === "dmy" ? validDay(fullYear(c), +b, +a) : validDay(fullYear(c), +a, +b);
}

type Form = [pattern: RegExp, day: (parts: string[], order: DateOrder) => number | undefined];

const FORMS: readonly Form[] = [
  [/^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/, ([, y, , m, d]) => validDay(+y, +m, +d)],
  [YEAR_LAST, orderedDay],
  [/^(\d{4})[-/m](0?[1-9]|1[0-2])$/, ([, y, m]) => validDay(+y, +m, 1)],
  [/^(0?[1-9]|1[0-2])[-/](\d{4})$/, ([, m, y]) => validDay(+y, +m, 1)],
  [/^(\d{4})[- ]?w(\d\d?)(?:-?([1-7]))?$/, ([, y, w, d = "1"]) => validWeekDay(+y, +w, +d)],
  [/^(\d{4})[- ]?q([1-4])$/, ([, y, q]) => validDay(+y, 3 * +q - 2, 1)],
  [
    /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)$/,
    ([, d, name, y]) => namedDay(y, name, d),
  ],
  [
    /^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/,
    ([, name, d, y]) => namedDay(y, name, d),
  ],
  [/^([a-z]{3,9})\.?,?[-/ ]?(\d{4})$/, ([, name, y]) => namedDay(y, name)],
  [/^(\d{4})[-/ ]([a-z]{3,9})(?:[-/ ](\d\d?))?$/, ([, y, name, d]) => namedDay(y, name, d)],
];

function parseDay(text: string, order: DateOrder): number | undefined {
  for (const [pattern, day] of FORMS) {
    const parts = pattern.exec(text);
    if (parts) return day(parts, order);
  }
  return undefined;
}

function sinceMidnight([, hour, minute, second = "0", half]: string[]): number {
  if (!half && +hour === 24 && +minute === 0 && +second === 0) return DAY;
  if (+hour > (half ? 12 : 23) || +minute > 59 || +second >= 60) return NaN;
  const hours = half ? (+hour % 12) + (half === "pm" ? 12 : 0) : +hour;
  return (hours * 60 + +minute) * MINUTE + Math.round(+second * 1000);
}

/**
 * Reads a date without `Date.parse`, whose answer depends on the time zone and which takes
 * 30 February for 2 March. Gives undefined for text in no form of a date, and a NaN clock for a
 * date that does not exist.
 */
export function parseDate(text: string, order: DateOrder): ParsedDate | undefined {
  // The commonest form skips the tidying, which would take most of the time in a long column.
  const iso = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text);
  if (iso) return { clock: validDay(+iso[1], +iso[2], +iso[3]), offset: 0 };
  if (text.length > 80) return undefined;
  const plain = text.trim().toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, "");
  const time = plain.includes(":") ? CLOCK.exec(plain) : null;
  const day = parseDay(time ? plain.slice(0, time.index) : plain, order);
  if (day === undefined) return undefined;
  if (!time) return { clock: day, offset: 0 };
  const [sign, hours = "0", minutes = "0"] = time.slice(5);
  const offset = (sign === "-" ? -1 : 1) * (+hours * 60 + +minutes) * MINUTE;
  return { clock: day + sinceMidnight(time), offset };
}

export function isDateText(cell: unknown): boolean {
  return typeof cell === "string" && parseDate(cell, "dmy") !== undefined;
}

/** True for a date in a form whose meaning depends on the order. */
export function needsOrder(cell: unknown): boolean {
  return typeof cell === "string" && /^\D*\d\d?[-/.] ?\d\d?[-/.] ?\d\d/.test(cell);
}
