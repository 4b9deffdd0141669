// Between dates and a model's time.
import { checkNumber, invalid } from "../base/check";
import { PompError } from "../base/errors";
import { exportTime, toTime } from "./calendar";
import type { Calendar, Model } from "./types";

function calendarIn({ calendar, timeName }: Model): Calendar {
  if (calendar) return calendar;
  throw new PompError(`the model has no dates: its times, in "${timeName}", are numbers`, {
    hint: "Make the model from a table whose time column holds dates.",
  });
}

export function timeOf(model: Model, date: string | Date): number {
  const calendar = calendarIn(model);
  if (typeof date === "number")
    throw invalid("the date", 'text such as "2020-03-01", or a Date', date);
  return toTime("the date", date, calendar);
}

export function dateOf(model: Model, time: number): string {
  const date = exportTime(checkNumber("the time", time), calendarIn(model));
  if (typeof date === "string") return date;
  throw invalid("the time", "within the range of dates", time);
}
