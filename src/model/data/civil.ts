// Calendar arithmetic on milliseconds since 1970, always in UTC, where every day is as long.

export const DAY = 86_400_000;

/** The start of a day. Months count from 1, and a month or day out of range carries over. */
export function startOfDay(year: number, month: number, day: number): number {
  // Date.UTC would take the years 0 to 99 for 1900 to 1999.
  return year > 99
    ? Date.UTC(year, month - 1, day)
    : new Date(0).setUTCFullYear(year, month - 1, day);
}

export function daysInMonth(year: number, month: number): number {
  return (startOfDay(year, month + 1, 1) - startOfDay(year, month, 1)) / DAY;
}

/** The start of a day, or NaN if the calendar has no such day. */
export function validDay(year: number, month: number, day: number): number {
  const exists = month >= 1 && month <= 12 && day >= 1;
  return exists && (day <= 28 || day <= daysInMonth(year, month))
    ? startOfDay(year, month, day)
    : NaN;
}

/** ISO 8601 weeks start on Monday, and the MMWR weeks of the United States' CDC on Sunday. */
export type WeekRule = "iso" | "mmwr";

/** The start of the week that holds a moment. */
export function startOfWeek(millis: number, rule: WeekRule): number {
  const daysIn = (new Date(millis).getUTCDay() + (rule === "iso" ? 6 : 0)) % 7;
  return millis - timeOfDay(millis) - daysIn * DAY;
}

/** The start of a day of an ISO 8601 week (Monday is 1), or NaN if the year has no such week. */
export function validWeekDay(year: number, week: number, weekday: number): number {
  const monday = startOfWeek(startOfDay(year, 1, 4), "iso") + 7 * (week - 1) * DAY;
  const thursday = new Date(monday + 3 * DAY);
  return thursday.getUTCFullYear() === year ? monday + (weekday - 1) * DAY : NaN;
}

export function timeOfDay(millis: number): number {
  return millis - Math.floor(millis / DAY) * DAY;
}

/** `2020-03-01`, or `2020-03-01T06:00:00Z` when there is a time of day or `timed` is set. */
export function isoText(millis: number, timed = false): string {
  const text = new Date(millis).toISOString();
  return timed || timeOfDay(millis) !== 0 ? text.replace(".000Z", "Z") : text.split("T")[0];
}
