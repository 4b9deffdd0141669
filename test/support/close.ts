import { readFileSync } from "node:fs";
import { expect } from "vitest";

/** A JSON file under test/fixtures. */
export function fixture(path) {
  return JSON.parse(readFileSync(new URL(`../fixtures/${path}`, import.meta.url), "utf8"));
}

/** Each value is within `relative` of the expected one, plus `absolute`. Null expects NaN. */
export function expectClose(actual, expected, relative = 1e-8, absolute = 0) {
  const list = (values) => (values?.length === undefined ? [values] : Array.from(values));
  const wanted = list(expected).map((value) => value ?? NaN);
  const snapped = list(actual).map((value, i) =>
    Math.abs(value - wanted[i]) <= relative * Math.abs(wanted[i]) + absolute ? wanted[i] : value,
  );
  expect(snapped).toEqual(wanted);
}
